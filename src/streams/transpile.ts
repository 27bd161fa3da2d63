import { Readable, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { objectTransform } from 'through2';
import type Vinyl from 'vinyl';
import { neededFiles } from '../bundle/plan/needed-files.js';
import type { Catalog } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { Problems } from '../support/errors.js';
import { withInlineMap } from '../transpile/source-maps.js';
import { Stage } from '../transpile/stage.js';
import { transpileUnit, withStoredResults } from '../transpile/transpile.js';
import { isCompiled } from '../transpile/unit.js';
import { marksOf, toUnit, toVinyl } from './files.js';

/** A through2 stream that takes in all files, and then gives out those that `work` makes of them. */
export function gathering(work: (files: Vinyl[]) => Promise<readonly Vinyl[]>): Transform {
  return objectTransform(async function* (source: AsyncIterable<Vinyl>) {
    const files: Vinyl[] = [];
    for await (const file of source) if (!file.isNull()) files.push(file);
    yield* await work(files);
  }) as Transform;
}

/** Compiles the scripts that have not been yet, all at once, and reports the faults of all together. */
export async function transpileFiles(files: Vinyl[], catalog: Catalog, context: Context): Promise<Vinyl[]> {
  const problems = new Problems();
  await Promise.all(
    files.map(async (file) => {
      const unit = toUnit(file);
      if (!isCompiled(unit.source) || marksOf(file).transpiled?.().equals(unit.contents)) return;
      // The map that gulp-sourcemaps keeps for the plugins before us.
      const earlier = (file as { sourceMap?: { mappings?: string } }).sourceMap;
      const input = earlier?.mappings
        ? { ...unit, contents: Buffer.from(withInlineMap(unit.contents.toString(), earlier)) }
        : unit;
      try {
        const { contents } = await transpileUnit(input, catalog, context);
        Object.assign(file, { contents, extname: '.js', sourceMap: undefined, transpiled: () => contents });
      } catch (error) {
        problems.absorb(error, unit.source.package);
      }
    }),
  );
  problems.throwIfAny('compile');
  return files;
}

/** The `transpile` task: catalog, vinyl files, compiled files, modules folder. */
export async function transpileCatalog(catalog: Catalog, context: Context): Promise<Stage> {
  const compiled: Vinyl[] = [];
  const needed = new Set(neededFiles(catalog, context.settings));
  await pipeline(
    Readable.from([...needed].map((source) => toVinyl(source, catalog, {}))),
    gathering((files) => withStoredResults(context, () => transpileFiles(files, catalog, context))),
    async (files: AsyncIterable<Vinyl>) => {
      for await (const file of files) compiled.push(file);
    },
  );
  return new Stage(
    compiled.map(toUnit),
    catalog.files.filter((file) => !needed.has(file)),
    catalog,
    context,
  );
}
