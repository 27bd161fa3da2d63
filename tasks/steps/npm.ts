// The npm packages, for those who read them and for those who only ask whether a build is up to date.
// To look at each installed file takes longer than such a run, so that is put off until a file is to be read.
import { provideNpm, type Npm } from '../../src/npm/install.js';
import type { Checks } from '../../src/npm/managers/stamp.js';
import type { Run, Step } from '../../src/run/run.js';
import { unique } from '../../src/support/values/collections.js';
import { readTsconfigs } from '../../src/transpile/tsconfig.js';
import { registryScan } from '../registry-scan.js';
import { installForTests } from './on-demand.js';
import { usesEngine } from './own-builds.js';

async function provide(run: Run, putOff?: Checks): Promise<Npm> {
  const catalog = await run.need(registryScan);
  const hasOwn = catalog.named.some((one) => one.package.ownBuilds.length > 0);
  const own = hasOwn ? await installForTests(catalog, run) : [];
  await run.claimBuildFolder();
  const npm = await provideNpm(catalog, run, putOff);
  if (await usesEngine(run)) run.log.stage('npm-manifest', npm.outcome);
  return hasOwn ? { ...npm, folders: unique([...npm.folders, ...own]) } : npm;
}

/** Takes an install that is current for whole. */
const presumeNpm: Step<{ npm: Npm; putOff: Checks }> = {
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
