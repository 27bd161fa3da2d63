// What is taken from a compilation while it is open: its errors, the files that it read, and its modules.
import type { Compilation, Stats } from 'webpack';
import { inCalmjsTerms } from '../../catalog/calmjs/lost-keywords.js';
import { inBuild } from '../../run/build-folder.js';
import { LISTING } from '../../support/disk/reads.js';
import { once } from '../../support/lazy.js';
import type { Problem } from '../../support/messages/errors.js';
import type { OutputFile } from '../artifact.js';
import { finish, type Finished, type Graph } from '../output/final-files.js';
import { isFromNpm } from '../output/runtime-facts.js';
import { readEntryChunks } from './chunk-graph.js';
import type { Session } from './compilation-state.js';
import { explainErrors, explainWarnings, sortOut } from './diagnostics.js';
import { readModuleGraph, type BuiltModule } from './module-graph.js';

export interface Found {
  readonly modules: readonly BuiltModule[];
  /** The files that the bundler and its loaders read. */
  readonly read: readonly string[];
  /** The folders in which any file may count. */
  readonly folders: readonly string[];
  readonly warnings: readonly Problem[];
}

export function readCompilation(
  stats: Stats,
  files: readonly OutputFile[],
  session: Session,
): Found & { finishing(): Promise<Finished> } {
  const { compilation } = stats;
  const { errors, warnings } = sortOut(stats.toJson({ all: false, errors: true, warnings: true }), session);
  // Bound, since a closure would hold on to the compilation.
  const graph = once(readGraph.bind(undefined, compilation, session));
  const finishing = once(finish.bind(undefined, files, graph, session));
  // A lone script is minified on another thread while we read. Many would need more memory beside the compilation.
  if (errors.length === 0 && session.job.mains.length === 1) finishing().catch(() => undefined);
  // Before any error is thrown: `watch` must learn what could mend it.
  const [used, folders] = [[...compilation.fileDependencies], [...compilation.contextDependencies]];
  noteReads([...used, ...compilation.missingDependencies, ...folders.map((folder) => folder + LISTING)], session);
  for (const problem of explainErrors(errors, session)) session.problems.add(problem);
  try {
    session.problems.throwIfAny('compile');
  } catch (error) {
    throw inCalmjsTerms(error, session.inputs.catalog);
  }
  if (errors[0]) throw new Error(errors[0].message);
  return { finishing, modules: graph().modules, read: used, folders, warnings: explainWarnings(warnings, session) };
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
function noteReads(all: readonly string[], { inputs, started }: Session): void {
  const { catalog, context } = inputs;
  const written = (['modules', 'entries', 'live', 'package.json'] as const).map((name) =>
    inBuild(context.settings, name),
  );
  catalog.reads.addSince(
    started,
    all.filter((file) => !written.some((ours) => file.startsWith(ours))),
  );
}
