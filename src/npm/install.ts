import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { inBuild } from '../run/build-folder.js';
import type { Catalog } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/errors.js';
import { count } from '../support/collections.js';
import { entriesOf, isFolder, readBytes, realPath, statOf } from '../support/files.js';
import { fingerprint } from '../support/hash.js';
import { dig, entriesAt, formatJson, peekJson, textAt } from '../support/json.js';
import { plainPath } from '../support/plain-path.js';
import { npmNameOf, versionAt } from '../support/tools.js';
import { replaceFile } from '../support/write.js';
import { LockFile, type LockEntry } from './lock-file.js';
import { installManifest, wantedBy, type InstallManifest } from './manifest.js';
import { mergeNpm, valuesOf, type Merged } from './merge.js';
import { isMetBy, localPathOf } from './ranges.js';
import { runInstaller } from './run-installer.js';

/** The npm packages that a build can use. */
export interface Npm {
  readonly merged: Merged;
  /** The node_modules folders that imports are looked up in, in order. */
  readonly folders: readonly string[];
  readonly outcome: string;
  /** The user's files and folders that were read or looked for. */
  readonly read: readonly string[];
}

/** Makes sure that the merged npm dependencies are installed, and installs them only if they are not. */
export async function provideNpm(catalog: Catalog, context: Context): Promise<Npm> {
  const { settings, log } = context;
  const merged = mergeNpm(catalog, settings);
  const manifest = installManifest(merged, settings);
  replaceFile(inBuild(settings, 'package.json'), formatJson(manifest));

  const [ours, projects] = [
    inBuild(settings, 'node_modules'),
    plainPath(path.join(settings.workingDir, 'node_modules')),
  ];
  const wanted = wantedBy(manifest);
  const summary = count(wanted.length, 'npm package');
  const lockFile = new LockFile(catalog, settings);
  const read = [lockFile.file, path.join(settings.workingDir, '.npmrc')];
  const result = (folders: string[], outcome: string): Npm => ({
    merged,
    folders: [...folders, projects].filter(isFolder),
    outcome,
    read,
  });
  if (!settings.install) return result([ours], `${summary}, install skipped`);
  if (wanted.length === 0) return result([], 'no npm packages');

  const entry = lockFile.read();
  const locked = entry?.packageManager === settings.packageManager && isDeepStrictEqual(entry.manifest, manifest);
  const stampFile = path.join(ours, '.wheelpack-stamp');
  const stamp = readBytes(stampFile)?.toString();
  const local = localDependencies(wanted, settings.buildDir);
  const stampOf = (lock: unknown): string =>
    fingerprint([manifest, settings.packageManager, settings.allowScripts, lock, local]);
  const required = wanted.filter(([name]) => !Object.hasOwn(manifest.optionalDependencies, name));

  // A node_modules that someone else filled will do, unless a lock is waiting to be brought up to date.
  if (locked || !entry) {
    const aliased = [...valuesOf(merged.aliases).values()]
      .map(npmNameOf)
      .filter((name) => !isPythonPath(name, catalog));
    if (meets(projects, wanted, manifest, entry) && aliased.every((name) => isFolder(path.join(projects, name)))) {
      return result([], `${summary}, found in ./node_modules`);
    }
    const intact = stamp === stampOf(entry?.lock) && required.every(([name]) => versionAt(path.join(ours, name)));
    if (intact || (stamp === undefined && meets(ours, required, manifest, entry))) {
      return result([ours], `${summary}, up to date`);
    }
  }
  if (settings.frozen && !locked) throw outOfDate(lockFile.file, entry, manifest);

  // An empty stamp marks an install under way. Whatever a killed one left behind cannot be trusted.
  if (stamp === '') fs.rmSync(ours, { recursive: true, force: true });
  for (const name of local.keys()) fs.rmSync(path.join(ours, name), { recursive: true, force: true });
  const legacyPeers = catalog.packages.every(({ npm }) => npm.every((declaration) => declaration.ignoresPeers));
  const previous = entry?.packageManager === settings.packageManager ? entry.lock : undefined;
  replaceFile(stampFile, '');
  const lock = await log.progress(`installing ${summary}`, () =>
    runInstaller({ manifest, merged, previous, locked, legacyPeers }, settings),
  );
  if (!locked && !settings.check) lockFile.write({ packageManager: settings.packageManager, manifest, lock });
  replaceFile(stampFile, stampOf(locked ? entry.lock : lock));
  return result([ours], `${summary} installed`);
}

/** A dependency on a local folder is copied, and changes with no change of version. Gives each a signature. */
function localDependencies(wanted: readonly [string, string][], buildDir: string): Map<string, string> {
  const signature = (file: string): string[] => [
    `${file} ${statOf(file)?.isFile() && statOf(file)?.ctimeMs}`,
    ...entriesOf(file).flatMap((entry) =>
      /^(\.|node_modules$)/.test(entry.name) || entry.isSymbolicLink() ? [] : signature(path.join(file, entry.name)),
    ),
  ];
  const paths = wanted.flatMap(([name, spec]) =>
    [localPathOf(spec) ?? []].flat().map((place) => [name, path.resolve(realPath(buildDir), place)] as const),
  );
  return new Map(paths.map(([name, place]) => [name, fingerprint(signature(place))]));
}

function isPythonPath(name: string, catalog: Catalog): boolean {
  return catalog.files.some((file) => file.place.startsWith(`${name}/`));
}

/** What npm's lock puts at the top of node_modules. */
function lockedVersions(entry: LockEntry | undefined): Map<string, string | undefined> {
  const packages = entriesAt(entry?.lock, 'packages').filter(
    ([place, details]) => place.startsWith('node_modules/') && !dig(details, 'optional'),
  );
  return new Map(packages.map(([place, details]) => [place.slice('node_modules/'.length), textAt(details, 'version')]));
}

/** Whether a node_modules that we did not install holds what is wanted, in the locked versions if there are any. */
function meets(
  folder: string,
  wanted: readonly [string, string][],
  manifest: InstallManifest,
  entry: LockEntry | undefined,
): boolean {
  if (!isFolder(folder) || manifest.overrides || (entry && entry.packageManager !== 'npm')) return false;
  const installed = (name: string): { name?: string; version?: string } => {
    const found = peekJson(path.join(folder, name, 'package.json'));
    return { name: textAt(found, 'name'), version: textAt(found, 'version') };
  };
  return (
    wanted.every(([name, spec]) => isMetBy(spec, installed(name), name)) &&
    [...lockedVersions(entry)].every(([name, version]) => installed(name).version === version)
  );
}

function outOfDate(file: string, entry: LockEntry | undefined, manifest: InstallManifest): WheelpackError {
  const before = new Map(
    ['dependencies', 'devDependencies', 'optionalDependencies'].flatMap((section) =>
      entriesAt(entry?.manifest, section),
    ),
  );
  const now = new Map(wantedBy(manifest));
  const changes = [...new Set([...before.keys(), ...now.keys()])]
    .filter((name) => before.get(name) !== now.get(name))
    .map(
      (name) => `\n  ${name}: locked ${String(before.get(name) ?? 'not at all')}, wanted ${now.get(name) ?? 'no more'}`,
    );
  const message = entry
    ? `The lock file is out of date, and --frozen forbids changing it.${changes.join('')}`
    : 'Nothing is locked for these packages, and --frozen forbids changing that.';
  return new WheelpackError('npm', {
    file,
    message,
    hint: 'Run "wheelpack npm-manifest" without --frozen, and commit the lock file.',
  });
}
