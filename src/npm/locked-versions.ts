// The versions in each manager's lock file. Only the manager installs from one; we read it to check the result.
import { unique } from '../support/collections.js';
import { dig, entriesAt, isObject, parseJson, textAt } from '../support/json.js';
import type { Edge } from './installed-tree.js';
import { parseYaml } from './workspaces.js';

/** `berry` is yarn from version 2 on, which shares only its name with yarn 1. */
export type ManagerName = 'npm' | 'pnpm' | 'yarn' | 'berry';

export interface LockedVersions {
  /** As `name@version`, or as the bare name where the lock has a URL in place of a version. */
  readonly all: ReadonlySet<string>;
  /** The versions for a direct dependency of the package at `member`, a path from the lock's folder. */
  direct(name: string, spec: string, member: string): readonly string[];
  /** Whether the manager would find that dependency as it is written now. yarn forgets one whose range was edited. */
  knows?(name: string, spec: string): boolean;
}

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

function ofNpm(lock: unknown): LockedVersions {
  // Version 1 nests its packages, and writes an alias as npm:name@version.
  const nested = (parent: unknown, above: string): (readonly [string, unknown])[] =>
    entriesAt(parent, 'dependencies').flatMap(([name, details]) => [
      [`${above}node_modules/${name}`, details] as const,
      ...nested(details, `${above}node_modules/${name}/`),
    ]);
  const places = dig(lock, 'packages') ? entriesAt(lock, 'packages') : nested(lock, '');
  const versions = new Map(places.map(([place, one]) => [place, textAt(one, 'version')?.replace(/^npm:.+@/, '')]));
  return {
    all: new Set([...versions].map(([place, version]) => label(place.replace(/.*node_modules\//, ''), version))),
    direct: (name, _spec, member) =>
      [versions.get(`${member}/node_modules/${name}`) ?? versions.get(`node_modules/${name}`) ?? []].flat(),
  };
}

function ofPnpm(lock: unknown): LockedVersions {
  // Version 5 writes /name/1.0.0_peers, 6 writes /name@1.0.0(peers), and 9 drops the slash.
  const parse = (key: string): string[] => /^\/?((?:@[^/]+\/)?[^/@]+)[@/]([^(_]*)/.exec(key)?.slice(1) ?? [key];
  const all = entriesAt(lock, 'packages').map(([key, details]) => {
    const [name = '', version] = parse(key);
    return label(textAt(details, 'name') ?? name, textAt(details, 'version') ?? version);
  });
  const direct = (name: string, _spec: string, member: string): string[] =>
    ['dependencies', 'devDependencies', 'optionalDependencies'].flatMap((section) => {
      const found = dig(dig(lock, 'importers', member || '.') ?? lock, section, name);
      const version = typeof found === 'string' ? found : textAt(found, 'version');
      return version === undefined ? [] : (/^\d+\.[^(_]*/.exec(version)?.[0] ?? parse(version)[1] ?? version);
    });
  return { all: new Set(all), direct };
}

/** Both of yarn's formats: a line of `name@range` patterns, then indented fields. */
function ofYarn(text: string): LockedVersions {
  const entries = [...text.matchAll(/^([^\s#].*):\n(?: .*\n)*? {2}"?version"?:? "?([^"\n]+)/gm)].flatMap(
    ([, patterns = '', version = '']) =>
      patterns.split(', ').flatMap((pattern) => {
        const [, name, range = ''] = NAMED.exec(pattern.replaceAll('"', '')) ?? [];
        return name === undefined ? [] : { name, range: range.replace(/^npm:/, ''), version };
      }),
  );
  const exact = (name: string, spec: string): typeof entries =>
    entries.filter((one) => one.name === name && one.range === spec.replace(/^npm:/, ''));
  return {
    all: new Set(entries.map(({ name, version }) => label(name, version))),
    direct: (name, spec) =>
      (exact(name, spec).length > 0 ? exact(name, spec) : entries.filter((one) => one.name === name)).map(
        ({ version }) => version,
      ),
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
