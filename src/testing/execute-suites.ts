import type { Inputs, Shipped } from '../bundle/engine/bundler-job.js';
import type { SourceFile } from '../catalog/model.js';
import type { TestResult } from '../runtime/testing/protocol.js';
import { once } from '../support/lazy.js';
import { count } from '../support/values/collections.js';
import type { Coverage } from './coverage.js';
import type { Execution } from './execute.js';
import { Precondition } from './precondition.js';
import type { Reporter } from './reports/mocha-reporter.js';
import { withOwnFrames } from './reports/stack-traces.js';
import type { Listener } from './runners/runner.js';
import { refuseImpossible, runSuite } from './runners/suite.js';
import type { SuiteWork } from './runners/suite-work.js';
import { describeSteps } from './shipped.js';
import { RUNNER_NAMES, type Suite } from './suites.js';

/** Runs suites one after the other, and shows their tests through the reporter. `files` are those that were run. */
export async function executeSuites(
  suites: readonly Suite[],
  inputs: Inputs,
  coverage: Coverage | undefined,
  pick: SuiteWork['choose'],
  precondition = new Precondition(),
  shipped?: Shipped,
): Promise<Execution & { readonly files: readonly SourceFile[] }> {
  const { context } = inputs;
  const { settings, log } = context;
  for (const suite of suites) refuseImpossible(suite, settings);
  const results: TestResult[] = [];
  const counts: Execution['counts'][number][] = [];
  const files: SourceFile[] = [];
  let reporter: Reporter | undefined;
  // This loads, and the other work is done, while the runner starts in its own process.
  const onStart = once(async (): Promise<void> => {
    precondition.start();
    reporter = new (await import('./reports/mocha-reporter.js')).Reporter(settings);
  });
  const note = (text: string): void => precondition.whenMet(() => log.stage('test', text));
  const listener: Listener = (event, { id }) => {
    if (event.type === 'output') precondition.whenMet(() => process.stdout.write(event.text));
    if (event.type === 'end') counts.push({ files: [id, String(counts.length)], coverage: event.coverage ?? {} });
    if (event.type !== 'result') return;
    const result = {
      ...event.result,
      error: event.result.error && withOwnFrames(event.result.error, settings.buildDir),
    };
    results.push(result);
    precondition.whenMet(() => reporter?.add(result));
  };
  for (const suite of suites) {
    const choose: SuiteWork['choose'] = (found) => {
      const chosen = pick(found);
      files.push(...chosen);
      if (chosen.length > 0) {
        const steps = shipped ? `, on the sources ${describeSteps(shipped)}` : '';
        note(`${count(chosen.length, 'file')} of ${suite.owner.name}, with ${RUNNER_NAMES[suite.runner]}${steps}`);
      }
      return chosen;
    };
    await runSuite(
      { suite, inputs, coverage, shipped, choose, note, onStart, signal: precondition.signal },
      listener,
      context,
    );
    await precondition.met();
    if (settings.bail && results.some(({ state }) => state === 'failed')) break;
  }
  await reporter?.end();
  return { results, counts, files };
}
