import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { provideTestParts } from '../npm/own-parts.js';
import { displayPath, WheelpackError, type Problem } from '../support/errors.js';
import { fullTitle, type TestResult } from '../runtime/testing/protocol.js';
import { summaryOf, totalsOf, type Totals } from '../runtime/testing/totals.js';
import { count } from '../support/collections.js';
import { replaceFile } from '../support/write.js';
import { executeTests, type Execution } from './execute.js';
import { prepareTests, shardOf, testFilesOf } from './prepare.js';
import { wantsBrowser } from './runners/runner.js';
import { readSubject, subjectsOf, type Subject } from './subjects.js';

const NOTHING_MEASURED: Problem = {
  message: 'No coverage was measured: every module came from an --artifact.',
  hint: 'Add --cover-artifact to measure those files, or leave --artifact out to measure the sources.',
};

export interface Verdict extends Totals {
  readonly results: readonly TestResult[];
  /** The path of each test file, by id. */
  readonly files: Readonly<Record<string, string>>;
  /** Why the run counts as failed, apart from tests that failed. */
  readonly problems: readonly Problem[];
}

export class TestFailure extends WheelpackError {
  constructor(
    override readonly details: Verdict,
    consequence?: string,
  ) {
    const failed = details.results.filter(({ state }) => state === 'failed');
    const first =
      failed[0] && `${count(failed.length, 'test')} failed: ${fullTitle(failed[0])}${failed.length > 1 ? ', …' : ''}`;
    super('test', [...(first ? [{ message: first, hint: consequence }] : []), ...details.problems]);
  }
}

export function hasFailed({ failed, problems }: Verdict): boolean {
  return failed > 0 || problems.length > 0;
}

export function noTests({ catalog }: Inputs): Problem {
  return {
    package: catalog.tested.map(({ name }) => name).join(', '),
    message: 'No test file was found.',
    hint: 'Name one *.test.js, *.spec.js or test_*.js. In a calmjs package, declare its folder under calmjs.module.tests.',
  };
}

/**
 * Runs the tests: on `built` artifacts where those offer their modules, else on `--artifact` files, else on the
 * sources. Coverage is of the sources, so with it they are run as well.
 */
export async function runTests(
  inputs: Inputs,
  built: readonly Artifact[] = [],
  all = testFilesOf(inputs),
): Promise<Verdict> {
  const { context } = inputs;
  const { settings, log } = context;
  if (all.length === 0) throw new WheelpackError('test', noTests(inputs));
  await provideTestParts(context);
  const files = shardOf(all, settings.shard);
  if (files.length === 0) {
    log.warn({ message: `Shard ${settings.shard} is empty: there are only ${count(all.length, 'test file')}.` });
  }

  const given = settings.artifact.map(readSubject);
  const groups = subjectsOf(built).map((group) => [...given, ...group]);
  const coverage = settings.coverage ? new (await import('./coverage.js')).Coverage(inputs) : undefined;
  const passes: Subject[][] = coverage || groups.length === 0 ? [given, ...groups] : groups;
  const results: TestResult[] = [];
  const problems: Problem[] = [];
  for (const [index, subjects] of passes.entries()) {
    const measuring = index === 0 ? coverage : undefined;
    const where = wantsBrowser(settings) ? settings.browser.join(', ') || 'ChromeHeadless' : 'Node';
    log.stage(
      'test',
      `${count(files.length, 'file')} on ${subjects.map(({ main, path }) => (path ? displayPath(path) : main)).join(', ') || 'the sources'}, in ${where}`,
    );
    const request = { files, subjects, inBrowser: wantsBrowser(settings), coverage: measuring };
    const pass: Execution =
      files.length > 0 ? await executeTests(await prepareTests(request, inputs), inputs) : { results: [], counts: [] };
    results.push(...pass.results);
    if (
      files.length > 0 &&
      pass.results.length === 0 &&
      (settings.grep === undefined || settings.shard === undefined)
    ) {
      problems.push(
        settings.grep === undefined
          ? { message: 'The test files define no test.', hint: 'Add one with it(…).' }
          : { message: `No test matches --grep ${settings.grep}.` },
      );
    }
    if (measuring) {
      const { reportCoverage } = await import('./reports/coverage-reports.js');
      const total = await measuring.total(
        pass.counts.map((one) => one.coverage),
        pass.supplied,
      );
      const shortfall = reportCoverage(total, context);
      if (shortfall) problems.push(shortfall);
      if (pass.supplied?.size && total.files().length === 0) {
        if (settings.coverThreshold === undefined) log.warn(NOTHING_MEASURED);
        else problems.push(NOTHING_MEASURED);
      }
    }
    log.print(summaryOf(totalsOf(pass.results)));
    if (settings.bail && totalsOf(results).failed > 0) break;
  }
  if (settings.junit !== undefined) {
    replaceFile(settings.junit, (await import('./reports/junit.js')).junitReport(results));
  }
  return {
    ...totalsOf(results),
    results,
    files: Object.fromEntries(files.map(({ id, path }) => [id, path])),
    problems,
  };
}

/** The tests as a gate before publishing. */
export async function gate(inputs: Inputs, built: readonly Artifact[]): Promise<void> {
  const { settings, log } = inputs.context;
  const verdict = await runTests(inputs, built, testFilesOf(inputs, inputs.catalog.gating));
  if (hasFailed(verdict) && !settings.ignoreErrors) throw new TestFailure(verdict, 'Nothing was published.');
  if (hasFailed(verdict)) log.warn({ message: 'Publishing although the tests failed, as --ignore-errors asks.' });
}
