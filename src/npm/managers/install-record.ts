// What each package manager writes into a node_modules about its own install. Versions alone do not tell a new commit,
// another tarball or a patch, so only this record can vouch for a folder that we did not fill.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isTypeDeclaration } from '../../catalog/file-types.js';
import { filesBelow, isFile, isFolder, readBytes, statOf } from '../../support/disk/files.js';
import { dig, entriesAt, parseJson, peekJson, textAt, textsAt } from '../../support/values/json.js';
import type { ProjectLock } from '../project/project.js';
import { parseYaml } from '../project/workspaces.js';
import { installedManifest, InstalledTree } from './installed-tree.js';
import { placesOfNpm, yarnEntries, type ManagerName } from './locked-versions.js';

/** The record, and then what the manager writes at the very end of an install. */
const RECORDS: Record<ManagerName, readonly [string, ...string[]]> = {
  npm: ['node_modules/.package-lock.json'],
  pnpm: ['node_modules/.pnpm/lock.yaml', 'node_modules/.modules.yaml'],
  yarn: ['node_modules/.yarn-integrity'],
  berry: ['node_modules/.yarn-state.yml', '.yarn/install-state.gz'],
};

export const recordIn = (root: string, manager: ManagerName): string => path.join(root, RECORDS[manager][0]);

/** Whether the manager's record says that it installed this very lock. */
export function recordsLock({ manager, root, text, file }: ProjectLock, production: boolean): boolean {
  const record = recordIn(root, manager);
  if (!isFile(record)) return false;
  if (manager === 'npm') return recordsNpmLock(root, parseJson(text, file), production, 'exactly');
  if (manager === 'yarn') return ofYarn(peekJson(record), text);
  if (manager === 'berry') return ofBerry(peekYaml(record), text);
  // pnpm keeps a copy of the lock that it installed.
  return readBytes(record)?.toString() === text || isDeepStrictEqual(peekYaml(record), parseYaml(text, file));
}

/** With `at least`, the folder may also hold packages that those of the lock do not see. */
export function recordsNpmLock(root: string, lock: unknown, production: boolean, how: 'exactly' | 'at least'): boolean {
  const [record, locked] = [placesOfNpm(peekJson(recordIn(root, 'npm'))), placesOfNpm(lock)];
  const tree = new InstalledTree(root);
  const split = (place: string): string[] => /^(?:(.*)\/)?node_modules\/(.*)$/.exec(place)?.slice(1) ?? [];
  const isAsLocked = ([place, details]: [string, unknown]): boolean => {
    const [parent = '', name] = split(place);
    if (name === undefined) return true;
    if (record.has(place)) {
      return isSamePackage(details, record.get(place)) && isBorneOut(details, path.join(root, place));
    }
    const mayLack = dig(details, 'optional') || (production && (dig(details, 'dev') || dig(details, 'devOptional')));
    const folder = path.join(root, parent);
    return !!mayLack && !(isFolder(folder) && tree.find(name, folder));
  };
  const isForeign = (place: string): boolean => {
    const [parent = '', name] = split(place);
    return name !== undefined && !locked.has(place) && (how === 'exactly' || (parent !== '' && locked.has(parent)));
  };
  return record.size > 0 && [...locked].every(isAsLocked) && ![...record.keys()].some(isForeign);
}

function isSamePackage(locked: unknown, recorded: unknown): boolean {
  const same = (key: string): boolean => isDeepStrictEqual(dig(locked, key), dig(recorded, key));
  // A registry's address says nothing that the version does not, and may be a mirror's or be left out.
  const [from, to] = [locked, recorded].map(
    (one) => textAt(one, 'resolved')?.replace(/^https?:.*\/-\/(@[^/]+\/)?[^/]+\.tgz$/, '') || '',
  );
  const hashed = dig(locked, 'integrity') !== undefined;
  if (!['version', 'link', 'patched'].every(same) || (dig(locked, 'name') && !same('name'))) return false;
  return from === to && (!hashed || same('integrity'));
}

/**
 * `npm install --package-lock-only` rewrites the record and no package. The version on disk shows that up, but not for
 * a commit, or a tarball whose address has no version in it.
 */
function isBorneOut(details: unknown, folder: string): boolean {
  if (dig(details, 'link')) return true;
  const [version = '', source] = [textAt(details, 'version'), textAt(details, 'resolved')];
  const found = textAt(installedManifest(folder), 'version');
  const isRelease = source === undefined || (/^https?:/.test(source) && source.includes(version));
  return isRelease && found?.replace(/^[v=]|\+.*/g, '') === version.replace(/\+.*/, '');
}

function ofYarn(record: unknown, text: string): boolean {
  const locked = new Map(yarnEntries(text).map(({ pattern, source }) => [pattern, source]));
  const recorded = entriesAt(record, 'lockfileEntries');
  return (
    recorded.length > 0 &&
    recorded.every(([pattern, source]) => locked.get(pattern) === (source ?? '')) &&
    !textsAt(record, 'flags').includes('flat')
  );
}

function ofBerry(record: unknown, text: string): boolean {
  const locked = new Set(yarnEntries(text).map(({ source }) => source));
  const recorded = entriesAt(record).flatMap(([key]) => (key === '__metadata' ? [] : key.replace(/virtual:\w+#/, '')));
  // The record has no checksums, so it cannot tell that the tarball at an address is another now.
  const isNamedWhole = (source: string): boolean => !/@https?:/.test(source) || source.includes('commit=');
  return recorded.length > 0 && recorded.every((source) => locked.has(source) && isNamedWhole(source));
}

function peekYaml(file: string): unknown {
  try {
    return parseYaml(readBytes(file)?.toString() ?? '', file);
  } catch {
    return undefined;
  }
}

/** A record is void once something else has written to these packages: an editor, a patch or another manager. */
export function areUntouched(folders: Iterable<string>, root: string, manager: ManagerName, types: boolean): boolean {
  const installed = Math.max(...RECORDS[manager].map((name) => statOf(path.join(root, name))?.mtimeMs ?? 0));
  const isOlder = (file: string): boolean =>
    (!types && isTypeDeclaration(file)) || (fs.lstatSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) <= installed;
  return [...folders].every((folder) =>
    filesBelow(folder, /^(\.|node_modules$)|\.(map|md)$/).every((name) => isOlder(`${folder}/${name}`)),
  );
}

/** Whether a patch may be in a node_modules, though the project has it no more. patch-package keeps no record. */
export function mayBePatched(root: string): boolean {
  return (
    isFolder(path.join(root, 'node_modules', 'patch-package')) ||
    (['npm', 'pnpm', 'berry'] as const).some((manager) =>
      /"patched":|^patchedDependencies:|@patch:(?!.*builtin<)/m.test(
        readBytes(recordIn(root, manager))?.toString() ?? '',
      ),
    )
  );
}
