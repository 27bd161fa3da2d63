import type { Inputs } from '../src/bundle/engine/bundler-job.js';
import type { Step, Task } from '../src/run/run.js';
import { count } from '../src/support/collections.js';
import { installNpm, npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';

export const typecheck: Step<void> = {
  async run(run) {
    const [catalog, npm] = [await run.need(registryScan), await run.need(installNpm)];
    const { checkTypes, writeEditorConfig } = await import('../src/transpile/types.js');
    writeEditorConfig(catalog, npm, run.settings);
    if (!run.settings.typecheck) return;
    const checked = await run.log.progress('checking types', () => checkTypes(catalog, npm, run.settings));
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
    const [catalog, npm] = [await run.need(registryScan), await run.need(installNpm)];
    const { transpileCatalog } = await import('../src/streams/transpile.js');
    const stage = await run.log.progress('transpiling', () => transpileCatalog(catalog, run));
    run.log.stage('transpile', count(catalog.files.length, 'file'));
    await run.need(typecheck);
    return { catalog, npm, stage, context: run };
  },
};
