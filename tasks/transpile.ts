import type { Inputs } from '../src/bundle/engine/bundler-job.js';
import type { Npm } from '../src/npm/install.js';
import type { Run, Step, Task } from '../src/run/run.js';
import { count } from '../src/support/collections.js';
import { readTsconfigs } from '../src/transpile/tsconfig.js';
import { checkTypes, writeEditorConfig } from '../src/transpile/types.js';
import { installNpm, npmManifest, presumeNpm } from './npm-manifest.js';
import { usesEngine } from './own-build.js';
import { registryScan } from './registry-scan.js';

async function withSettingsFrom(npm: Npm, run: Run): Promise<Npm> {
  const catalog = await run.need(registryScan);
  catalog.reads.add(...npm.read);
  readTsconfigs(catalog, npm.folders, run);
  return npm;
}

/** What compiling needs beside the catalog: the npm packages, and the settings that may come from them. */
export const prepareCompiler: Step<Npm> = {
  async run(run) {
    const presumed = run.has(presumeCompiler) ? await run.need(presumeCompiler) : undefined;
    const npm = await run.need(installNpm);
    return npm === presumed ? npm : withSettingsFrom(npm, run);
  },
};

/** The same, where the npm packages may be damaged, and undefined if that gets in the way. */
const presumeCompiler: Step<Npm | undefined> = {
  run: async (run) => withSettingsFrom((await run.need(presumeNpm)).npm, run).catch(() => undefined),
};

/** For work that reads no npm package. */
export async function presumedNpm(run: Run): Promise<Npm> {
  const isKnown = run.has(prepareCompiler) || run.has(installNpm);
  return (isKnown ? undefined : await run.need(presumeCompiler)) ?? run.need(prepareCompiler);
}

export const typecheck: Step<void> = {
  async run(run) {
    const catalog = await run.need(registryScan);
    const npm = await (run.settings.typecheck ? run.need(prepareCompiler) : presumedNpm(run));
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
    run.onRelease(() => stage.putTestsAway());
    if (await usesEngine(run)) run.log.stage('transpile', count(catalog.files.length, 'file'));
    await run.need(typecheck);
    return { catalog, npm, stage, context: run };
  },
};
