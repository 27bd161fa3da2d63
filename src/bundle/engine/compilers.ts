import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Readable } from 'node:stream';
import type Vinyl from 'vinyl';
import type { Compiler, Configuration, Stats } from 'webpack';
import { isMetBy } from '../../npm/merging/ranges.js';
import { PINNED_TOOLS, provideTool } from '../../npm/tools/tool-cache.js';
import { relativePosix } from '../../support/disk/files.js';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { importFrom, versionAt } from '../../support/tools.js';
import type { Slot } from '../../support/values/cross-run-memory.js';
import type { OutputFile } from '../artifact.js';
import type { Inputs } from './bundler-job.js';
import { sessions, type Session } from './compilation-state.js';
import type { Engine } from './configuration.js';

const require = createRequire(import.meta.url);

export async function loadEngine({ context, npm }: Pick<Inputs, 'context' | 'npm'>): Promise<Engine> {
  if (context.settings.bundler === 'webpack') return require('webpack') as Engine;
  // A project may list an older rspack for a build of its own.
  const name = '@rspack/core';
  const range = `^${PINNED_TOOLS[name]}`;
  const fits = (folder: string): boolean => isMetBy(range, { name, version: versionAt(path.join(folder, name)) }, name);
  const folder = await provideTool(name, '--bundler rspack', npm.folders.filter(fits), context);
  const loaded = await importFrom<Engine & { rspack?: Engine }>(folder, name);
  return loaded.rspack ?? loaded;
}

function createCompiler(engine: Engine, configuration: Configuration): Compiler {
  try {
    return engine(configuration);
  } catch (error) {
    const hint = 'If you pass the "webpack" option, check the configuration that it makes.';
    throw new WheelpackError(
      'compile',
      { message: `The bundler refused its configuration:\n${messageOf(error)}`, hint },
      { cause: error },
    );
  }
}

function close(compiler: Compiler): Promise<void> {
  return new Promise((resolve) => compiler.close(() => resolve()));
}

/** Takes what it needs from a compilation while that is still open. */
export type Reader<T> = (stats: Stats, files: readonly OutputFile[]) => T;

const NO_RESULT = 'The bundler ended with no result.';

/** Compiles once, and closes the compiler, which webpack-stream never does. */
export async function compileOnce<T>(engine: Engine, configuration: Configuration, read: Reader<T>): Promise<T> {
  const compiler = createCompiler(engine, configuration);
  try {
    // webpack-stream loads much of webpack, which would cost rspack a fifth of its time.
    return await ('rspackVersion' in engine
      ? runDirectly(withoutEmitting(compiler), read)
      : runThroughStream(compiler, configuration, read));
  } finally {
    await close(compiler);
  }
}

async function runThroughStream<T>(compiler: Compiler, { entry }: Configuration, read: Reader<T>): Promise<T> {
  const run = compiler.run.bind(compiler);
  let stats: Stats | undefined;
  // webpack-stream would ask for the full stats, which is slow, and report errors in webpack's words. It gets none.
  compiler.run = (done): void =>
    run((error, result) => {
      stats = result;
      done(error);
    });

  const webpackStream = require('webpack-stream') as (options: object, engine: () => Compiler) => Readable;
  const files: OutputFile[] = [];
  const stream = webpackStream({ config: { entry }, quiet: true }, () => compiler);
  stream.on('data', (file: Vinyl) =>
    files.push({ name: relativePosix(compiler.outputPath, file.path), contents: file.contents as Buffer }),
  );
  await once(stream, 'end');
  if (!stats) throw new Error(NO_RESULT);
  return read(stats, files);
}

function withoutEmitting(compiler: Compiler): Compiler {
  compiler.hooks.shouldEmit.tap('wheelpack', () => false);
  return compiler;
}

async function runDirectly<T>(compiler: Compiler, read: Reader<T>): Promise<T> {
  const stats = await new Promise<Stats>((resolve, reject) =>
    compiler.run((error, result) => (result ? resolve(result) : reject(error ?? new Error(NO_RESULT)))),
  );
  return read(
    stats,
    stats.compilation
      .getAssets()
      .map(({ name, source }) => ({ name: path.posix.normalize(name), contents: source.buffer() })),
  );
}

const KEPT: Slot<Map<string, { readonly key: string; readonly compiler: Compiler }>> = {
  create: () => new Map(),
  dispose: async (kept) => void (await Promise.all([...kept.values()].map(({ compiler }) => close(compiler)))),
};

/** Compiles with the webpack of the last round, if `key` says that it still fits, so that only changes cost time. */
export async function compileAgain<T>(
  engine: Engine,
  configure: () => Configuration,
  session: Session,
  key: string,
  read: Reader<T>,
): Promise<T> {
  const kept = session.inputs.context.memory.get(KEPT);
  let entry = kept.get(session.folder);
  if (entry?.key !== key) {
    if (entry) await close(entry.compiler);
    const keeping: Configuration = { cache: { type: 'memory', maxGenerations: 20 }, snapshot: { managedPaths: [] } };
    const configuration = configure();
    // Otherwise it takes npm packages for unchanging, and does not tell how it found their files.
    const module = { ...configuration.module, unsafeCache: false };
    entry = { key, compiler: withoutEmitting(createCompiler(engine, { ...configuration, ...keeping, module })) };
    kept.set(session.folder, entry);
  }
  sessions.set(entry.compiler, session);
  entry.compiler.purgeInputFileSystem();
  return runDirectly(entry.compiler, read);
}
