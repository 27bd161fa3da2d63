// Compilers that live from one round of `watch` or `serve` to the next, so that only changes cost time.
import path from 'node:path';
import type { Compilation, Compiler, Configuration } from 'webpack';
import { entriesOf } from '../../support/disk/files.js';
import { LISTING, Reads } from '../../support/disk/reads.js';
import { WheelpackError } from '../../support/messages/errors.js';
import type { Slot } from '../../support/values/cross-run-memory.js';
import { hotUpdateOf } from '../live/hot-updates.js';
import { sessions } from './compilation-state.js';
import { close, createCompiler, emittedBy, runCompiler, withoutEmitting } from './compilers.js';
import type { Work } from './engine.js';

interface Kept {
  readonly key: string;
  readonly compiler: Compiler;
  /** What its compilations have depended on. */
  readonly reads: Reads;
  readonly folders: Set<string>;
  /** What our resolver read for it. */
  readonly resolvedBy: Reads;
}

const KEPT: Slot<Map<string, Kept>> = {
  create: () => new Map(),
  dispose: async (kept) => void (await Promise.all([...kept.values()].map(({ compiler }) => close(compiler)))),
};

export interface Keeping {
  withCache(given: Configuration): Configuration;
  /** It asks our resolver only about the imports of files that have changed. */
  readonly resolvesOnce?: boolean;
  /** For a compiler that takes no list of changed files when it runs. */
  tell?(compiler: Compiler, changed: readonly string[]): void;
}

/** Compiles with the compiler of the last round if that still fits. */
export async function compileAgain<T>(work: Work<T>, { withCache, resolvesOnce, tell }: Keeping): Promise<T> {
  const { session } = work;
  const { catalog, context, live } = session.inputs;
  // A live stage has its own way to make a compiler ask again.
  const isForgetful = resolvesOnce === true && !live;
  const all = context.memory.get(KEPT);
  const drop = async (): Promise<void> => {
    const compiler = all.get(session.folder)?.compiler;
    all.delete(session.folder);
    if (compiler) await close(compiler);
  };
  let kept = all.get(session.folder);
  const key = (live?.edited && kept?.key) ?? work.key();
  const changed = [...(live?.edited ?? kept?.reads.refresh() ?? [])];
  if (kept?.key !== key || kept.resolvedBy.refresh().length > 0) {
    await drop();
    const compiler = withoutEmitting(createCompiler(work.library, withCache(work.configuration())));
    if (session.job.hot) keepRecords(compiler);
    all.set(
      session.folder,
      (kept = { key, compiler, reads: new Reads(), folders: new Set(), resolvedBy: new Reads() }),
    );
  } else if (isForgetful) session.hasUnknownReads = true;

  tell?.(kept.compiler, changed);
  kept.compiler.purgeInputFileSystem();
  sessions.set(kept.compiler, session);
  try {
    const stats = await runCompiler(kept.compiler, withFolders(changed, kept));
    if (isForgetful) kept.resolvedBy.restore(catalog.reads.entries().filter(([file]) => !kept.reads.has(file)));
    if (session.job.hot) await live?.offer(hotUpdateOf(stats, changed, session));
    noteDependencies(kept, stats.compilation, session.started);
    return work.read(stats, emittedBy(stats));
  } catch (error) {
    // It would not tell a fault in an import again.
    if (isForgetful || !(error instanceof WheelpackError)) await drop();
    throw error;
  }
}

function withFolders(changed: readonly string[], { folders }: Kept): Set<string> {
  const paths = changed.map((file) => (file.endsWith(LISTING) ? file.slice(0, -LISTING.length) : file));
  const around = [...folders].filter((folder) => paths.some((file) => file.startsWith(folder + path.sep)));
  return new Set([...paths, ...around]);
}

function noteDependencies({ reads, folders }: Kept, compilation: Compilation, started: number): void {
  for (const folder of compilation.contextDependencies) folders.add(folder);
  reads.addSince(started, compilation.fileDependencies);
  reads.addSince(started, compilation.missingDependencies);
  reads.addSince(started, [...folders].flatMap(allIn));
}

/** A folder that is depended on counts with all that is below it. */
function allIn(folder: string): string[] {
  const inner = entriesOf(folder).filter(({ name }) => !/^(\.|node_modules$)/.test(name));
  return [
    folder + LISTING,
    ...inner.flatMap((entry) => (entry.isDirectory() ? allIn : String)(path.join(folder, entry.name))),
  ];
}

/** An update is the difference from the records of the last compilation, which webpack drops outside its watch mode. */
function keepRecords(compiler: Compiler): void {
  let records: Compiler['records'] | undefined;
  compiler.hooks.beforeCompile.tap('wheelpack', () => void (compiler.records = records ??= compiler.records));
}
