// The patches that a project applies to its npm packages, in each of the ways that there are to declare one.
import path from 'node:path';
import { filesBelow, isFile, readBytes } from '../../support/disk/files.js';
import { LISTING } from '../../support/disk/reads.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { fingerprint } from '../../support/values/hash.js';
import { dig, entriesAt, peekJson, textAt } from '../../support/values/json.js';
import { declaredBy, selectorsOf, type Project } from './project.js';
import { PNPM_WORKSPACE, readYaml, type Workspaces } from './workspaces.js';

export interface Patch {
  readonly file: string;
  /** The package, after those in whose node_modules it lies. */
  readonly names: readonly string[];
  /** The version that it was made for, or the range of those that it is for. */
  readonly versions: string;
  /** Only for one of patch-package's: the folder that it runs in. The others' paths start inside the package. */
  readonly from?: string;
}

const ON_INSTALL = ['preinstall', 'install', 'postinstall', 'prepare'];
const PATCH_PACKAGE = /(?<![\w-])patch-package(?:@\S+|\/index\.js)?(?![\w-])([^&|;]*)/g;
const OTHER_PATCHER = /(?<![\w:./-])(?:custompatch|(?:patch|git apply)\s(?=.*(?:node_modules|\.patch\b|\.diff\b)))/;
const YARN_PATCH = /^patch:(@?[^@]+)@([^#]*)#(.*?)(?:::.*)?$/;

export const keyOfPatches = (patches: readonly Patch[]): string[] =>
  patches.map(({ file, names, versions }) =>
    fingerprint([names, versions, path.basename(file), readBytes(file) ?? '']),
  );

/** `name` is as patch-package makes them: `@scope+parent++child+1.0.0+001+why.dev.patch`. It passes over any other. */
export function namedPatch(file: string, from: string, name = path.basename(file)): Patch[] {
  const [, chain, versions] = /^(.+?)\+(\d+\.\d+\.\d+[^+]*?)(?:\+\d.*?)?(?:\.dev)?\.patch$/.exec(name) ?? [];
  const names = chain?.split('++').map((one) => one.replace('+', '/'));
  return names && versions ? [{ file, names, versions, from }] : [];
}

/** Those that the package.json in `folder` has patch-package apply. Its scripts are only read. */
export function scriptedPatches(folder: string, read: Set<string>): Patch[] {
  const file = path.join(folder, 'package.json');
  read.add(file);
  const manifest = peekJson(file);
  const scripts = new Map(entriesAt(manifest, 'scripts').map(([name, line]) => [name, String(line)]));
  const onInstall = new Set(ON_INSTALL.filter((name) => scripts.has(name)));
  for (const name of onInstall) {
    const line = scripts.get(name) ?? '';
    const words = line.split(/[\s&|;"']+/);
    if (words.some((word) => /^(npm|pnpm|yarn|bun|run-[sp]|npm-run-all)$/.test(word))) {
      for (const word of words.filter((one) => scripts.has(one))) onInstall.add(word);
    }
    if (OTHER_PATCHER.test(line.replace(/\b(npm|pnpm|yarn|bun|run) patch\b/g, ''))) throw foreignPatcher(file, name);
  }
  const foldersIn = (names: Iterable<string>): string[] =>
    [...names].flatMap((name) => patchFolders(scripts.get(name) ?? ''));
  const listed = declaredBy(manifest).has('patch-package') ? ['patches'] : [];
  const folders = [foldersIn(onInstall), foldersIn(scripts.keys()), listed].find(({ length }) => length > 0) ?? [];
  return [...new Set(folders.map((one) => path.resolve(folder, one)))].flatMap((home) => {
    read.add(home + LISTING);
    const patches = filesBelow(home)
      .sort()
      .flatMap((name) => namedPatch(path.join(home, name), folder, name));
    for (const patch of patches) read.add(patch.file);
    return patches;
  });
}

function patchFolders(line: string): string[] {
  return [...line.matchAll(PATCH_PACKAGE)].flatMap(([, args = '']) => {
    const [, , quoted, bare] = /--patch-dir[= ]+(?:(["'])(.*?)\1|(\S+))/.exec(args) ?? [];
    return /--(reverse|rebase)/.test(args) ? [] : (quoted ?? bare ?? 'patches');
  });
}

function foreignPatcher(file: string, script: string): WheelpackError {
  return new WheelpackError('npm', {
    file,
    message: `The script "${script}" patches npm packages. No script of a project is run, so the bundle would lack that.`,
    hint: 'Install as usual, run "npx patch-package NAME" for each patched package, and make the script "patch-package".',
  });
}

/** A table of `name@range` and files, as npm, pnpm and bun have. */
export function listedPatches(table: unknown, root: string, read: Set<string>): Patch[] {
  return entriesAt(table).map(([selector, name]) => {
    const [, target = selector, versions = '*'] = /^(@?[^@]+)@(.+)$/.exec(selector) ?? [];
    return { file: existing(root, String(name), read), names: [target], versions };
  });
}

function existing(root: string, name: string, read: Set<string>): string {
  const file = path.resolve(root, name);
  read.add(file);
  if (isFile(file)) return file;
  const hint = 'Restore it, or take it out of package.json or pnpm-workspace.yaml.';
  throw new WheelpackError('npm', { file, message: 'The project names this patch, which does not exist.', hint });
}

/** What one of yarn's `patch:` specs asks for, apart from its patches. */
export function unpatched(spec: string, name: string): string {
  const [, target, source] = YARN_PATCH.exec(spec) ?? [];
  if (source === undefined) return spec;
  const range = decodeURIComponent(source).replace(/^npm:(?!@?[^@]+@)/, '');
  return target === name || range.includes(':') ? range : `npm:${target}@${range}`;
}

/** All of a project's patches, for an install that its own manager has no part in. */
export function patchesOf(project: Project, workspaces: Workspaces): Patch[] {
  const { root, folder } = project;
  const { read } = workspaces;
  const members = folder === root ? (workspaces.of(root)?.members() ?? []) : [];
  const folders = [...new Set([root, folder, ...members.map((member) => member.folder)])];
  const manifest = peekJson(path.join(root, 'package.json'));
  read.add(path.join(root, PNPM_WORKSPACE));
  const ofPnpm = readYaml(path.join(root, PNPM_WORKSPACE));
  const tables = [manifest, dig(manifest, 'pnpm'), ofPnpm].flatMap((one) => entriesAt(one, 'patchedDependencies'));
  const ofYarn = (specs: Iterable<[string, unknown]>, from: string): Patch[] =>
    [...specs].flatMap(([, spec]) => {
      const [, name = '', , files] = YARN_PATCH.exec(textAt({ spec }, 'spec') ?? '') ?? [];
      return (files?.split('&') ?? [])
        .map((one) => decodeURIComponent(one).replace(/^optional!/, ''))
        .filter((one) => !one.includes('builtin<'))
        .map((one) => ({
          file: existing(one.startsWith('~/') ? root : from, one.replace(/^~\//, ''), read),
          names: [name],
          versions: unpatched(String(spec), name),
        }));
    });
  return [
    ...listedPatches(Object.fromEntries(tables), root, read),
    ...ofYarn(selectorsOf(project, ofPnpm), root),
    ...folders.flatMap((one) => ofYarn(declaredBy(peekJson(path.join(one, 'package.json'))), one)),
    ...folders.flatMap((one) => scriptedPatches(one, read)),
  ];
}
