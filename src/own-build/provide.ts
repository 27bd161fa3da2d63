// Brings together all that an own build's script, or its tests, need in order to run.
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import type { Environment } from '../python/environments/environment.js';
import type { Run } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import { isFolder, isWithin } from '../support/disk/files.js';
import { unique } from '../support/values/collections.js';
import { claimFor } from './claim.js';
import { FrontEnd } from './front-end.js';
import { installInPlace } from './install.js';
import { provideBuildRequirements } from './python-programs.js';
import { testsNeedPackages } from './test-files.js';
import { provideToolchain, pythonFolders, type Toolchain } from './toolchain.js';

/** Gives the node_modules folders that its files find packages in, nearest first. */
export async function installPackages(frontEnd: FrontEnd, context: Context): Promise<string[]> {
  for (const folder of frontEnd.installs) {
    await installInPlace(await provideToolchain(frontEnd, folder, context), context);
  }
  return [frontEnd.build.folder, ...frontEnd.installs].map((folder) => path.join(folder, 'node_modules'));
}

/** The same for all of the named projects' builds, since their tests import from there. */
export async function installForTests(catalog: Catalog, run: Run): Promise<string[]> {
  await claimFor(catalog, run);
  const folders: string[] = [];
  const { test, given } = run.settings;
  for (const build of catalog.named.flatMap((one) => one.package.ownBuilds)) {
    if ((build.isExtension && !test && given.has('test')) || !(await testsNeedPackages(build))) continue;
    folders.push(...(await installPackages(new FrontEnd(build), run)));
  }
  return unique(folders).filter(isFolder);
}

/** Node and the package managers alone. */
export function npmTools(frontEnd: FrontEnd, context: Context): Promise<Toolchain> {
  const { folder } = frontEnd.build;
  return provideToolchain(frontEnd, frontEnd.installs.find((one) => isWithin(folder, one)) ?? folder, context);
}

export async function allTools(frontEnd: FrontEnd, environment: Environment, context: Context): Promise<Toolchain> {
  const [modules, required] = await Promise.all([
    installPackages(frontEnd, context),
    provideBuildRequirements(frontEnd.build.root, environment, context),
  ]);
  const installed = frontEnd.build.command ? modules.map((folder) => path.join(folder, '.bin')) : [];
  return (await npmTools(frontEnd, context)).with(...required, ...pythonFolders(environment, context), ...installed);
}
