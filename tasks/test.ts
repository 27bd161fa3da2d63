import { provideTestParts } from '../src/npm/own-parts.js';
import type { Settings } from '../src/run/options.js';
import type { Run, Step, Task } from '../src/run/run.js';
import { WheelpackError } from '../src/support/errors.js';
import { Precondition } from '../src/testing/precondition.js';
import type { Verdict } from '../src/testing/run-tests.js';
import { selection } from '../src/testing/selection.js';
import { build } from './build.js';
import { lint } from './lint.js';
import { ownBuilds, usesEngine } from './own-build.js';
import { registryScan } from './registry-scan.js';
import { transpile } from './transpile.js';

/** A declared `test = false` takes the tests out of other tasks, not out of this one. */
function forbidsTests({ test, given }: Settings): boolean {
  return !test && given.has('test');
}

/** For a run in which no test ran. It meets no threshold, unless the user has turned that check off. */
export function noteUnmeasured({ settings, log }: Run): void {
  if (!settings.coverage) return;
  const message = 'No coverage was measured, since no test was run.';
  if (settings.coverThreshold === undefined || forbidsTests(settings) || settings.ignoreErrors) {
    return log.warn({ message });
  }
  throw new WheelpackError('test', {
    message,
    hint: `${settings.test ? 'Add a test' : 'Pass --test, since the declaration turns the tests off'}, or leave --cover-threshold out.`,
  });
}

/** Comes first in every task that tests. */
export const clearReports: Step<void> = {
  async run({ settings }) {
    if (forbidsTests(settings) || (settings.junit === undefined && !settings.coverage)) return;
    (await import('../src/testing/reports/report-files.js')).clearTestReports(settings);
  },
};

async function listed(run: Run): Promise<Verdict> {
  await provideTestParts(run);
  const inputs = await run.need(transpile);
  const { hasFailed, noTests, TestFailure } = await import('../src/testing/run-tests.js');
  const { listTests } = await import('../src/testing/list-tests.js');
  const verdict = await listTests(inputs, () => run.need(ownBuilds));
  if (!verdict) throw new WheelpackError('test', noTests(inputs.catalog));
  if (hasFailed(verdict)) throw new TestFailure(verdict);
  return verdict;
}

export const test: Task<Verdict | undefined> = {
  name: 'test',
  description: "Build, then run the named packages' tests",
  // prettier-ignore
  flags: [
    'grep', 'bail', 'timeout', 'reporter', 'browser', 'webdriver', 'extraFrameworks', 'framework', 'setup', 'fixture',
    'artifact', 'isolate', 'jobs', 'shard', 'junit', 'coverage', 'coverThreshold', 'coverReportDir', 'coverReportType',
    'coverReportFile', 'coverTest', 'coverBundle', 'coverArtifact', 'runnerArgs',
  ],
  follows: [build],
  example: 'test --package example.package --browser ChromeHeadless --coverage',

  async run(run) {
    if (forbidsTests(run.settings)) return void (await run.need(build), noteUnmeasured(run));
    if (selection()?.mode === 'list') return listed(run);
    await run.need(clearReports);
    await provideTestParts(run);
    const { findSuites } = await import('../src/testing/suites.js');
    const catalog = await run.need(registryScan);
    const { suites, bundled } = findSuites(catalog.tested, catalog, run.settings);
    // A site's tests are of its packages, and say nothing of its long build. Scripts that are served as they are have none.
    const isServed = suites.length > 0 && !catalog.files.some(({ kind }) => kind === 'module');
    const builds = run.settings.artifact.length === 0 && !catalog.site && !isServed;
    // A project's own script moves files that its tests may read, so it does not run beside them.
    if (builds || isServed) await run.need(ownBuilds);
    const work = async (): Promise<Verdict> => {
      // Another runner is slow to start, and so it goes first.
      if (builds && run.settings.lint && suites.length === 0 && (await usesEngine(run))) await run.need(lint);
      const { hasFailed, noTests, runTests, TestFailure } = await import('../src/testing/run-tests.js');
      const building = new Precondition(builds ? () => run.need(build) : undefined);
      // A failure of the build is the one to report.
      const verdict = await run
        .need(transpile)
        .then((inputs) => runTests(inputs, [], catalog.tested, building))
        .finally(building.met);
      if (!verdict) throw new WheelpackError('test', noTests(catalog));
      if (hasFailed(verdict)) throw new TestFailure(verdict);
      return verdict;
    };
    if (bundled.length === 0) return work();
    return (await import('../src/testing/runners/mocha.js')).whileWarmingUp(catalog, run, work);
  },
  document: (verdict) => ({ ok: true, ...verdict }),
};
