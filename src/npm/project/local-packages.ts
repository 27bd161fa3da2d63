// Dependencies on folders and tarballs. Package managers only ever see copies of them: each has its own idea of when
// one has changed, and some run scripts in it or write to it.
import fs from 'node:fs';
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { entriesOf, isFile, readBytes, realPath, statOf } from '../../support/disk/files.js';
import { BUILD_MARK } from '../../support/disk/own-output.js';
import { LISTING } from '../../support/disk/reads.js';
import { holds, removeFile, replaceFile } from '../../support/disk/write.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { fingerprint } from '../../support/values/hash.js';
import { entriesAt, formatJson, readJsonFile, type JsonObject } from '../../support/values/json.js';
import { localPathOf } from '../merging/ranges.js';
import { unresolved, type Workspaces } from './workspaces.js';

/** A key in the package.json of a copy, by which we find where the manager put it. */
export const COPY_MARK = 'wheelpackCopy';
const NOT_CONTENTS = /^(node_modules|__pycache__|\.git|\.hg|\.yarn|\.npmrc|\.(npm|git)ignore|wheelpack-lock\.json)$/;
/** The project's own runner would find the copies, and run them too. */
const TESTS = /^__(tests|snapshots)__$|\.(test|spec)\.[cm]?[jt]sx?$/;
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall'];

export interface LocalFolder {
  readonly source: string;
  readonly manifest: JsonObject;
  /** Each file's signature, by its relative path. */
  readonly files: ReadonlyMap<string, string>;
}

/** The local packages that an install needs, and those that they need in turn. */
export class LocalPackages {
  readonly folders = new Map<string, LocalFolder>();
  /** A fingerprint of each one's bytes, by its path. */
  readonly tarballs = new Map<string, string>();
  /** What they are called in node_modules. */
  readonly names = new Set<string>();

  constructor(
    private readonly workspaces: Workspaces,
    private readonly settings: Settings,
    /** The sections of a local package's own package.json that get installed. */
    private readonly sections: (source: string) => readonly string[],
  ) {}

  /** Takes in what a spec in the package.json of `folder` points to, if that is local. */
  follow(name: string, spec: string, folder: string, askedIn = path.join(folder, 'package.json')): void {
    const resolved = this.workspaces.resolve(name, spec, folder);
    if (resolved === undefined) throw new WheelpackError('npm', { file: askedIn, ...unresolved(name, spec) });
    const local = localPathOf(resolved);
    if (local === undefined) return;
    const source = path.resolve(local);
    this.names.add(name);
    this.workspaces.read.add(source);
    if (isFile(source)) this.tarballs.set(source, fingerprint([readBytes(source)]).slice(0, 12));
    else if (statOf(source)) this.addFolder(source, name);
    else {
      const message = `The npm dependency "${name}" points to ${source}, which does not exist.`;
      const hint = 'A path starts at the folder of the package.json that holds it.';
      throw new WheelpackError('npm', { file: askedIn, message, hint });
    }
  }

  /** Changes with any of their files. */
  contents(): string {
    return fingerprint([...this.folders.values()].map(({ files }) => files));
  }

  private addFolder(source: string, name: string): void {
    if (this.folders.has(source)) return;
    const manifest = readJsonFile(path.join(source, 'package.json'))?.value ?? { name };
    this.folders.set(source, { source, manifest, files: new Map(this.list(source, '', [])) });
    for (const [needed, spec] of this.sections(source).flatMap((section) => entriesAt(manifest, section))) {
      if (typeof spec === 'string') this.follow(needed, spec, source);
    }
  }

  private list(folder: string, prefix: string, above: readonly string[]): [string, string][] {
    const [real, entries] = [realPath(folder), entriesOf(folder)];
    const foreign =
      folder === this.settings.out || entries.some(({ name }) => name === BUILD_MARK || name === 'pyvenv.cfg');
    if (above.includes(real) || (prefix && foreign)) return [];
    this.workspaces.read.add(folder + LISTING);
    return entries.flatMap(({ name }): [string, string][] => {
      const file = path.join(folder, name);
      const stat = NOT_CONTENTS.test(name) || TESTS.test(name) ? undefined : statOf(file);
      if (stat?.isDirectory()) return this.list(file, `${prefix}${name}/`, [...above, real]);
      if (!stat?.isFile()) return [];
      this.workspaces.read.add(file);
      return [[prefix + name, `${stat.size} ${stat.ino} ${stat.ctimeMs}`]];
    });
  }
}

/** A package.json without what would make a manager run it, refuse it or leave files out. */
export function inert(manifest: JsonObject, keepInstallScripts: boolean): JsonObject {
  const dropped = /^(scripts|files|engines|devEngines|packageManager|publishConfig|bundled?Dependencies|wheelpack)$/;
  const scripts = entriesAt(manifest, 'scripts').filter(([name]) => !/^(pre|post)?(prepare|pack|publish)/.test(name));
  return {
    ...Object.fromEntries(Object.entries(manifest).filter(([key]) => !dropped.test(key))),
    ...(keepInstallScripts &&
      scripts.some(([name]) => INSTALL_SCRIPTS.includes(name)) && { scripts: Object.fromEntries(scripts) }),
  };
}

export function copyFile(source: string, target: string): void {
  fs.mkdirSync(path.dirname(target), { recursive: true });
  // pnpm's files are hard links, which must not be written through.
  fs.rmSync(target, { force: true, recursive: true });
  fs.copyFileSync(source, target);
}

/** The copy that a manager is given. */
export function stageCopy({ source, files }: LocalFolder, target: string, manifest: JsonObject): void {
  for (const name of files.keys()) copyFile(path.join(source, name), path.join(target, name));
  replaceFile(path.join(target, 'package.json'), formatJson(manifest));
}

/** Makes an installed copy equal to its source. What install scripts made of it stays, if they ran. */
export function refreshCopy({ source, files }: LocalFolder, target: string, scriptsRan: boolean): void {
  const ownFiles = (folder: string, prefix: string): string[] =>
    entriesOf(folder)
      .filter(({ name }) => name !== 'node_modules')
      .flatMap((entry) =>
        entry.isDirectory() ? ownFiles(path.join(folder, entry.name), `${prefix}${entry.name}/`) : prefix + entry.name,
      );
  for (const name of scriptsRan ? [] : ownFiles(target, '')) {
    if (!files.has(name) && name !== 'package.json') removeFile(path.join(target, name), target);
  }
  for (const name of files.keys()) {
    const [from, to] = [path.join(source, name), path.join(target, name)];
    const stays = scriptsRan && name !== 'package.json' ? isFile(to) : holds(to, readBytes(from) ?? '');
    if (!stays) copyFile(from, to);
  }
}
