import { provideTestParts } from '../src/npm/own-parts.js';
import type { Settings } from '../src/run/options.js';
import type { Step, Task } from '../src/run/run.js';
import { WheelpackError } from '../src/support/errors.js';
import type { Verdict } from '../src/testing/run-tests.js';
import { build } from './build.js';
import { lint } from './lint.js';
import { registryScan } from './registry-scan.js';
import { transpile } from './transpile.js';

/** A declared `test = false` takes the tests out of other tasks, not out of this one. */
function forbidsTests({ test, given }: Settings): boolean {
  return !test && given.has('test');
}

/** Comes first in every task that tests. */
export const clearReports: Step<void> = {
  async run({ settings }) {
    if (forbidsTests(settings) || (settings.junit === undefined && !settings.coverage)) return;
    (await import('../src/testing/reports/report-files.js')).clearTestReports(settings);
  },
};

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
    if (forbidsTests(run.settings)) return void (await run.need(build));
    await run.need(clearReports);
    await provideTestParts(run);
    const { whileWarmingUp } = await import('../src/testing/runners/mocha.js');
    const { findSuites } = await import('../src/testing/suites.js');
    const catalog = await run.need(registryScan);
    return whileWarmingUp(catalog, run, async () => {
      // A site's tests are of its packages, and say nothing of its long build. Scripts that are served as they are have none.
      const isServed =
        !catalog.files.some(({ kind }) => kind === 'module') &&
        findSuites(catalog.tested, catalog, run.settings).suites.length > 0;
      const builds = run.settings.artifact.length === 0 && !catalog.site && !isServed;
      if (builds && run.settings.lint) await run.need(lint);
      const { hasFailed, noTests, runTests, TestFailure } = await import('../src/testing/run-tests.js');
      const building = builds ? run.need(build) : undefined;
      // A failure of the build is the one to report.
      const afterBuild = async <T>(work: Promise<T>): Promise<T> => (
        await Promise.allSettled([building, work]),
        await building,
        work
      );
      const verdict = await afterBuild(
        run.need(transpile).then((inputs) => runTests(inputs, [], catalog.tested, building)),
      );
      if (!verdict) throw new WheelpackError('test', noTests(catalog));
      if (hasFailed(verdict)) throw new TestFailure(verdict);
      return verdict;
    });
  },
  document: (verdict) => ({ ok: true, ...verdict }),
};
