import type { Cascade } from '../src/dev/loop.js';
import { provideTestParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { build } from './build.js';
import { registryScan } from './registry-scan.js';
import { watchEdits } from './steps/on-demand.js';
import { test } from './test.js';
import { transpile } from './transpile.js';

export const CASCADE: Cascade = { scan: registryScan, transpile, build };

export const watch: Task<void> = {
  name: 'watch',
  description: 'After each edit, rerun the tests that it reaches',
  flags: ['poll', 'inPlace', 'stats', 'publicPath', 'ignoreErrors', 'invenio', 'overlay'],
  follows: [test],
  endless: true,
  example: 'watch --package example.package --coverage',

  async run(run) {
    await provideTestParts(run);
    await watchEdits(run, CASCADE);
  },
};
