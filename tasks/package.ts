import { bundledAmong, type Artifact } from '../src/bundle/artifact.js';
import { clashesAmong } from '../src/bundle/output/name-clashes.js';
import type { Run, Task } from '../src/run/run.js';
import { displayPath } from '../src/support/messages/errors.js';
import { artifact, tested } from './artifact.js';
import { bundle } from './bundle.js';
import { registryScan } from './registry-scan.js';
import {
  checkDestination,
  checkShipped,
  linkExtensions,
  ship,
  withoutExcluded,
  writeStats,
} from './steps/on-demand.js';
import { clearReports } from './steps/test-reports.js';

export const packageTask: Task<readonly string[]> = {
  name: 'package',
  description: 'Put the artifacts in the Python package, and build its wheel and sdist',
  flags: ['wheel', 'inPlace', 'check', 'pin', 'publish'],
  follows: [artifact],
  example: 'package --minify',

  async run(run) {
    if (run.settings.check) return (await checkOnly(run), []);
    await run.need(clearReports);
    const catalog = await run.need(registryScan);
    await checkDestination(catalog, run.settings);
    const built = await run.need(tested);
    await publishToo(built, run);
    const artifacts = await withoutExcluded(built, catalog);
    if (clashesAmong(artifacts).length === 0 || !run.settings.publish) {
      await writeStats(artifacts, catalog, run.settings);
    }
    const written = await ship(artifacts, catalog, run);
    if (run.settings.inPlace) written.push(...(await linkExtensions(catalog)));
    run.log.stage('package', ['wrote', ...written.map(displayPath)].join('\n  '));
    return written;
  },
  document: (written) => ({ ok: true, written }),
};

async function checkOnly(run: Run): Promise<void> {
  const catalog = await run.need(registryScan);
  await checkDestination(catalog, run.settings);
  await checkShipped(await withoutExcluded(await run.need(bundle), catalog), catalog, run);
  run.log.stage('package', 'the shipped artifacts are up to date');
}

/** Each package has a folder of its own to ship in, but `<out>` is one for all. */
async function publishToo(artifacts: readonly Artifact[], run: Run): Promise<void> {
  const { settings, log } = run;
  const allStay = artifacts.length > 0 && bundledAmong(artifacts).length === 0;
  const [clash] = clashesAmong(artifacts);
  if (!settings.publish || allStay) return;
  if (!clash) await run.need(artifact);
  else log.stage('artifact', `not published in ${displayPath(settings.out)}, as several are named ${clash.name}`);
}
