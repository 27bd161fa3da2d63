import type { Task } from '../src/run/run.js';
import { initProject, ownRequirement } from './steps/on-demand.js';

export const init: Task<readonly string[]> = {
  name: 'init',
  description: 'Declare the front end that a project has, or start one',
  flags: ['template', 'dryRun', 'buildHook', 'withGulpfile', 'translate', 'compare', 'project'],
  example: 'init --dry-run',

  async run(run) {
    const requirement = run.settings.buildHook ? await ownRequirement() : undefined;
    return initProject(run, requirement);
  },
  document: (changed) => ({ ok: true, changed }),
};
