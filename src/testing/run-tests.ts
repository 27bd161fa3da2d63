import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import type { Catalog, SourceFile } from '../catalog/model.js';
import { provideTestParts } from '../npm/tools/own-parts.js';
import { fullTitle, type TestResult } from '../runtime/testing/protocol.js';
import { summaryOf, totalsOf, type Totals } from '../runtime/testing/totals.js';
import { replaceFile } from '../support/disk/write.js';
import { displayPath, usageError, WheelpackError, type Problem } from '../support/messages/errors.js';
import { count } from '../support/values/collections.js';
import type { Coverage } from './coverage.js';
import { executeTests, type Execution } from './execute.js';
import { Precondition } from './precondition.js';
import { prepareTests, sharder, testsOf, type Request } from './prepare.js';
import { wantsBrowser } from './runners/runner.js';
import { describeSteps, passesFor } from './shipped.js';
import { readSubject } from './subjects.js';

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

export function noTests(catalog: Catalog): Problem {
  return {
    package: catalog.tested.map(({ name }) => name).join(', '),
    message: 'No test file was found.',
    hint: 'Name one *.test.js, *.spec.js or test_*.js. In a calmjs package, declare its folder under calmjs.module.tests.',
  };
}

/** Fails unless there were tests, and all passed. */
export function requirePassed(verdict: Verdict | undefined, catalog: Catalog): Verdict {
  if (!verdict) throw new WheelpackError('test', noTests(catalog));
  if (hasFailed(verdict)) throw new TestFailure(verdict);
  return verdict;
}

/**
 * Runs the tests: on `built` artifacts where those offer their modules, else on `--artifact` files, else on the
 * sources, minified and lowered as `built` are. Coverage is of the sources, so with it they are run as well. Undefined if there is no test file.
 */
export async function runTests(
  inputs: Inputs,
  built: readonly Artifact[] = [],
  packages = inputs.catalog.tested,
  precondition = new Precondition(),
): Promise<Verdict | undefined> {
  const { context } = inputs;
  const { settings, log } = context;
  const { bundled, suites } = testsOf(inputs, packages);
  if (bundled.length + suites.length === 0) return undefined;
  if (suites.length === 0 && settings.runnerArgs.length > 0) {
    throw usageError(
      `Arguments after -- are for Jest, Vitest and node:test, and these tests run with ${settings.framework ?? 'mocha'}.`,
    );
  }
  await provideTestParts(context);
  const files: SourceFile[] = sharder(settings.shard).pick(bundled);
  const own = [...files];

  const given = suites.length > 0 ? [] : settings.artifact.map(readSubject);
  const coverage = settings.coverage ? new (await import('./coverage.js')).Coverage(inputs) : undefined;
  const has = { bundle: own.length > 0 || suites.length === 0, suites: suites.length > 0 };
  const results: TestResult[] = [];
  const problems: Problem[] = [];
  for (const [index, pass] of passesFor(built, has, coverage !== undefined).entries()) {
    const measuring = index === 0 ? coverage : undefined;
    // Each pass has the same part of the files.
    const shard = sharder(settings.shard);
    shard.pick(bundled);
    const others =
      pass.withSuites && has.suites
        ? await (
            await import('./execute-suites.js')
          ).executeSuites(suites, inputs, measuring, shard.pick, precondition, pass.shipped)
        : { results: [], counts: [], files: [] };
    files.push(...others.files);
    if (shard.seen() === 0 && others.results.length === 0) return undefined;
    if (files.length === 0 && settings.shard !== undefined) {
      log.warn({ message: `Shard ${settings.shard} is empty: there are only ${count(shard.seen(), 'test file')}.` });
    }
    const stopped = settings.bail && totalsOf(others.results).failed > 0;
    const request = { ...pass, files: stopped || !pass.withBundle ? [] : own, subjects: [...given, ...pass.subjects] };
    const ran = await runBundled({ ...request, coverage: measuring }, inputs, precondition);
    const passResults = [...others.results, ...ran.results];
    results.push(...passResults);
    const hasFiles = request.files.length + others.files.length > 0;
    if (hasFiles && passResults.length === 0 && (settings.grep === undefined || settings.shard === undefined)) {
      problems.push(
        settings.grep === undefined
          ? { message: 'The test files define no test.', hint: 'Add one with it(…).' }
          : { message: `No test matches --grep ${settings.grep}.` },
      );
    }
    if (measuring) {
      problems.push(...(await judgeCoverage(measuring, { ...ran, counts: [...others.counts, ...ran.counts] }, inputs)));
    }
    log.print(summaryOf(totalsOf(passResults)));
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

async function runBundled(
  request: Omit<Request, 'inBrowser'>,
  inputs: Inputs,
  precondition: Precondition,
): Promise<Execution> {
  const { settings, log } = inputs.context;
  const { files, subjects, shipped } = request;
  const inBrowser = wantsBrowser(settings);
  if (files.length === 0) return (await precondition.met(), { results: [], counts: [] });
  const preparing = prepareTests({ ...request, inBrowser }, inputs);
  precondition.start();
  const prepared = await preparing;
  // A browser is costly to start in vain, and its launcher prints by itself.
  if (inBrowser) await precondition.met();
  const where = inBrowser ? settings.browser.join(', ') || 'ChromeHeadless' : 'Node';
  const sources = shipped ? `the sources ${describeSteps(shipped)}` : 'the sources';
  const what = subjects.map(({ main, path }) => (path ? displayPath(path) : main)).join(', ') || sources;
  precondition.whenMet(() => log.stage('test', `${count(files.length, 'file')} on ${what}, in ${where}`));
  return executeTests(prepared, inputs, settings.isolate, precondition);
}

async function judgeCoverage(
  coverage: Coverage,
  { counts, supplied }: Execution,
  { context }: Inputs,
): Promise<Problem[]> {
  const { reportCoverage } = await import('./reports/coverage-reports.js');
  const total = await coverage.total(
    counts.map((one) => one.coverage),
    supplied,
  );
  return [reportCoverage(total, context, supplied?.size ? NOTHING_MEASURED : undefined) ?? []].flat();
}

/** The tests as a gate before publishing. False if there are none. */
export async function gate(inputs: Inputs, built: readonly Artifact[]): Promise<boolean> {
  const { settings, log } = inputs.context;
  const verdict = await runTests(inputs, built, inputs.catalog.gating);
  if (!verdict) return false;
  if (hasFailed(verdict) && !settings.ignoreErrors) {
    const { blameSteps } = await import('./blame.js');
    const passOn = async (given: Inputs, artifacts: readonly Artifact[]): Promise<boolean> =>
      (await runTests(given, artifacts, inputs.catalog.gating).catch(() => undefined))?.failed === 0;
    const cause = verdict.failed > 0 ? await blameSteps(inputs, built, passOn) : undefined;
    throw new TestFailure(
      { ...verdict, problems: [...verdict.problems, ...(cause ? [cause] : [])] },
      'Nothing was published.',
    );
  }
  if (hasFailed(verdict)) log.warn({ message: 'Publishing although the tests failed, as --ignore-errors asks.' });
  return true;
}
