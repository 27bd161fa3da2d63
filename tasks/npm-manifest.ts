import { provideNpm, type Npm } from '../src/npm/install.js';
import { formatManifest, viewManifest } from '../src/npm/manifest.js';
import { mergeNpm } from '../src/npm/merge.js';
import type { Checks } from '../src/npm/stamp.js';
import type { Run, Step, Task } from '../src/run/run.js';
import { unique } from '../src/support/collections.js';
import type { JsonObject } from '../src/support/json.js';
import { usesEngine } from './own-build.js';
import { registryScan } from './registry-scan.js';

async function provide(run: Run, putOff?: Checks): Promise<Npm> {
  const catalog = await run.need(registryScan);
  const hasOwn = catalog.named.some((one) => one.package.ownBuilds.length > 0);
  const own = hasOwn ? await (await import('../src/own-build/provide.js')).installForTests(catalog, run) : [];
  await run.claimBuildFolder();
  const npm = await provideNpm(catalog, run, putOff);
  if (await usesEngine(run)) run.log.stage('npm-manifest', npm.outcome);
  return hasOwn ? { ...npm, folders: unique([...npm.folders, ...own]) } : npm;
}

/** Takes an install that is current for whole, which is enough to tell that a build is up to date. */
export const presumeNpm: Step<{ npm: Npm; putOff: Checks }> = {
  async run(run) {
    const putOff: Checks = [];
    return { npm: await provide(run, putOff), putOff };
  },
};

export const installNpm: Step<Npm> = {
  async run(run) {
    if (!run.has(presumeNpm)) return provide(run);
    const { npm, putOff } = await run.need(presumeNpm);
    return putOff.every((isWhole) => isWhole()) ? npm : provide(run);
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
    const manifest = viewManifest(catalog, mergeNpm(catalog, settings), settings);
    if (settings.view && !settings.json) log.document(formatManifest(manifest));
    else if (settings.init && !settings.view) {
      log.stage('npm-manifest', (await import('../src/npm/init.js')).writeProjectManifest(manifest, settings));
    } else if (!settings.view) await run.need(installNpm);
    return manifest;
  },
  document: (manifest) => manifest,
};
