import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import type { Catalog, SourceFile } from '../catalog/model.js';
import type { Run } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import { summaryOf, totalsOf } from '../runtime/testing/totals.js';
import { formatProblem, type WheelpackError } from '../support/messages/errors.js';
import { count } from '../support/values/collections.js';
import type { Coverage } from '../testing/coverage.js';
import { executeTests, type Execution } from '../testing/execute.js';
import { prepareTests, testsOf } from '../testing/prepare.js';
import { startSpareProcess } from '../testing/runners/mocha.js';
import { wantsBrowser } from '../testing/runners/runner.js';
import { writeInPlace } from './in-place.js';
import { describeChange, EditLoop, untilQuit, type Cascade, type Change, type Listener, type Round } from './loop.js';
import { mayReach, Reaches } from './reach.js';

/** Reruns the test files that a change reaches, and those that failed last time. */
class TestWatcher implements Listener {
  private readonly reaches = new Reaches();
  private failing = new Set<string>();
  /** What each test file's own process counted, so that a rerun can replace just that. */
  private readonly counts = new Map<string, Record<string, unknown>>();

  constructor(
    private readonly context: Context,
    private readonly cascade: Cascade,
  ) {}

  async round({ run, change }: Round): Promise<void> {
    const inputs = await run.need(this.cascade.transpile);
    const build = (): Promise<readonly Artifact[]> => run.need(this.cascade.build);
    const { settings } = inputs.context;
    const { log } = this.context;
    const { bundled: all, suites } = testsOf(inputs, settings.test ? inputs.catalog.gating : []);
    // After an edit the tests' result comes first, unless it is to say that files were written.
    const writes = settings.inPlace || inputs.catalog.treatment.noWheel !== undefined;
    const hasOwnBuild = inputs.catalog.named.some((one) => one.package.ownBuilds.length > 0);
    if (writes || hasOwnBuild || change.everything || all.length + suites.length === 0) await build();
    const affected = this.reaches.affected(all, change);
    const files = all.filter((file) => affected.includes(file) || this.failing.has(file.id));
    log.stage(
      'watch',
      `${describeChange(change)}: ${all.length > 0 ? `${files.length} of ${count(all.length, 'test file')}` : suites.length > 0 ? 'built' : 'built, with no tests to run'}`,
    );

    const coverage = settings.coverage ? new (await import('../testing/coverage.js')).Coverage(inputs) : undefined;
    let execution: Execution = { results: [], counts: [] };
    if (files.length > 0) {
      const prepared = await prepareTests({ files, subjects: [], inBrowser: wantsBrowser(settings), coverage }, inputs);
      if (prepared.compiled) this.reaches.learn(prepared.compiled, files);
      execution = await executeTests(prepared, inputs, settings.isolate || settings.coverage);
    }
    if (suites.length > 0) {
      const { executeSuites } = await import('../testing/execute-suites.js');
      const pick = (found: readonly SourceFile[]): SourceFile[] =>
        found.filter((file) => coverage || this.failing.has(file.id) || mayReach(file, change, inputs.catalog));
      const others = await executeSuites(suites, inputs, coverage, pick);
      files.push(...others.files);
      execution = {
        results: [...execution.results, ...others.results],
        counts: [...execution.counts, ...others.counts],
      };
    }
    const failed = execution.results.filter(({ state }) => state === 'failed').map(({ file }) => file);
    // A failure that is no one file's, or --bail, leaves all of them in doubt.
    this.failing = new Set(
      failed.includes('') || (settings.bail && failed.length > 0) ? files.map(({ id }) => id) : failed,
    );
    if (coverage) await this.reportCoverage(execution, change, inputs, coverage);
    if (writes) {
      if (failed.length === 0 || settings.ignoreErrors) await writeInPlace(await build(), inputs, log);
      else log.stage('package', 'the last good files stay, since tests failed');
    }
    log.print(summaryOf(totalsOf(execution.results)));
    await build();
  }

  failed(error: WheelpackError): void {
    this.context.log.error(error.message);
    this.context.log.print(summaryOf({ passed: 0, failed: error.problems.length, skipped: 0 }));
  }

  idle(catalog: Catalog, context: Context): void {
    if (context.settings.test && catalog.files.some(({ kind }) => kind === 'test')) startSpareProcess(catalog, context);
  }

  private async reportCoverage(
    { counts }: Execution,
    change: Change,
    inputs: Inputs,
    coverage: Coverage,
  ): Promise<void> {
    const current = new Set(testsOf(inputs).bundled.map(({ id }) => id));
    for (const [id, counted] of this.counts) {
      if (!current.has(id)) this.counts.delete(id);
      for (const file of change.files) delete counted[file];
    }
    for (const { files, coverage: counted } of counts) this.counts.set(files.join(), { ...counted });
    const { reportCoverage } = await import('../testing/reports/coverage-reports.js');
    const shortfall = reportCoverage(await coverage.total([...this.counts.values()]), inputs.context);
    if (shortfall) this.context.log.print(formatProblem(shortfall));
  }
}

export async function watch(context: Run, cascade: Cascade): Promise<void> {
  const loop = new EditLoop(context, cascade.scan, new TestWatcher(context, cascade));
  if (process.stdin.isTTY) context.log.print('Keys: a runs all tests, f the failures, q quits.');
  loop.request('look');
  await untilQuit({ a: () => loop.request('round', { everything: true }), f: () => loop.request('round') });
  await loop.stop();
}
