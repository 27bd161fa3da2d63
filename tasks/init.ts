import type { Task } from '../src/run/run.js';

export const init: Task<readonly string[]> = {
  name: 'init',
  description: 'Set a Python project up, with a first module and its test',
  flags: ['dryRun', 'withGulpfile', 'project'],
  example: 'init --dry-run',

  async run(run) {
    return (await import('../src/adopt/init.js')).init(run);
  },
  document: (changed) => ({ ok: true, changed }),
};
