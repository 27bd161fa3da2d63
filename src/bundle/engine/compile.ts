import type { Configuration } from 'webpack';
import { declarationsOf, withoutFiles } from '../../catalog/contents.js';
import { collectGarbageIfGrown, LARGE_HEAP_BYTES } from '../../support/processes/garbage.js';
import { fingerprint } from '../../support/values/hash.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import type { Finished } from '../output/final-files.js';
import type { Inputs, Job } from './bundler-job.js';
import { Session } from './compilation-state.js';
import { configure } from './configuration.js';
import { engineOf, type Engine, type Library } from './engine.js';
import { writeEntries } from './entries.js';
import { cyclesFromEntries } from './load-order.js';
import { readCompilation, type Found } from './read-compilation.js';

export interface Compiled extends Finished, Found {
  readonly cacheable: boolean;
  readonly session: Session;
}

/** Runs the bundler. Its output is held back until it is known to have found no error. */
export async function compile(job: Job, inputs: Inputs): Promise<Compiled> {
  const { settings, memory } = inputs.context;
  const engine = await engineOf(settings);
  const library = await engine.load(inputs);
  const attempt = (keptInOrder: readonly string[]) =>
    runEngine(engine, library, new Session(job, inputs, { keptInOrder, hasMinifier: engine.hasMinifier }));

  let result = await attempt([]);
  // A second compiler would cost a live build its updates.
  const outOfOrder = (job.hot ? undefined : engine.outOfOrder?.(result.modules)) ?? [];
  if (outOfOrder.length > 0) result = await attempt(outOfOrder);
  // Only this lets go of the compilation, whose native part V8 does not see.
  if (!memory.warm) collectGarbageIfGrown(LARGE_HEAP_BYTES / 2, 0);

  const { finishing, session, warnings, ...found } = result;
  const [finished, cycles] = await Promise.all([finishing(), inputs.live ? [] : cyclesFromEntries(session)]);
  const all = [...warnings, ...cycles, ...finished.warnings];
  return { ...found, ...finished, warnings: all, cacheable: !session.hasUnknownReads, session };
}

async function runEngine(
  engine: Engine,
  library: Library,
  session: Session,
): Promise<ReturnType<typeof readCompilation> & { session: Session }> {
  const requests = await writeEntries(session);
  const configuration = (): Configuration => {
    const generated = configure(session, requests, engine, library);
    return session.inputs.context.settings.webpack?.(generated) ?? generated;
  };
  try {
    const found = await engine.run({
      library,
      session,
      configuration,
      key: () => keyOf(session, requests),
      read: (stats, files) => readCompilation(stats, files, session),
    });
    return { ...found, session };
  } finally {
    if (!session.inputs.live) session.processes.stop();
  }
}

/** A compiler sees edits by itself. What decides how imports resolve, it does not. */
function keyOf(
  { job, keptInOrder, inputs: { catalog, npm, context, live } }: Session,
  requests: readonly string[][],
): string {
  const tests = job.tests && { ...job.tests, instrumenter: Boolean(job.tests.instrumenter) };
  return fingerprint([
    // When files come or go, a live stage writes all of them anew, and so their imports are resolved again.
    ...declarationsOf(live ? withoutFiles(catalog) : catalog),
    context.settings,
    keptInOrder,
    { ...job, mains: job.mains.map((main) => ({ ...main, entry: undefined })), requests, tests },
    catalog.packages.map((one) => tsconfigOf(one)),
    npm.folders,
    npm.installs,
  ]);
}
