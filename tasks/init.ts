import type { Task } from '../src/run/run.js';

export const init: Task<readonly string[]> = {
  name: 'init',
  description: 'Declare the front end that a project has, or start one',
  flags: ['dryRun', 'buildHook', 'withGulpfile', 'translate', 'compare', 'project'],
  example: 'init --dry-run',

  async run(run) {
    const requirement = run.settings.buildHook
      ? await (await import('../src/adopt/own-requirement.js')).ownRequirement()
      : undefined;
    return (await import('../src/adopt/init.js')).init(run, requirement);
  },
  document: (changed) => ({ ok: true, changed }),
};
