// Tools that only some users need are installed on first use, once for each user of the machine.
import fs from 'node:fs';
import path from 'node:path';
import { inBuild } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import { isFolder, namesIn, realPath } from '../../support/disk/files.js';
import { takeLock } from '../../support/disk/lock.js';
import { canWrite, userCache } from '../../support/disk/user-cache.js';
import { oncePer } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findTool, modulesAround } from '../../support/tools.js';
import { remembered, unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { explainDownload } from '../managers/failures.js';
import { complete, isWhole, takeInventory } from './inventory.js';
import { projectRegistries, SharedInstaller } from './shared-installer.js';

export const PINNED_TOOLS = {
  // Sass 2 dropped functions that Bootstrap 5 and most older stylesheets use.
  sass: '1.109.0',
  less: '4.9.1',
  postcss: '8.5.35',
  'postcss-modules-values': '4.0.0',
  '@tailwindcss/postcss': '4.3.5',
  // Only for a stylesheet written for version 3. Version 4 comes with its plugin.
  tailwindcss: '3.4.19',
  '@rspack/core': '2.3.7',
  '@babel/core': '7.29.21',
  'react-refresh': '0.19.0',
  'oxc-transform': '0.157.0',
  'jasmine-core': '7.0.2',
  jest: '30.5.2',
  'jest-environment-jsdom': '30.5.2',
  vitest: '4.1.12',
  vite: '8.4.4',
  '@babel/plugin-transform-modules-commonjs': '7.29.17',
  '@babel/plugin-transform-react-jsx': '7.29.17',
  typescript: '6.0.3',
  typedoc: '0.28.20',
  jsdoc: '4.0.5',
  'patch-package': '8.0.1',
  lightningcss: '1.33.0',
};

export type ToolName = keyof typeof PINNED_TOOLS;

const INVENTORY = 'inventory.json';

/** Peers, which npm would take at their newest. */
const COMPANIONS: Partial<Record<ToolName, readonly ToolName[]>> = {
  typedoc: ['typescript'],
  'postcss-modules-values': ['postcss'],
  vitest: ['vite'],
  '@babel/plugin-transform-modules-commonjs': ['@babel/core', '@babel/plugin-transform-react-jsx'],
};

/** The folder of a tool: the project's own if it has one, or else ours. `purpose` starts a sentence. */
export async function provideTool(
  name: ToolName,
  purpose: string,
  nodeModules: readonly string[],
  context: Context,
): Promise<string> {
  return findTool(name, nodeModules) ?? cachedTool(name, PINNED_TOOLS[name], purpose, context);
}

export async function cachedTool(name: ToolName, version: string, purpose: string, context: Context): Promise<string> {
  const companions = (COMPANIONS[name] ?? []).map((other) => [other, PINNED_TOOLS[other]] as const);
  const packages = { [name]: version, ...Object.fromEntries(companions) };
  return cached({ label: `${name.replace('/', '+')}@${version}`, packages, legacyPeers: false }, purpose, context);
}

/** The node_modules of packages that are used beside a build's own, and so get no peers. */
export async function cachedPackages(
  packages: Record<string, string>,
  purpose: string,
  context: Context,
): Promise<string> {
  return modulesAround(
    await cached(
      { label: `packages-${fingerprint([packages]).slice(0, 12)}`, packages, legacyPeers: true },
      purpose,
      context,
    ),
  );
}

interface Wanted {
  readonly label: string;
  readonly packages: Record<string, string>;
  readonly legacyPeers: boolean;
}

/** A tool's files are looked over once in a run, however many stylesheets ask for it. */
const providedIn = oncePer<Context, Map<string, Promise<string>>>(() => new Map());

/** Gives the first package's folder. */
function cached(wanted: Wanted, purpose: string, context: Context): Promise<string> {
  return remembered(providedIn(context), wanted.label, () => provide(wanted, purpose, context));
}

/** An install gets its name only once it is whole, so using it takes no lock and writes nothing. */
async function provide(wanted: Wanted, purpose: string, { settings, log }: Context): Promise<string> {
  const { label, packages } = wanted;
  const [name = '', version] = Object.entries(packages)[0] ?? [];
  const stem = `${label}-${process.platform}-${process.arch}`;
  const entryFrom = (registries: string[]): string => `${stem}-${fingerprint([packages, registries]).slice(0, 8)}`;
  // What a project's own registry gave is kept apart. What the user's gave will do for any project.
  const entry = entryFrom(projectRegistries(settings, Object.keys(packages)));
  const homes = [path.join(userCache(), 'tools'), inBuild(settings, 'cache', 'tools')] as const;
  const places = homes.flatMap((home) => unique([entry, entryFrom([])]).map((one) => path.join(home, one)));
  const toolIn = (folder: string): string => realPath(path.join(folder, 'node_modules', name));
  const ready = places.find(isReady);
  if (ready) return toolIn(ready);
  const damaged = places.find(isFolder);
  const needs = `${purpose} needs the npm package ${name} ${version}, which is ${damaged ? `damaged in ${damaged}` : 'not installed'}.`;
  if (!settings.install) {
    throw new WheelpackError('npm', { message: needs, hint: 'Run once without --no-install, and it installs itself.' });
  }

  const locksIn = (home: string): string => path.join(home, '.locks', stem);
  const home = canWrite(homes[0]) && canWrite(locksIn(homes[0])) ? homes[0] : homes[1];
  const folder = path.join(home, entry);
  const release = await takeLock(locksIn(home), () => undefined);
  try {
    if (!isReady(folder)) {
      log.stage('tools', `installing ${name} ${version} in ${home}, ${damaged ? 'since it was damaged' : 'once'}`);
      await install(wanted, folder, `${stem}.partial-`, needs, settings);
    }
    return toolIn(folder);
  } finally {
    release();
  }
}

function isReady(folder: string): boolean {
  return isWhole(path.join(folder, 'node_modules'), path.join(folder, INVENTORY));
}

async function install(
  wanted: Wanted,
  folder: string,
  prefix: string,
  needs: string,
  settings: Settings,
): Promise<void> {
  const { packages: dependencies, legacyPeers } = wanted;
  const home = path.dirname(folder);
  const remove = (one: string): void => fs.rmSync(one, { recursive: true, force: true, maxRetries: 3 });
  // What killed runs left.
  for (const name of namesIn(home).filter((one) => one.startsWith(prefix))) remove(path.join(home, name));
  const partial = path.join(home, `${prefix}${process.pid}`);
  fs.mkdirSync(partial);
  try {
    fs.writeFileSync(path.join(partial, 'package.json'), JSON.stringify({ private: true, dependencies }));
    const request = { scripts: false, locked: false, legacyPeers, copyFolders: false };
    const { ok, output } = await new SharedInstaller(partial, settings, Object.keys(dependencies)).install(request);
    if (!ok) {
      const { message, hint } = explainDownload('Installing it', output);
      throw new WheelpackError('npm', { message: `${needs} ${message}`, hint });
    }
    const modules = path.join(partial, 'node_modules');
    complete(modules, path.join(partial, INVENTORY), takeInventory(modules));
    remove(folder);
    fs.renameSync(partial, folder);
  } finally {
    remove(partial);
  }
}
