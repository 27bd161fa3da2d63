import type { Compilation, Configuration, Stats } from 'webpack';
import { inCalmjsTerms } from '../../catalog/calmjs/lost-keywords.js';
import { declarationsOf } from '../../catalog/contents.js';
import { inBuild } from '../../run/build-folder.js';
import { LISTING } from '../../support/disk/reads.js';
import { once } from '../../support/lazy.js';
import type { Problem } from '../../support/messages/errors.js';
import { collectGarbageIfGrown, LARGE_HEAP_BYTES } from '../../support/processes/garbage.js';
import { fingerprint } from '../../support/values/hash.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import type { OutputFile } from '../artifact.js';
import { finish, type Finished, type Graph } from '../output/final-files.js';
import { isFromNpm } from '../output/runtime-facts.js';
import type { Inputs, Job } from './bundler-job.js';
import { readEntryChunks } from './chunk-graph.js';
import { Session } from './compilation-state.js';
import { compileAgain, compileOnce, loadEngine } from './compilers.js';
import { configure } from './configuration.js';
import { explainErrors, explainWarnings, sortOut } from './diagnostics.js';
import { writeEntries } from './entries.js';
import { cyclesFromEntries } from './load-order.js';
import { readModuleGraph, type BuiltModule } from './module-graph.js';
import { skippedOnTheWayToStyles } from './style-order.js';

export interface Compiled extends Finished {
  readonly modules: readonly BuiltModule[];
  /** The files that the bundler and its loaders read. */
  readonly read: readonly string[];
  readonly warnings: readonly Problem[];
  readonly cacheable: boolean;
  readonly session: Session;
}

/** Runs the bundler. Its output is held back until it is known to have found no error. */
export async function compile(job: Job, inputs: Inputs, keptInOrder?: readonly string[]): Promise<Compiled> {
  const { settings, memory } = inputs.context;
  const session = new Session(job, inputs, keptInOrder);
  const requests = await writeEntries(session);
  const engine = await loadEngine(inputs);
  const configuration = (): Configuration => {
    const generated = configure(session, requests, engine);
    return settings.webpack?.(generated) ?? generated;
  };

  const read = (stats: Stats, files: readonly OutputFile[]) => {
    const { compilation } = stats;
    const { errors, warnings } = sortOut(stats.toJson({ all: false, errors: true, warnings: true }), session);
    // Bound, since a closure would hold on to the compilation.
    const graph = once(readGraph.bind(undefined, compilation, session));
    const finishing = once(finish.bind(undefined, files, graph, session));
    // A lone script is minified on another thread while we read. Many would need more memory beside the compilation.
    if (errors.length === 0 && job.mains.length === 1) finishing().catch(() => undefined);
    // Before any error is thrown: `watch` must learn what could mend it.
    const used = [...compilation.fileDependencies];
    noteReads(used, compilation, session.started, inputs);
    for (const problem of explainErrors(errors, session)) session.problems.add(problem);
    try {
      session.problems.throwIfAny('compile');
    } catch (error) {
      throw inCalmjsTerms(error, inputs.catalog);
    }
    if (errors[0]) throw new Error(errors[0].message);
    return { finishing, modules: graph().modules, read: used, warnings: explainWarnings(warnings, session) };
  };
  // A compiler sees edits by itself. What decides how imports resolve, it does not.
  const key = (): string => {
    const tests = job.tests && { ...job.tests, instrumenter: Boolean(job.tests.instrumenter) };
    const resolution = [inputs.catalog.packages.map((one) => tsconfigOf(one)), inputs.npm.folders, inputs.npm.outcome];
    return fingerprint([
      ...declarationsOf(inputs.catalog),
      { ...job, mains: job.mains.map((main) => ({ ...main, entry: undefined })), requests, tests },
      ...resolution,
    ]);
  };
  const compiling =
    memory.warm && settings.bundler === 'webpack'
      ? compileAgain(engine, configuration, session, key(), read)
      : compileOnce(engine, configuration(), read);
  const { finishing, ...found } = await compiling.finally(() => session.processes.stop());
  const skipped = settings.bundler === 'rspack' && !keptInOrder ? skippedOnTheWayToStyles(found.modules) : [];
  if (skipped.length > 0) return compile(job, inputs, skipped);
  // Only this lets go of the compilation, whose native part V8 does not see.
  if (!memory.warm) collectGarbageIfGrown(LARGE_HEAP_BYTES / 2, 0);
  const [finished, cycles] = await Promise.all([finishing(), cyclesFromEntries(session)]);
  return {
    ...found,
    warnings: [...found.warnings, ...cycles],
    ...finished,
    cacheable: !session.usesForeignLoaders,
    session,
  };
}

function readGraph(compilation: Compilation, session: Session): Graph {
  const { job } = session;
  const modules = readModuleGraph(
    compilation,
    (found) =>
      job.withImports === true ||
      job.mains.length > 1 ||
      job.format === 'amd' ||
      found.some((module) => isFromNpm(module, session)),
  );
  return { modules, entries: readEntryChunks(compilation, job, modules) };
}

/** Leaves out what we write ourselves, which follows from the catalog. */
function noteReads(
  used: readonly string[],
  compilation: Compilation,
  started: number,
  { catalog, context }: Inputs,
): void {
  const written = (['modules', 'entries', 'package.json'] as const).map((name) => inBuild(context.settings, name));
  const all = [
    ...used,
    ...compilation.missingDependencies,
    ...[...compilation.contextDependencies].map((folder) => folder + LISTING),
  ];
  catalog.reads.addSince(
    started,
    all.filter((file) => !written.some((ours) => file.startsWith(ours))),
  );
}
