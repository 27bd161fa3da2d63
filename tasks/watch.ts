import type { Cascade } from '../src/dev/loop.js';
import { provideTestParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { build } from './build.js';
import { bundle } from './bundle.js';
import { registryScan } from './registry-scan.js';
import { presumedNpm } from './steps/npm.js';
import { watchEdits } from './steps/on-demand.js';
import { ownBuilds, usesEngine } from './steps/own-builds.js';
import { test } from './test.js';
import { transpile } from './transpile.js';

export const CASCADE: Cascade = {
  scan: registryScan,
  transpile,
  ownBuilds,
  bundle,
  build,
  usesEngine,
  npm: presumedNpm,
};

export const watch: Task<void> = {
  name: 'watch',
  description: 'After each edit, rerun the tests that it reaches',
  flags: ['poll', 'inPlace', 'stats', 'statsFormat', 'publicPath', 'ignoreErrors', 'invenio', 'overlay'],
  follows: [test],
  endless: true,
  example: 'watch --package example.package --coverage',

  async run(run) {
    await provideTestParts(run);
    await watchEdits(run, CASCADE);
  },
};
