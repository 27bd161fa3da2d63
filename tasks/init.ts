import type { Task } from '../src/run/run.js';

export const init: Task<readonly string[]> = {
  name: 'init',
  description: 'Declare the front end that a project has, or start one',
  flags: ['dryRun', 'withGulpfile', 'project'],
  example: 'init --dry-run',

  async run(run) {
    return (await import('../src/adopt/init.js')).init(run);
  },
  document: (changed) => ({ ok: true, changed }),
};
