import { asPublished, bundledAmong, type Artifact } from '../src/bundle/artifact.js';
import { refuseClashes } from '../src/bundle/output/name-clashes.js';
import type { Step, Task } from '../src/run/run.js';
import { displayPath } from '../src/support/messages/errors.js';
import { build } from './build.js';
import { registryScan } from './registry-scan.js';
import { describeSizes, findSuites, gate, publish, sizesOf } from './steps/on-demand.js';
import { clearReports, noteUnmeasured } from './steps/test-reports.js';
import { test } from './test.js';
import { transpile } from './transpile.js';

/** The artifacts, once the tests have let them through. */
export const tested: Step<readonly Artifact[]> = {
  async run(run) {
    const artifacts = await run.need(build);
    if (!run.settings.test) return (noteUnmeasured(run), artifacts);
    const catalog = await run.need(registryScan);
    const { suites, bundled } = await findSuites(catalog.gating, catalog, run.settings);
    const ran = suites.length + bundled.length > 0 && (await gate(await run.need(transpile), artifacts));
    if (!ran) {
      const names = catalog.gating.map(({ name }) => name).join(', ');
      run.log.stage('test', `no tests are declared by ${names}, so none were run`);
      noteUnmeasured(run);
    }
    return artifacts;
  },
};

export const artifact: Task<readonly Artifact[]> = {
  name: 'artifact',
  description: 'Build and test, then publish the artifacts in <out>',
  flags: ['out', 'test', 'ignoreErrors', 'stats', 'statsFormat', 'publicPath', 'invenio', 'overlay'],
  follows: [test],
  example: 'artifact --package example.package --minify',

  async run(run) {
    const { settings, log } = run;
    await run.need(clearReports);
    refuseClashes(asPublished(await run.need(build), settings));
    const artifacts = asPublished(await run.need(tested), settings);
    await publish(artifacts, await run.need(registryScan), settings);
    const where =
      bundledAmong(artifacts).length > 0 ? `published in ${displayPath(settings.out)}` : 'left where they were built';
    log.stage('artifact', `${where}\n${await describeSizes(artifacts, settings.out)}`);
    return artifacts;
  },
  document: async (artifacts, { settings }) => ({ ok: true, artifacts: await sizesOf(artifacts, settings.out) }),
};
