import { Readable, type Transform } from 'node:stream';
import path from 'node:path';
import { objectTransform } from 'through2';
import Vinyl from 'vinyl';
import { filesOf } from '../bundle/artifact.js';
import { refuseClashes } from '../bundle/output/name-clashes.js';
import type { Catalog } from '../catalog/model.js';
import { settingsWithProject } from '../catalog/native/project-settings.js';
import { scanCatalog } from '../catalog/scan.js';
import { provideNpm } from '../npm/install.js';
import { claimBuildFolder } from '../run/build-folder.js';
import type { Options } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/messages/errors.js';
import { Log } from '../support/messages/log.js';
import { Memory } from '../support/values/cross-run-memory.js';
import { Stage } from '../transpile/stage.js';
import { readTsconfigs } from '../transpile/tsconfig.js';
import { marksOf, toUnit, toVinyl } from './files.js';
import { transpileFiles } from './transpile.js';

/** A file that `src()` emits. Its `relative` path is its place in the Python package. */
export interface PackageFile extends Vinyl.BufferFile {
  /** The id that modules require it by. */
  id: string;
  /** The Python distribution that it is from. */
  package: string;
  kind: 'module' | 'resource' | 'test';
}

/** A through2 stream that takes in all files, and then gives out those that `work` makes of them. */
function gathering(work: (files: Vinyl[]) => Promise<readonly Vinyl[]>): Transform {
  return objectTransform(async function* (source: AsyncIterable<Vinyl>) {
    const files: Vinyl[] = [];
    for await (const file of source) if (!file.isNull()) files.push(file);
    yield* await work(files);
  }) as Transform;
}

function contextOf(...layers: readonly Options[]): Context {
  return { settings: settingsWithProject(...layers), log: new Log(true), memory: new Memory() };
}

/** A later plugin carries on with the scan that its files came from, and with that scan's options under its own. */
async function resume(files: readonly Vinyl[], options: Options): Promise<{ catalog: Catalog; context: Context }> {
  const origins = new Map(
    files.flatMap((file) => marksOf(file).wheelpack?.() ?? []).map((origin) => [origin.catalog, origin]),
  );
  const [origin] = origins.size === 1 ? origins.values() : [];
  const context = contextOf(origin?.options ?? {}, options);
  return { context, catalog: origin?.catalog ?? (await scanCatalog(context)) };
}

/** Emits a {@link PackageFile} for each module, resource and test of the packages. */
export function src(options: Options = {}): Readable {
  const context = contextOf(options);
  return Readable.from(
    (async function* () {
      const catalog = await scanCatalog(context);
      for (const source of catalog.files) yield toVinyl(source, catalog, options);
    })(),
  );
}

/** Compiles scripts to JavaScript, with inline source maps. Resources pass through untouched. */
export function transpile(options: Options = {}): Transform {
  return gathering(async (files) => {
    if (files.length === 0) return [];
    const { catalog, context } = await resume(files, options);
    return transpileFiles(files, catalog, context);
  });
}

/** Installs what the files need from npm, bundles them, and emits the artifacts with their maps, chunks and assets. */
export function bundle(options: Options = {}): Transform {
  return gathering(async (files) => {
    if (files.length === 0) {
      throw new WheelpackError('compile', {
        message: 'bundle() was given no files.',
        hint: 'Pipe src() into it, and check what the plugins between them let through. An own build has no files to stream: use the task "bundle".',
      });
    }
    const { catalog, context } = await resume(files, options);
    const { buildArtifacts } = await import('../bundle/build.js');
    const claim = await claimBuildFolder(context);
    try {
      const npm = await provideNpm(catalog, context);
      readTsconfigs(catalog, npm.folders, context);
      const units = (await transpileFiles(files, catalog, context)).map(toUnit);
      const stage = new Stage(units, [], catalog, context);
      const { artifacts, warnings } = await buildArtifacts({ catalog, npm, context, stage }).finally(() =>
        stage.putTestsAway(),
      );
      for (const warning of warnings) context.log.warn(warning);
      const base = context.settings.out;
      refuseClashes(artifacts);
      return filesOf(artifacts).map(({ name, contents }) => new Vinyl({ base, path: path.join(base, name), contents }));
    } finally {
      claim.release();
    }
  });
}
