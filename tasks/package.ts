import { bundledAmong } from '../src/bundle/artifact.js';
import { clashesAmong } from '../src/bundle/output/name-clashes.js';
import { displayPath } from '../src/support/errors.js';
import type { Task } from '../src/run/run.js';
import { artifact, tested } from './artifact.js';
import { bundle } from './bundle.js';
import { registryScan } from './registry-scan.js';
import { clearReports } from './test.js';

export const packageTask: Task<readonly string[]> = {
  name: 'package',
  description: 'Put the artifacts in the Python package, and build its wheel and sdist',
  flags: ['wheel', 'inPlace', 'check', 'pin', 'publish'],
  follows: [artifact],
  example: 'package --minify',

  async run(run) {
    if (!run.settings.check) await run.need(clearReports);
    const catalog = await run.need(registryScan);
    const { checkDestination, checkShipped, ship } = await import('../src/publish/package.js');
    checkDestination(catalog, run.settings);
    if (run.settings.check) {
      await checkShipped(await run.need(bundle), catalog, run);
      run.log.stage('package', 'the shipped artifacts are up to date');
      return [];
    }
    const artifacts = await run.need(tested);
    const { writeStats } = await import('../src/publish/publish.js');
    // Each package has a folder of its own to ship in, but <out> is one for all.
    const [clash] = clashesAmong(artifacts);
    if (clash && run.settings.publish) {
      run.log.stage(
        'artifact',
        `not published in ${displayPath(run.settings.out)}, as several are named ${clash.name}`,
      );
    } else if (run.settings.publish && (artifacts.length === 0 || bundledAmong(artifacts).length > 0))
      await run.need(artifact);
    else writeStats(artifacts, catalog, run.settings);
    const written = await ship(artifacts, catalog, run);
    run.log.stage('package', ['wrote', ...written.map(displayPath)].join('\n  '));
    return written;
  },
  document: (written) => ({ ok: true, written }),
};
