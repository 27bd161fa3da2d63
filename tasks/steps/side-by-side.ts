// What is started early, or runs beside something else, so that the second core has work. No result depends on it.
import type { Run, Step } from '../../src/run/run.js';
import { Precondition } from '../../src/testing/precondition.js';
import { registryScan } from '../registry-scan.js';
import { prepareCompiler } from './npm.js';
import { endSpareProcess, findSuites, loadTranspiler, preloadEngine, startSpareProcess } from './on-demand.js';

/** In this order the bundler loads while esbuild's process compiles. */
export async function whileEngineLoads<T>(run: Run, compiling: Step<T>): Promise<T> {
  const npm = await run.need(prepareCompiler);
  await loadTranspiler();
  const loading = preloadEngine({ npm, context: run });
  return (await Promise.all([run.need(compiling), loading]))[0];
}

/** Runs the tests beside the `build` that they depend on, whose failure is the one to report. `quick` is its first part. */
export async function testBeside<T>(
  run: Run,
  { quick, build }: { quick?: Step; build?: Step },
  test: (building: Precondition) => Promise<T>,
): Promise<T> {
  const catalog = await run.need(registryScan);
  const { suites, bundled } = await findSuites(catalog.tested, catalog, run.settings);
  if (bundled.length > 0) await startSpareProcess(catalog, run);
  try {
    // Another runner is slow to start, and so it goes first.
    if (quick && suites.length === 0) await run.need(quick);
    const building = new Precondition(build && (() => run.need(build)));
    return await test(building).finally(building.met);
  } finally {
    if (bundled.length > 0) await endSpareProcess(run);
  }
}
