import { provideParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { serveLive } from './steps/on-demand.js';
import { test } from './test.js';
import { CASCADE } from './watch.js';

export const serve: Task<void> = {
  name: 'serve',
  description: 'Serve a test page, the live artifacts and a map of their size',
  flags: ['port', 'poll'],
  follows: [test],
  endless: true,
  example: 'serve --package example.package --port 8787',

  async run(run) {
    await provideParts(['test'], run);
    await serveLive(run, CASCADE);
  },
};
