import type Vinyl from 'vinyl';
import { neededFiles } from '../bundle/plan/needed-files.js';
import type { Catalog } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { Problems } from '../support/messages/errors.js';
import { withInlineMap } from '../transpile/source-maps.js';
import { Stage } from '../transpile/stage.js';
import { transpileUnit, withStoredResults } from '../transpile/transpile.js';
import { isCompiled } from '../transpile/unit.js';
import { marksOf, toUnit, toVinyl } from './files.js';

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
  const needed = new Set(neededFiles(catalog, context.settings));
  const files = [...needed].map((source) => toVinyl(source, catalog, {}));
  const compiled = await withStoredResults(context, () => transpileFiles(files, catalog, context));
  return new Stage(
    compiled.map(toUnit),
    catalog.files.filter((file) => !needed.has(file)),
    catalog,
    context,
  );
}
