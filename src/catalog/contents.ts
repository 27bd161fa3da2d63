import { readBytes } from '../support/disk/files.js';
import { Problems, WheelpackError } from '../support/messages/errors.js';
import { LIMITS } from '../support/messages/limits.js';
import type { Catalog, SourceFile } from './model.js';

export class FileWentAway extends WheelpackError {
  constructor({ package: owner, path }: SourceFile) {
    super('declaration', {
      package: owner,
      file: path,
      message: 'The file went away during the run.',
      hint: 'Run again.',
    });
  }
}

/** Reads each file of a catalog once, so that all stages of a run see the same bytes. */
const loaded = new WeakMap<SourceFile, Buffer>();

export function contentsOf(file: SourceFile): Buffer {
  const contents =
    loaded.get(file) ??
    (file.generated === undefined ? readBytes(file.path, LIMITS.sourceBytes) : Buffer.from(file.generated));
  if (!contents) throw new FileWentAway(file);
  loaded.set(file, contents);
  return contents;
}

export function readAgain(file: SourceFile): Buffer {
  loaded.delete(file);
  return contentsOf(file);
}

/** Files that no id leads to, but that an import may reach. */
export function extraFiles(catalog: Catalog): SourceFile[] {
  return [...catalog.neighbours, ...catalog.overridden.map(({ file }) => file)];
}

/** All that a catalog says apart from the contents of its files, as parts for a fingerprint. */
export function declarationsOf(catalog: Catalog): unknown[] {
  return [
    catalog.named.map(({ label }) => label),
    catalog.tested.map(({ name }) => name),
    catalog.packages.map(({ node, ...declared }) => ({
      ...declared,
      requires: node.requires.map((next) => next.distribution.name),
    })),
    catalog.files,
    extraFiles(catalog),
  ];
}

export function withoutFiles(catalog: Catalog): Catalog {
  return { ...catalog, files: [], neighbours: [], overridden: [] };
}

export function allContents(catalog: Catalog): Buffer[] {
  const problems = new Problems();
  const contents = [...catalog.files, ...extraFiles(catalog)].flatMap(
    (file) => problems.attempt(file.package, () => [contentsOf(file)]) ?? [],
  );
  problems.throwIfAny('declaration');
  return contents;
}
