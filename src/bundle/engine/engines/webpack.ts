import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Readable } from 'node:stream';
import type Vinyl from 'vinyl';
import type { Compiler, Configuration, Resolver, Stats } from 'webpack';
import { relativePosix, statOf } from '../../../support/disk/files.js';
import type { OutputFile } from '../../artifact.js';
import type { Session } from '../compilation-state.js';
import { compileOnce, NO_RESULT } from '../compilers.js';
import type { Engine, Library, Work } from '../engine.js';
import { compileAgain } from '../kept-compilers.js';
import { keepStyleOrder } from '../style-order.js';

const require = createRequire(import.meta.url);

export const engine: Engine = {
  hasMinifier: false,
  load: async () => require('webpack') as Library,
  // It loads each of its parts when that is first named, and this one names most of the others.
  warmUp: (library) => void library.WebpackOptionsApply,

  adapt(common, current) {
    const { job, inputs } = current();
    return {
      ...common,
      validate: inputs.context.settings.webpack !== undefined,
      experiments: { ...common.experiments, ...(job.format === 'esm' && { outputModule: true }) },
      resolve: { ...common.resolve, plugins: [stagedFileShortcut(current)] },
      plugins: [
        ...(common.plugins ?? []),
        ...(job.format === 'esm' ? [] : [{ apply: readPublicPathAtRunTime }]),
        ...(job.extractCss ? [] : [{ apply: keepStyleOrder }]),
      ],
    };
  },

  run: (work) =>
    work.session.inputs.context.memory.warm
      ? compileAgain(work, { withCache, tell: markAsEdited })
      : compileOnce(work, runThroughStream),
};

/** It writes out a path that no module changes, and ours is set by the runtime. */
function readPublicPathAtRunTime({ hooks }: Compiler): void {
  hooks.thisCompilation.tap('wheelpack', ({ runtimeTemplate }) => {
    runtimeTemplate.constantPublicPath = (): undefined => undefined;
  });
}

function withCache(configuration: Configuration): Configuration {
  return {
    ...configuration,
    cache: { type: 'memory', maxGenerations: 20 },
    // Otherwise it takes npm packages for unchanging, and does not tell how it found their files.
    snapshot: { managedPaths: [] },
    module: { ...configuration.module, unsafeCache: false },
  };
}

/** By itself it knows an edit by the modification time, which a copy or an install may keep. */
function markAsEdited(compiler: Compiler, changed: readonly string[]): void {
  compiler.fileTimestamps = new Map(
    changed.flatMap((file) => {
      const stat = statOf(file);
      return stat?.isFile() ? [[file, { safeTime: Date.now(), timestamp: Number(stat.mtime) }] as const] : [];
    }),
  );
}

async function runThroughStream<T>(compiler: Compiler, { read }: Work<T>, { entry }: Configuration): Promise<T> {
  const run = compiler.run.bind(compiler);
  let stats: Stats | undefined;
  // webpack-stream would ask for the full stats, which is slow, and report errors in webpack's words. It gets none.
  compiler.run = (done): void =>
    run((error, result) => {
      stats = result;
      done(error);
    });

  const webpackStream = require('webpack-stream') as (options: object, library: () => Compiler) => Readable;
  const files: OutputFile[] = [];
  const stream = webpackStream({ config: { entry }, quiet: true }, () => compiler);
  stream.on('data', (file: Vinyl) =>
    files.push({ name: relativePosix(compiler.outputPath, file.path), contents: file.contents as Buffer }),
  );
  await once(stream, 'end');
  if (!stats) throw new Error(NO_RESULT);
  return read(stats, files);
}

/** A request that we have pointed at a staged file needs none of webpack's probing of the disk. */
function stagedFileShortcut(current: () => Session): { apply(resolver: Resolver): void } {
  return {
    apply(resolver) {
      resolver.getHook('resolve').tapAsync({ name: 'wheelpack', stage: -1000 }, (request, context, done) => {
        const { view } = current().resolver;
        const file = request.path === view.stage.folder ? path.join(request.path, request.request ?? '') : '';
        if (!view.at(file) || file.includes('#')) return done();
        context.fileDependencies?.add(file);
        done(null, { ...request, path: file, request: undefined, query: '', fragment: '' });
      });
    },
  };
}
