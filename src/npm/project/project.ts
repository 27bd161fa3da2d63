// A project's own package.json, and the lock file that decides its versions.
import path from 'node:path';
import { treeOf, type Catalog, type CatalogPackage, type NpmDeclaration } from '../../catalog/model.js';
import { isFile, isWithin, readBytes, realPath, relativePosix } from '../../support/disk/files.js';
import { once } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import type { Log } from '../../support/messages/log.js';
import { dig, entriesAt, peekJson, textAt, type JsonFile } from '../../support/values/json.js';
import { decodeLoosely, positionAt } from '../../support/values/text.js';
import { lockedVersions, type LockedVersions, type ManagerName } from '../managers/locked-versions.js';
import { SECTIONS } from '../merging/merge.js';
import type { Workspaces } from './workspaces.js';

export const LOCK_FILES = {
  'npm-shrinkwrap.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'package-lock.json': 'npm',
  'yarn.lock': 'yarn',
} as const;

export interface ProjectLock {
  readonly file: string;
  /** Its folder: that of the package.json, or the root of its workspace. */
  readonly root: string;
  readonly text: string;
  readonly manager: ManagerName;
  /** The major version of the manager that reads this lock as it is. Any npm does. */
  readonly major: number | undefined;
  versions(): LockedVersions;
}

/** The package.json of a named package that is read from its source tree. */
export interface Project {
  readonly owner: CatalogPackage;
  readonly declaration: NpmDeclaration;
  readonly folder: string;
  /** Its own folder, or the root of its workspace. */
  readonly root: string;
  readonly lock?: ProjectLock;
  /** To be installed in place of all that it and its workspace declare. */
  readonly only?: Readonly<Record<string, string>>;
}

export function findProjects(catalog: Catalog, workspaces: Workspaces, log: Log): Project[] {
  return catalog.named.flatMap(({ package: owner }) => {
    const tree = treeOf(owner);
    return owner.npm
      .filter(({ legacy, file }) => !legacy && tree !== undefined && isWithin(realPath(file), realPath(tree)))
      .map((declaration) => {
        const folder = path.dirname(declaration.file);
        const root = workspaces.of(folder)?.root ?? folder;
        const lock = lockIn(root, declaration, workspaces.read) ?? lockIn(folder, declaration, workspaces.read);
        const unread = ['bun.lock', 'bun.lockb', 'deno.lock'].map((name) => path.join(root, name)).find(isFile);
        if (unread && !lock) {
          const message = 'Only the lock files of npm, pnpm and yarn are read, so wheelpack-lock.json decides instead.';
          log.warn({ file: unread, message });
        }
        return { owner, declaration, folder, root: lock?.root ?? root, lock };
      });
  });
}

export function declaredBy(manifest: unknown): Map<string, string> {
  const all = SECTIONS.toReversed().flatMap((section) => entriesAt(manifest, section));
  return new Map(all.filter((entry): entry is [string, string] => typeof entry[1] === 'string'));
}

export function lockIn(
  root: string,
  { file: manifest, value }: JsonFile,
  read = new Set<string>(),
): ProjectLock | undefined {
  const field = textAt(value, 'packageManager') ?? textAt(peekJson(path.join(root, 'package.json')), 'packageManager');
  const [, named, major] = /^(\w+)@(\d+)/.exec(field ?? '') ?? [];
  const found = Object.entries(LOCK_FILES).flatMap(([name, command]) => {
    const file = path.join(root, name);
    read.add(file);
    const bytes = readBytes(file);
    const text = bytes && decodeLoosely(bytes);
    return text?.trim()
      ? { command, lock: describe(file, text, command, command === named ? Number(major) : undefined) }
      : [];
  });
  const chosen = found.find(({ command }) => command === named);
  if (chosen || found.length < 2) return (chosen ?? found[0])?.lock;
  // One of several was left behind by a change of manager. The one in use knows more of the dependencies.
  const member = relativePosix(root, path.dirname(manifest));
  const known = ({ versions }: ProjectLock): number =>
    [...declaredBy(value)].filter(([name, spec]) => versions().direct(name, spec, member).length > 0).length;
  return found.map(({ lock }) => lock).sort((a, b) => known(b) - known(a))[0];
}

function describe(file: string, text: string, command: 'npm' | 'pnpm' | 'yarn', named?: number): ProjectLock {
  const conflict = text.search(/^<{7} /m);
  if (conflict >= 0) {
    const hint = `Run "${command} install" in its folder, which settles it, and commit the result.`;
    const { line } = positionAt(text, conflict);
    throw new WheelpackError('npm', { file, line, message: 'The lock file holds a merge conflict.', hint });
  }
  const berry = command === 'yarn' ? /^__metadata:\n +version: (\d+)/m.exec(text)?.[1] : undefined;
  const format = Number(/^lockfileVersion: ['"]?(\d+)/m.exec(text)?.[1]);
  const majors = {
    npm: undefined,
    yarn: 1,
    berry: Number(berry) < 7 ? 3 : 4,
    // pnpm 7 is the oldest that runs on our versions of Node.
    pnpm: format < 6 ? 7 : format < 9 ? 8 : Math.max(named ?? 10, 9),
  };
  const manager = berry === undefined ? command : 'berry';
  const versions = once(() => lockedVersions(manager, text, file));
  return { file, root: path.dirname(file), text, manager, major: majors[manager], versions };
}

/** The overrides that a project wrote for yarn or pnpm. */
export function selectorsOf({ root, folder }: Project, pnpmSettings: unknown): [string, unknown][] {
  const manifest = peekJson(path.join(root, 'package.json')) ?? peekJson(path.join(folder, 'package.json'));
  return [dig(manifest, 'resolutions'), dig(manifest, 'pnpm', 'overrides'), dig(pnpmSettings, 'overrides')].flatMap(
    (table) => entriesAt(table),
  );
}
