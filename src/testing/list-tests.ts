// Loads the test files, for the names of their tests, and runs none of those.
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { totalsOf } from '../runtime/testing/totals.js';
import { executeSuites } from './execute-suites.js';
import { executeTests } from './execute.js';
import { prepareTests, sharder, testsOf } from './prepare.js';
import type { Verdict } from './run-tests.js';
import { wantsBrowser } from './runners/runner.js';
import { readSubject } from './subjects.js';

/** Only a result that has failed says more than a name. Undefined if there is no test file. */
export async function listTests(inputs: Inputs): Promise<Verdict | undefined> {
  const { settings } = inputs.context;
  const { bundled, suites } = testsOf(inputs);
  const shard = sharder(settings.shard);
  const files = shard.pick(bundled);
  const others = await executeSuites(suites, inputs, undefined, shard.pick);
  const results = [...others.results];
  if (files.length > 0) {
    const subjects = settings.artifact.map(readSubject);
    const prepared = await prepareTests({ files, subjects, inBrowser: wantsBrowser(settings) }, inputs);
    results.push(...(await executeTests(prepared, inputs)).results);
  }
  if (shard.seen() === 0 && results.length === 0) return undefined;
  const all = [...files, ...others.files];
  const isEmpty = all.length > 0 && results.length === 0;
  return {
    ...totalsOf(results),
    results,
    files: Object.fromEntries(all.map(({ id, path }) => [id, path])),
    problems: isEmpty ? [{ message: 'The test files define no test.', hint: 'Add one with it(…).' }] : [],
  };
}
