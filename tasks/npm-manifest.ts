import type { Npm } from '../src/npm/install.js';
import type { Step, Task } from '../src/run/run.js';
import type { JsonObject } from '../src/support/json.js';
import { registryScan } from './registry-scan.js';

export const installNpm: Step<Npm> = {
  async run(run) {
    const [catalog, { provideNpm }] = await Promise.all([run.need(registryScan), import('../src/npm/install.js')]);
    await run.claimBuildFolder();
    const npm = await provideNpm(catalog, run);
    run.log.stage('npm-manifest', npm.outcome);
    return npm;
  },
};

export const npmManifest: Task<JsonObject> = {
  name: 'npm-manifest',
  description: 'Merge npm dependencies along the Python graph, and install them',
  flags: [
    'view',
    'init',
    'merge',
    'overwrite',
    'explicit',
    'production',
    'development',
    'onConflict',
    'packageManager',
    'frozen',
    'allowScripts',
    'install',
    'buildDir',
  ],
  follows: [registryScan],
  example: 'npm-manifest --package example.package --view',

  async run(run) {
    const { settings, log } = run;
    const catalog = await run.need(registryScan);
    const [{ mergeNpm }, { formatManifest, viewManifest }] = await Promise.all([
      import('../src/npm/merge.js'),
      import('../src/npm/manifest.js'),
    ]);
    const manifest = viewManifest(catalog, mergeNpm(catalog, settings), settings);
    if (settings.view && !settings.json) log.document(formatManifest(manifest));
    else if (settings.init && !settings.view) {
      log.stage('npm-manifest', (await import('../src/npm/init.js')).writeProjectManifest(manifest, settings));
    } else if (!settings.view) await run.need(installNpm);
    return manifest;
  },
  document: (manifest) => manifest,
};
