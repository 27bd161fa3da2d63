// The versions in each manager's lock file. Only the manager installs from one; we read it to check the result.
import { groupBy, unique } from '../../support/values/collections.js';
import { dig, entriesAt, isObject, parseJson, textAt } from '../../support/values/json.js';
import { parseYaml } from '../project/workspaces.js';
import type { Edge } from './installed-tree.js';

/** `berry` is yarn from version 2 on, which shares only its name with yarn 1. */
export type ManagerName = 'npm' | 'pnpm' | 'yarn' | 'berry';

export interface LockedVersions {
  /** As `name@version`, or as the bare name where the lock has a URL in place of a version. */
  readonly all: ReadonlySet<string>;
  /** The versions for a direct dependency of the package at `member`, a path from the lock's folder. */
  direct(name: string, spec: string, member: string): readonly string[];
  /** Whether the manager would find that dependency as it is written now. yarn forgets one whose range was edited. */
  knows(name: string, spec: string, member: string): boolean;
}

const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies'];
const NAMED = /^(@?[^@]+)@(.*)$/s;

export function lockedVersions(manager: ManagerName, text: string, file: string): LockedVersions {
  if (manager === 'npm') return ofNpm(parseJson(text, file));
  return manager === 'pnpm' ? ofPnpm(parseYaml(text, file)) : ofYarn(text);
}

/** The installed packages that a lock does not have, as `name@version`. */
export function notLocked(edges: readonly Edge[], { all }: LockedVersions, local: ReadonlySet<string>): string[] {
  const missing = edges.flatMap(({ name, to }) => {
    if (!to || local.has(name)) return [];
    const version = to.version?.replace(/^[v=]|\+.*/g, '');
    const spellings = [name, to.name].flatMap((one) => [`${one}`, `${one}@${version}`, `${one}@${to.version}`]);
    return spellings.some((spelling) => all.has(spelling)) ? [] : `${name}@${version}`;
  });
  return unique(missing).sort();
}

function label(name: string, version: string | undefined): string {
  return version !== undefined && /^\d+\.\d+\.\d/.test(version) ? `${name}@${version}` : name;
}

/** The packages of one of npm's lock files, by their folders. */
export function placesOfNpm(lock: unknown): Map<string, unknown> {
  // Version 1 nests its packages, and writes an alias as npm:name@version.
  const nested = (parent: unknown, above: string): (readonly [string, unknown])[] =>
    entriesAt(parent, 'dependencies').flatMap(([name, details]) => [
      [`${above}node_modules/${name}`, details] as const,
      ...nested(details, `${above}node_modules/${name}/`),
    ]);
  return new Map(dig(lock, 'packages') ? entriesAt(lock, 'packages') : nested(lock, ''));
}

function ofNpm(lock: unknown): LockedVersions {
  const places = [...placesOfNpm(lock)];
  const versions = new Map(places.map(([place, one]) => [place, textAt(one, 'version')?.replace(/^npm:.+@/, '')]));
  return {
    all: new Set([...versions].map(([place, version]) => label(place.replace(/.*node_modules\//, ''), version))),
    direct: (name, _spec, member) =>
      [versions.get(`${member}/node_modules/${name}`) ?? versions.get(`node_modules/${name}`) ?? []].flat(),
    knows: (name, spec, member) => SECTIONS.some((section) => dig(lock, 'packages', member, section, name) === spec),
  };
}

function ofPnpm(lock: unknown): LockedVersions {
  // Version 5 writes /name/1.0.0_peers, 6 writes /name@1.0.0(peers), and 9 drops the slash.
  const parse = (key: string): string[] => /^\/?((?:@[^/]+\/)?[^/@]+)[@/]([^(_]*)/.exec(key)?.slice(1) ?? [key];
  const all = entriesAt(lock, 'packages').map(([key, details]) => {
    const [name = '', version] = parse(key);
    return label(textAt(details, 'name') ?? name, textAt(details, 'version') ?? version);
  });
  const importer = (member: string): unknown => dig(lock, 'importers', member || '.') ?? lock;
  const direct = (name: string, _spec: string, member: string): string[] =>
    SECTIONS.flatMap((section) => {
      const found = dig(importer(member), section, name);
      const version = typeof found === 'string' ? found : textAt(found, 'version');
      return version === undefined ? [] : (/^\d+\.[^(_]*/.exec(version)?.[0] ?? parse(version)[1] ?? version);
    });
  const knows = (name: string, spec: string, member: string): boolean =>
    dig(importer(member), 'specifiers', name) === spec ||
    SECTIONS.some((section) => dig(importer(member), section, name, 'specifier') === spec);
  return { all: new Set(all), direct, knows };
}

interface YarnEntry {
  readonly pattern: string;
  readonly name: string;
  readonly range: string;
  readonly version: string;
  /** The address or the locator that the pattern leads to. */
  readonly source: string;
}

/** Both of yarn's formats: a line of `name@range` patterns, then indented fields. */
export function yarnEntries(text: string): YarnEntry[] {
  const blocks = `${text}\n`.replaceAll('\r\n', '\n').matchAll(/^([^\s#].*):\n((?: .*\n)+)/gm);
  return [...blocks].flatMap(([, patterns = '', fields = '']) => {
    const version = /^ {2}"?version"?:? "?([^"\n]+)/m.exec(fields)?.[1] ?? '';
    const source = /^ {2}"?resol(?:ved|ution)"?:? "?([^"\n]+)/m.exec(fields)?.[1] ?? '';
    return patterns.split(', ').flatMap((quoted) => {
      const pattern = quoted.replaceAll('"', '');
      const [, name, range = ''] = NAMED.exec(pattern) ?? [];
      return name === undefined ? [] : { pattern, name, range: range.replace(/^npm:/, ''), version, source };
    });
  });
}

function ofYarn(text: string): LockedVersions {
  const entries = yarnEntries(text);
  const named = groupBy(entries, ({ name }) => name);
  const exact = (name: string, spec: string): YarnEntry[] =>
    named.get(name)?.filter(({ range }) => range === spec.replace(/^npm:/, '')) ?? [];
  return {
    all: new Set(entries.map(({ name, version }) => label(name, version))),
    direct: (name, spec) =>
      (exact(name, spec).length > 0 ? exact(name, spec) : (named.get(name) ?? [])).map(({ version }) => version),
    knows: (name, spec) => exact(name, spec).length > 0,
  };
}

/** npm takes whatever its lock has under the name of a local folder for that folder, and never looks at it again. */
export function lessLocal(lock: unknown, local: ReadonlySet<string>): unknown {
  if (!isObject(lock) || !lock.packages) return lock;
  const stays = ([place, details]: [string, unknown]): boolean =>
    !place.includes('node_modules/') || !local.has(place.replace(/.*node_modules\//, '')) || !!dig(details, 'link');
  return { ...lock, packages: Object.fromEntries(entriesAt(lock, 'packages').filter(stays)) };
}

/** Only npm 12 and later would apply the patches that its lock names, so every npm is kept from them. */
export function lessPatches(lock: unknown): unknown {
  if (!isObject(lock) || !lock.packages) return lock;
  const less = (details: unknown): unknown => ({ ...Object.fromEntries(entriesAt(details)), patched: undefined });
  const packages = entriesAt(lock, 'packages').map(([place, details]) => [place, less(details)]);
  return { ...lock, lockfileVersion: 3, packages: Object.fromEntries(packages) };
}
