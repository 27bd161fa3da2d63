// The ways to run a compiler, which engines choose from.
import path from 'node:path';
import type { Compiler, Configuration, Stats } from 'webpack';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import type { Slot } from '../../support/values/cross-run-memory.js';
import { sessions } from './compilation-state.js';
import type { Library, Work } from './engine.js';

export const NO_RESULT = 'The bundler ended with no result.';

function createCompiler(library: Library, configuration: Configuration): Compiler {
  try {
    return library(configuration);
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

/** Runs a compiler and reads its result. */
type Driver = <T>(compiler: Compiler, work: Work<T>, configuration: Configuration) => Promise<T>;

/** Compiles once, and closes the compiler. */
export async function compileOnce<T>(work: Work<T>, drive: Driver = runWithoutEmitting): Promise<T> {
  const configuration = work.configuration();
  const compiler = createCompiler(work.library, configuration);
  try {
    return await drive(compiler, work, configuration);
  } finally {
    await close(compiler);
  }
}

/** The same, for a configuration that is not made from a job. */
export async function compileAlone<T>(
  library: Library,
  configuration: Configuration,
  read: Work<T>['read'],
): Promise<T> {
  const compiler = createCompiler(library, configuration);
  return runWithoutEmitting(compiler, { read }).finally(() => close(compiler));
}

function runWithoutEmitting<T>(compiler: Compiler, work: Pick<Work<T>, 'read'>): Promise<T> {
  return runDirectly(withoutEmitting(compiler), work);
}

function withoutEmitting(compiler: Compiler): Compiler {
  compiler.hooks.shouldEmit.tap('wheelpack', () => false);
  return compiler;
}

async function runDirectly<T>(compiler: Compiler, { read }: Pick<Work<T>, 'read'>): Promise<T> {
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

/** Compiles with the compiler of the last round if that still fits, so that only changes cost time. */
export async function compileAgain<T>(work: Work<T>, withCache: (given: Configuration) => Configuration): Promise<T> {
  const { session } = work;
  const kept = session.inputs.context.memory.get(KEPT);
  const key = work.key();
  let entry = kept.get(session.folder);
  if (entry?.key !== key) {
    if (entry) await close(entry.compiler);
    entry = { key, compiler: withoutEmitting(createCompiler(work.library, withCache(work.configuration()))) };
    kept.set(session.folder, entry);
  }
  sessions.set(entry.compiler, session);
  entry.compiler.purgeInputFileSystem();
  return runDirectly(entry.compiler, work);
}
