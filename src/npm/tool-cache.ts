// Tools that only some users need are installed on first use, once for each user of the machine.
import fs from 'node:fs';
import path from 'node:path';
import { inBuild } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/errors.js';
import { isFile, namesIn, realPath } from '../support/files.js';
import { fingerprint } from '../support/hash.js';
import { takeLock } from '../support/lock.js';
import { findTool, modulesAround, versionAt } from '../support/tools.js';
import { userCache } from '../support/user-cache.js';
import { explainFailure } from './failures.js';
import { Installer } from './installer.js';

export const PINNED_TOOLS = {
  // Sass 2 dropped functions that Bootstrap 5 and most older stylesheets use.
  sass: '1.109.0',
  less: '4.9.1',
  postcss: '8.5.35',
  '@tailwindcss/postcss': '4.3.5',
  // Only for a stylesheet written for version 3. Version 4 comes with its plugin.
  tailwindcss: '3.4.19',
  '@rspack/core': '2.3.7',
  '@babel/core': '7.29.21',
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
};

export type ToolName = keyof typeof PINNED_TOOLS;

/** Peers, which npm would take at their newest. */
const COMPANIONS: Partial<Record<ToolName, readonly ToolName[]>> = {
  typedoc: ['typescript'],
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
  return cached(`${name.replace('/', '+')}@${version}`, packages, false, purpose, context);
}

/** The node_modules of packages that are used beside a build's own, and so get no peers. */
export async function cachedPackages(
  packages: Record<string, string>,
  purpose: string,
  context: Context,
): Promise<string> {
  const first = await cached(`packages-${fingerprint([packages]).slice(0, 12)}`, packages, true, purpose, context);
  return modulesAround(first);
}

/** Gives the first package's folder. An install gets its name only once it is whole, so using it takes no lock. */
async function cached(
  label: string,
  packages: Record<string, string>,
  legacyPeers: boolean,
  purpose: string,
  context: Context,
): Promise<string> {
  const { settings, log } = context;
  const [name = '', version] = Object.entries(packages)[0] ?? [];
  const entry = `${label}-${process.platform}-${process.arch}`;
  const homes = [path.join(userCache(), 'tools'), inBuild(settings, 'cache', 'tools')] as const;
  const inHome = (home: string): string => path.join(home, entry, 'node_modules', name);
  const ready = homes.map(inHome).find((folder) => versionAt(folder));
  if (ready) return realPath(ready);
  const needs = `${purpose} needs the npm package ${name} ${version}`;
  if (!settings.install) {
    const hint = 'Run once without --no-install, and it installs itself.';
    throw new WheelpackError('npm', { message: `${needs}, which is not installed.`, hint });
  }

  const home = isWritable(homes[0]) ? homes[0] : homes[1];
  const release = await takeLock(path.join(home, '.locks', entry), () => undefined);
  try {
    if (!versionAt(inHome(home))) {
      log.stage('tools', `installing ${name} ${version} in ${home}, once`);
      await install(packages, legacyPeers, path.join(home, entry), needs, settings);
    }
    return realPath(inHome(home));
  } finally {
    release();
  }
}

async function install(
  dependencies: object,
  legacyPeers: boolean,
  folder: string,
  needs: string,
  settings: Settings,
): Promise<void> {
  const [home, entry] = [path.dirname(folder), path.basename(folder)];
  // What killed runs left, and an install that has been damaged since.
  for (const name of namesIn(home).filter((one) => one === entry || one.startsWith(`${entry}.partial-`))) {
    fs.rmSync(path.join(home, name), { recursive: true, force: true, maxRetries: 3 });
  }
  const partial = `${folder}.partial-${process.pid}`;
  fs.mkdirSync(partial);
  try {
    fs.writeFileSync(path.join(partial, 'package.json'), JSON.stringify({ private: true, dependencies }));
    const npmrc = [settings.workingDir, ...settings.project].map((one) => path.join(one, '.npmrc')).find(isFile);
    const request = { scripts: false, locked: false, legacyPeers, copyFolders: false };
    const { ok, output } = await new Installer('npm', undefined, partial, npmrc ?? '', settings).install(request);
    if (!ok) {
      const { message } = explainFailure('Installing it', output, { hint: '' });
      throw new WheelpackError('npm', {
        message: `${needs}, which is not installed. ${message}`,
        hint: 'It is downloaded once from the npm registry. Check the network, and any registry or proxy in .npmrc.',
      });
    }
    fs.renameSync(partial, folder);
  } finally {
    fs.rmSync(partial, { recursive: true, force: true });
  }
}

/** In a container, the home folder is often missing or read-only. */
function isWritable(folder: string): boolean {
  try {
    fs.mkdirSync(folder, { recursive: true });
    fs.accessSync(folder, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
