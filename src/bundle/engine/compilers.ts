// The ways to run a compiler, which engines choose from.
import path from 'node:path';
import type { Compiler, Configuration, Stats } from 'webpack';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import type { OutputFile } from '../artifact.js';
import { isHotUpdate } from '../live/hot-updates.js';
import type { Library, Work } from './engine.js';

export const NO_RESULT = 'The bundler ended with no result.';

export function createCompiler(library: Library, configuration: Configuration): Compiler {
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

export function close(compiler: Compiler): Promise<void> {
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

async function runWithoutEmitting<T>(compiler: Compiler, { read }: Pick<Work<T>, 'read'>): Promise<T> {
  const stats = await runCompiler(withoutEmitting(compiler));
  return read(stats, emittedBy(stats));
}

export function withoutEmitting(compiler: Compiler): Compiler {
  compiler.hooks.shouldEmit.tap('wheelpack', () => false);
  return compiler;
}

/** rspack builds again only the `modifiedFiles`. webpack takes no such argument, and looks for itself. */
export function runCompiler(compiler: Compiler, modifiedFiles?: ReadonlySet<string>): Promise<Stats> {
  const run: (done: Parameters<Compiler['run']>[0], options: object) => void = compiler.run.bind(compiler);
  return new Promise((resolve, reject) =>
    run((error, result) => (result ? resolve(result) : reject(error ?? new Error(NO_RESULT))), { modifiedFiles }),
  );
}

export function emittedBy({ compilation }: Stats): OutputFile[] {
  return compilation
    .getAssets()
    .filter(({ name }) => !isHotUpdate(name))
    .map(({ name, source }) => ({ name: path.posix.normalize(name), contents: source.buffer() }));
}
