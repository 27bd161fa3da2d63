import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Readable } from 'node:stream';
import type Vinyl from 'vinyl';
import type { Compiler, Configuration, Stats } from 'webpack';
import { messageOf, WheelpackError } from '../errors.js';
import { relativePosix } from '../support/files.js';
import type { Slot } from '../support/memory.js';
import { importTool } from '../support/tools.js';
import type { OutputFile } from './artifact.js';
import type { Engine } from './configuration.js';
import type { Inputs } from './job.js';
import { sessions, type Session } from './session.js';

const require = createRequire(import.meta.url);

export async function loadEngine({ context, npm }: Inputs): Promise<Engine> {
  if (context.settings.bundler === 'webpack') return require('webpack') as Engine;
  const loaded = await importTool<Engine & { rspack?: Engine }>('@rspack/core', '--bundler rspack', npm.folders);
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

/** Compiles once, through webpack-stream. */
export async function compileOnce<T>(engine: Engine, configuration: Configuration, read: Reader<T>): Promise<T> {
  const compiler = createCompiler(engine, configuration);
  const run = compiler.run.bind(compiler);
  let stats: Stats | undefined;
  // webpack-stream would ask for the full stats, which is slow, and report errors in webpack's words. It gets none.
  // The microtask lets it attach its hooks before rspack starts.
  compiler.run = (done): void => queueMicrotask(() => run((error, result) => ((stats = result), done(error))));

  const webpackStream = require('webpack-stream') as (options: object, engine: () => Compiler) => Readable;
  const files: OutputFile[] = [];
  try {
    const stream = webpackStream({ config: { entry: configuration.entry }, quiet: true }, () => compiler);
    stream.on('data', (file: Vinyl) =>
      files.push({ name: relativePosix(compiler.outputPath, file.path), contents: file.contents as Buffer }),
    );
    await once(stream, 'end');
    if (!stats) throw new Error('The bundler ended with no result.');
    return read(stats, files);
  } finally {
    // webpack-stream never closes the compiler.
    await close(compiler);
  }
}

interface Kept {
  readonly key: string;
  readonly compiler: Compiler;
}

const KEPT: Slot<Map<string, Kept>> = {
  create: () => new Map(),
  dispose: async (kept) => void (await Promise.all([...kept.values()].map(({ compiler }) => close(compiler)))),
};

/** Compiles with the compiler of the last round, if `key` says that it still fits, so that only changes cost time. */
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
    const cache =
      session.inputs.context.settings.bundler === 'webpack' ? { type: 'memory' as const, maxGenerations: 20 } : false;
    entry = { key, compiler: createCompiler(engine, { ...configure(), cache }) };
    entry.compiler.hooks.shouldEmit.tap('wheelpack', () => false);
    kept.set(session.folder, entry);
  }
  const { compiler } = entry;
  sessions.set(compiler, session);
  compiler.purgeInputFileSystem();
  const stats = await new Promise<Stats>((resolve, reject) =>
    compiler.run((error, result) =>
      result ? resolve(result) : reject(error ?? new Error('The bundler ended with no result.')),
    ),
  );
  const files = stats.compilation
    .getAssets()
    .map(({ name, source }) => ({ name: path.posix.normalize(name), contents: source.buffer() }));
  // rspack keeps no record of files between runs unless it watches them itself.
  if (session.inputs.context.settings.bundler === 'rspack') kept.set(session.folder, { key: '', compiler });
  return read(stats, files);
}
