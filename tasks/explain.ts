import type { Task } from '../src/run/run.js';
import { registryScan } from './registry-scan.js';
import { explainName } from './steps/on-demand.js';

export const explain: Task<string> = {
  name: 'explain',
  description: 'Say where a module, npm package or Python package comes from',
  flags: ['name', 'onConflict'],
  follows: [registryScan],
  operand: 'name',
  example: 'explain jquery --package example.package',

  async run(run) {
    const catalog = await run.need(registryScan);
    return explainName(catalog, run.settings);
  },
  show: (text) => text,
  document: (text) => ({ ok: true, text }),
};
