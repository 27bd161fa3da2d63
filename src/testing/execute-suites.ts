import type { Inputs } from '../bundle/engine/bundler-job.js';
import type { SourceFile } from '../catalog/model.js';
import type { TestResult } from '../runtime/testing/protocol.js';
import { count } from '../support/collections.js';
import type { Coverage } from './coverage.js';
import type { Execution } from './execute.js';
import { Reporter } from './reports/mocha-reporter.js';
import { withOwnFrames } from './reports/stack-traces.js';
import type { Listener } from './runners/runner.js';
import { refuseImpossible, runSuite, type SuiteWork } from './runners/suite.js';
import { RUNNER_NAMES, type Suite } from './suites.js';

/** Runs suites one after the other, and shows their tests through the reporter. `files` are those that were run. */
export async function executeSuites(
  suites: readonly Suite[],
  inputs: Inputs,
  coverage: Coverage | undefined,
  pick: SuiteWork['choose'],
): Promise<Execution & { readonly files: readonly SourceFile[] }> {
  const { context } = inputs;
  const { settings, log } = context;
  for (const suite of suites) refuseImpossible(suite, settings);
  const results: TestResult[] = [];
  const counts: Execution['counts'][number][] = [];
  const files: SourceFile[] = [];
  let reporter: Reporter | undefined;
  const listener: Listener = (event, { id }) => {
    if (event.type === 'output') process.stdout.write(event.text);
    if (event.type === 'end') counts.push({ files: [id, String(counts.length)], coverage: event.coverage ?? {} });
    if (event.type !== 'result') return;
    const result = {
      ...event.result,
      error: event.result.error && withOwnFrames(event.result.error, settings.buildDir),
    };
    results.push(result);
    (reporter ??= new Reporter(settings)).add(result);
  };
  for (const suite of suites) {
    const choose: SuiteWork['choose'] = (found) => {
      const chosen = pick(found);
      files.push(...chosen);
      if (chosen.length > 0) {
        log.stage('test', `${count(chosen.length, 'file')} of ${suite.owner.name}, with ${RUNNER_NAMES[suite.runner]}`);
      }
      return chosen;
    };
    await runSuite({ suite, inputs, coverage, choose }, listener, context);
    if (settings.bail && results.some(({ state }) => state === 'failed')) break;
  }
  await reporter?.end();
  return { results, counts, files };
}
