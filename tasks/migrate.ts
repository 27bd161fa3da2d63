import type { Task } from '../src/run/run.js';
import { migrateDeclaration } from './steps/on-demand.js';

export const migrate: Task<readonly string[]> = {
  name: 'migrate',
  description: "Write a calmjs package's declaration anew, in the native form",
  flags: ['dryRun', 'project', 'sourceRegistry', 'testRegistry'],
  example: 'migrate --package example.package --dry-run',

  run: migrateDeclaration,
  document: (changed) => ({ ok: true, changed }),
};
