import { provideTestParts } from '../src/npm/tools/own-parts.js';
import type { Run, Task } from '../src/run/run.js';
import type { Verdict } from '../src/testing/run-tests.js';
import { selection } from '../src/testing/selection.js';
import { build, lintIfWanted } from './build.js';
import { registryScan } from './registry-scan.js';
import { findSuites, listTests, requirePassed, runTests } from './steps/on-demand.js';
import { ownBuilds } from './steps/own-builds.js';
import { testBeside } from './steps/side-by-side.js';
import { clearReports, forbidsTests, noteUnmeasured } from './steps/test-reports.js';
import { transpile } from './transpile.js';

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
    if (selection()?.mode === 'list') return onlyNames(run);
    await run.need(clearReports);
    await provideTestParts(run);
    const catalog = await run.need(registryScan);
    const { onEngine, onOwnBuilds } = await dependenceOfTests(run);
    // A project's own script moves files that its tests may read, so it does not run beside them.
    if (onOwnBuilds) await run.need(ownBuilds);
    const verdict = await testBeside(run, onEngine ? { quick: lintIfWanted, build } : {}, async (building) => {
      const staged = await run.need(transpile);
      return runTests(staged, [], catalog.tested, building);
    });
    return requirePassed(verdict, catalog);
  },
  document: (verdict) => ({ ok: true, ...verdict }),
};

/** Which builds must succeed for the tests to count. */
async function dependenceOfTests(run: Run): Promise<{ onEngine: boolean; onOwnBuilds: boolean }> {
  const catalog = await run.need(registryScan);
  const { suites } = await findSuites(catalog.tested, catalog, run.settings);
  // A site's tests are of its packages, and say nothing of its long build. Scripts that are served as they are have none.
  const isServed = suites.length > 0 && !catalog.files.some(({ kind }) => kind === 'module');
  const onEngine = run.settings.artifact.length === 0 && catalog.treatment.tests === 'named' && !isServed;
  return { onEngine, onOwnBuilds: onEngine || isServed };
}

/** For pytest, which collects before it runs. */
async function onlyNames(run: Run): Promise<Verdict> {
  await provideTestParts(run);
  const staged = await run.need(transpile);
  return requirePassed(await listTests(staged, () => run.need(ownBuilds)), staged.catalog);
}
