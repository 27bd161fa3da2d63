import type { Inputs } from '../src/bundle/engine/bundler-job.js';
import type { Npm } from '../src/npm/install.js';
import type { Step, Task } from '../src/run/run.js';
import { count } from '../src/support/collections.js';
import { installNpm, npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';

/** What compiling needs beside the catalog: the npm packages, and the settings that may come from them. */
export const prepareCompiler: Step<Npm> = {
  async run(run) {
    const [catalog, npm] = await Promise.all([run.need(registryScan), run.need(installNpm)]);
    catalog.reads.add(...npm.read);
    (await import('../src/transpile/tsconfig.js')).readTsconfigs(catalog, npm.folders, run);
    return npm;
  },
};

export const typecheck: Step<void> = {
  async run(run) {
    const [catalog, npm] = [await run.need(registryScan), await run.need(prepareCompiler)];
    const { checkTypes, writeEditorConfig } = await import('../src/transpile/types.js');
    writeEditorConfig(catalog, npm, run.settings);
    if (!run.settings.typecheck) return;
    const checked = await run.log.progress('checking types', () => checkTypes(catalog, npm, run));
    run.log.stage('typecheck', count(checked, 'file'));
  },
};

export const transpile: Task<Inputs> = {
  name: 'transpile',
  description: 'Compile the modules into <build-dir>/modules',
  flags: ['target', 'babel', 'typecheck'],
  follows: [npmManifest],
  example: 'transpile --package example.package --typecheck',

  async run(run) {
    const [catalog, npm] = [await run.need(registryScan), await run.need(prepareCompiler)];
    const { transpileCatalog } = await import('../src/streams/transpile.js');
    const stage = await run.log.progress('transpiling', () => transpileCatalog(catalog, run));
    run.log.stage('transpile', count(catalog.files.length, 'file'));
    await run.need(typecheck);
    return { catalog, npm, stage, context: run };
  },
};
