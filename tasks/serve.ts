import { provideParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { serveLive, serveSite } from './steps/on-demand.js';
import { test } from './test.js';
import { CASCADE } from './watch.js';

export const serve: Task<void> = {
  name: 'serve',
  description: 'Serve a test page and the live artifacts, or your own site with --proxy',
  flags: ['proxy', 'port', 'poll', 'stats', 'statsFormat', 'publicPath', 'invenio', 'overlay'],
  follows: [test],
  endless: true,
  example: 'serve --package example.package --port 8787',

  async run(run) {
    const { proxy } = run.settings;
    await provideParts(proxy === undefined ? ['test', 'serve'] : ['serve'], run);
    await (proxy === undefined ? serveLive(run, CASCADE) : serveSite(proxy, run, CASCADE));
  },
};
