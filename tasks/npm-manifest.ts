import { formatManifest, viewManifest } from '../src/npm/merging/manifest.js';
import { mergeNpm } from '../src/npm/merging/merge.js';
import type { Task } from '../src/run/run.js';
import type { JsonObject } from '../src/support/values/json.js';
import { registryScan } from './registry-scan.js';
import { installNpm } from './steps/npm.js';
import { writeProjectManifest } from './steps/on-demand.js';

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
      log.stage('npm-manifest', await writeProjectManifest(manifest, settings));
    } else if (!settings.view) await run.need(installNpm);
    return manifest;
  },
  document: (manifest) => manifest,
};
