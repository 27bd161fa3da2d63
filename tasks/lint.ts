import type { LintOutcome } from '../src/lint/lint.js';
import { provideParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { WheelpackError } from '../src/support/messages/errors.js';
import { count } from '../src/support/values/collections.js';
import { registryScan } from './registry-scan.js';
import { lintCatalog } from './steps/on-demand.js';

export const lint: Task<LintOutcome> = {
  name: 'lint',
  description: 'Lint the named packages, not their dependencies',
  flags: ['buildDir', 'cache'],
  follows: [registryScan],
  example: 'lint --package example.package',

  async run(run) {
    const catalog = await run.need(registryScan);
    await provideParts(['lint'], run);
    await run.claimBuildFolder();
    const outcome = await run.log.progress('linting', () => lintCatalog(catalog, run));
    run.log.stage(
      'lint',
      [count(outcome.files, 'file'), ...(outcome.warnings > 0 ? [count(outcome.warnings, 'warning')] : [])].join(', '),
    );
    return outcome;
  },
  // As a step of a build it may have nothing to do. Asked for by name, it is a check.
  confirm({ files }) {
    if (files > 0) return;
    throw new WheelpackError('lint', {
      message: 'Nothing was linted: the named packages have no scripts that wheelpack bundles.',
      hint: 'See what they declare with "wheelpack registry-scan", and name another with --package. For other scripts, run ESLint itself.',
    });
  },
  document: (outcome) => ({ ok: true, ...outcome }),
};
