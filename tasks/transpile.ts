import type { Inputs } from '../src/bundle/engine/bundler-job.js';
import { extensionsIn } from '../src/catalog/model.js';
import type { Step, Task } from '../src/run/run.js';
import { count } from '../src/support/values/collections.js';
import { checkTypes, writeEditorConfig } from '../src/transpile/types.js';
import { npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';
import { prepareCompiler, presumedNpm } from './steps/npm.js';
import { transpileCatalog } from './steps/on-demand.js';
import { ownBuilds, usesEngine } from './steps/own-builds.js';

export const typecheck: Step<void> = {
  async run(run) {
    const catalog = await run.need(registryScan);
    const npm = await (run.settings.typecheck ? run.need(prepareCompiler) : presumedNpm(run));
    writeEditorConfig(catalog, npm, run.settings);
    if (!run.settings.typecheck) return;
    // An extension's types are checked as it is built.
    if (extensionsIn(catalog).length > 0 && !(await usesEngine(run))) return void (await run.need(ownBuilds));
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
    const stage = await run.log.progress('transpiling', () => transpileCatalog(catalog, run));
    run.onRelease(() => stage.putTestsAway());
    if (await usesEngine(run)) run.log.stage('transpile', count(catalog.files.length, 'file'));
    await run.need(typecheck);
    return { catalog, npm, stage, context: run };
  },
};
