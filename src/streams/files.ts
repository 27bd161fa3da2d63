import path from 'node:path';
import Vinyl from 'vinyl';
import { contentsOf } from '../catalog/contents.js';
import { isScript, withoutExtension } from '../catalog/file-types.js';
import type { Catalog, SourceFile } from '../catalog/model.js';
import type { Options } from '../run/options.js';
import { relativePosix } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import type { Unit } from '../transpile/unit.js';

/** Where a file in the stream came from. */
export interface Origin {
  readonly source: SourceFile;
  readonly catalog: Catalog;
  readonly options: Options;
}

/** What we keep on a vinyl file. It is behind a function, which `clone()` copies without walking the catalog. */
interface Marks {
  wheelpack?: () => Origin;
  /** The contents as `transpile` left them. */
  transpiled?: () => Buffer;
}

export function marksOf(file: Vinyl): Marks {
  return file as Marks;
}

export function toVinyl(source: SourceFile, catalog: Catalog, options: Options): Vinyl {
  // `relative` is the place in the Python package, also for a made-up module or a folder that was renamed.
  const tail = path.sep + source.place.replaceAll('/', path.sep);
  const base = source.path.endsWith(tail) ? source.path.slice(0, -tail.length) || path.sep : path.dirname(source.path);
  const origin = { source, catalog, options };
  const kind = source.kind === 'helper' ? 'test' : source.kind;
  return new Vinyl({
    base,
    path: path.join(base, tail),
    contents: contentsOf(source),
    id: source.id,
    package: source.package,
    kind,
    wheelpack: () => origin,
  });
}

/** A file as plugins have left it: changed, renamed, or new. */
export function toUnit(file: Vinyl): Unit {
  if (!file.isBuffer()) {
    throw new WheelpackError('compile', {
      file: file.path,
      message: 'A gulp plugin gave this file no buffer as its contents.',
      hint: 'Pipe it through vinyl-buffer first.',
    });
  }
  const given = file as Partial<Pick<SourceFile, 'id' | 'package' | 'kind'>>;
  const original = marksOf(file).wheelpack?.().source;
  const place = relativePosix(file.base, file.path);
  if (original) {
    const moved =
      original.kind === 'resource' || !isScript(place)
        ? place !== original.place
        : withoutExtension(place) !== withoutExtension(original.place);
    const id = given.id ?? original.id;
    return {
      contents: file.contents,
      source: moved || id !== original.id ? { ...original, id, place: moved ? place : original.place } : original,
    };
  }
  const kind = given.kind ?? (isScript(place) ? 'module' : 'resource');
  const reach = kind === 'module' ? 'offered' : 'imported';
  const id = given.id ?? (kind === 'resource' ? place : withoutExtension(place));
  return {
    contents: file.contents,
    source: {
      id,
      path: file.path,
      place,
      package: given.package ?? '',
      kind,
      reach,
      testOnly: kind === 'test',
      convention: 'native',
    },
  };
}
