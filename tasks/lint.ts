import { provideParts } from '../src/npm/own-parts.js';
import type { LintOutcome } from '../src/lint/lint.js';
import type { Task } from '../src/run/run.js';
import { count } from '../src/support/collections.js';
import { registryScan } from './registry-scan.js';

export const lint: Task<LintOutcome> = {
  name: 'lint',
  description: 'Lint the named packages, not their dependencies',
  flags: ['buildDir', 'cache'],
  follows: [registryScan],
  example: 'lint --package example.package',

  async run(run) {
    const catalog = await run.need(registryScan);
    await provideParts(['lint'], run);
    const { lintCatalog } = await import('../src/lint/lint.js');
    await run.claimBuildFolder();
    const outcome = await run.log.progress('linting', () => lintCatalog(catalog, run));
    run.log.stage(
      'lint',
      [count(outcome.files, 'file'), ...(outcome.warnings > 0 ? [count(outcome.warnings, 'warning')] : [])].join(', '),
    );
    return outcome;
  },
  document: (outcome) => ({ ok: true, ...outcome }),
};
