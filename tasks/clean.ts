import type { Task } from '../src/run/run.js';
import { displayPath } from '../src/support/messages/errors.js';
import { listed } from '../src/support/values/collections.js';
import { removeOurFiles } from './steps/on-demand.js';

export const clean: Task<readonly string[]> = {
  name: 'clean',
  description: 'Remove the build folder, and the artifacts that we published in <out>',
  flags: ['out', 'buildDir', 'invenio'],
  example: 'clean',

  async run(run) {
    await run.release(this);
    const removed = await removeOurFiles(run);
    run.log.stage(
      'clean',
      removed.length > 0 ? `removed ${listed(removed.map(displayPath), 20)}` : 'nothing to remove',
    );
    return removed;
  },
  document: (removed) => ({ ok: true, removed }),
};
