// Loads the test files, for the names of their tests, and runs none of those.
import path from 'node:path';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { RecordFile } from '../own-build/record.js';
import { totalsOf } from '../runtime/testing/totals.js';
import { realPath } from '../support/disk/files.js';
import { executeTests } from './execute.js';
import { executeSuites } from './execute-suites.js';
import { prepareTests, sharder, testsOf } from './prepare.js';
import { hasFailed, type Verdict } from './run-tests.js';
import { wantsBrowser } from './runners/runner.js';
import { readSubject } from './subjects.js';

/**
 * Only a result that has failed says more than a name. Undefined if there is no test file.
 * A project's own build is run only where the tests may be, or may import, what it writes.
 */
export async function listTests(inputs: Inputs, runOwnBuilds: () => Promise<unknown>): Promise<Verdict | undefined> {
  const builds = inputs.catalog.named.flatMap((one) => one.package.ownBuilds);
  const verdict = await load(inputs);
  if (builds.length === 0) return verdict;
  const outputs = new Set(
    builds.flatMap((build) => {
      const names = new RecordFile(build, inputs.context.settings).read()?.outputs.keys() ?? [];
      return [...names].map((name) => realPath(path.resolve(build.root, name)));
    }),
  );
  const isOutput = (file: string): boolean => outputs.has(realPath(file));
  if (verdict && !hasFailed(verdict) && !Object.values(verdict.files).some(isOutput)) return verdict;
  await runOwnBuilds();
  return load(inputs);
}

async function load(inputs: Inputs): Promise<Verdict | undefined> {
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
