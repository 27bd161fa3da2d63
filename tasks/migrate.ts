import type { Task } from '../src/run/run.js';

export const migrate: Task<readonly string[]> = {
  name: 'migrate',
  description: "Write a calmjs package's declaration anew, in the native form",
  flags: ['dryRun', 'project', 'sourceRegistry', 'testRegistry'],
  example: 'migrate --package example.package --dry-run',

  async run(run) {
    return (await import('../src/adopt/migrate.js')).migrate(run);
  },
  document: (changed) => ({ ok: true, changed }),
};
