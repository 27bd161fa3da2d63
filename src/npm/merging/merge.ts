import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Catalog, CatalogPackage, NpmDeclaration } from '../../catalog/model.js';
import type { Settings } from '../../run/options.js';
import { Problems } from '../../support/messages/errors.js';
import { groupBy } from '../../support/values/collections.js';
import { dig, entriesAt, isObject } from '../../support/values/json.js';
import { lineOf } from '../../support/values/text.js';
import { unresolved, Workspaces } from '../project/workspaces.js';
import { conflict, settle, type Claim, type Settled } from './claims.js';
import { mapOverrides } from './overrides.js';
import { highest, localPathOf, narrow } from './ranges.js';

export const SECTIONS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'] as const;
export type Section = (typeof SECTIONS)[number];
export type Table<T> = ReadonlyMap<string, Settled<T>>;

/** The npm needs of a set of packages, each with who asked for it. */
export interface Merged extends Readonly<Record<Section, Table<string>>> {
  readonly overrides: Table<unknown>;
  readonly aliases: Table<string>;
  readonly scssAliases: Table<string>;
  /** How two ranges for one package become one. */
  readonly combine: (a: string, b: string) => string | undefined;
}

/** What npm accepts for a package that exists already, less what could be taken for a flag or a path. */
const NPM_NAME = /^(@[\w~][\w.~-]*\/)?[a-z\d~][\w.~-]*$/i;

export function mergeNpm(catalog: Catalog, settings: Settings, workspaces = new Workspaces()): Merged {
  const named = catalog.named.map((one) => one.package);
  const packages = settings.explicit ? named : catalog.packages;
  const problems = new Problems();
  const combine = catalog.treatment.ranges === 'highest' ? highest : narrow;
  const table = <T>(
    subject: string,
    wishes: (one: CatalogPackage) => [string, T | null][],
    join: (a: T, b: T) => T | undefined,
  ): Table<T> =>
    mergeTable(packages, wishes, join, settings, (name, claims) =>
      problems.add(conflict(`${subject}"${name}"`, claims, catalog.packages)),
    );
  const ranges = (section: Section): Table<string> =>
    table(
      '',
      (one) =>
        one.npm
          .filter(({ runtimeOnly }) => section !== 'devDependencies' || !runtimeOnly || named.includes(one))
          .flatMap((declaration) => rangesIn(declaration, section, one, settings, workspaces, problems)),
      combine,
    );

  const merged: Merged = {
    combine,
    dependencies: ranges('dependencies'),
    devDependencies: settings.production ? new Map() : ranges('devDependencies'),
    peerDependencies: ranges('peerDependencies'),
    optionalDependencies: ranges('optionalDependencies'),
    overrides: table<unknown>(
      'the override of ',
      (one) => one.npm.flatMap((declaration) => overridesIn(declaration, workspaces)),
      same,
    ),
    aliases: table('the alias ', (one) => targetsOf(one.aliases), same),
    scssAliases: table('the stylesheet alias ', (one) => targetsOf(one.scssAliases), same),
  };
  for (const [name, peer] of merged.peerDependencies) {
    const direct = merged.dependencies.get(name);
    const installing = direct?.prevailing ?? [];
    // As for npm, a package's own dependency counts in place of its peer.
    const claims = [...peer.prevailing.filter(({ by }) => !installing.some((one) => one.by === by)), ...installing];
    if (!settle(claims, combine, settings.onConflict)) problems.add(conflict(`"${name}"`, claims, catalog.packages));
  }
  problems.throwIfAny('npm');
  return merged;
}

function mergeTable<T>(
  packages: readonly CatalogPackage[],
  wishes: (one: CatalogPackage) => [string, T | null][],
  combine: (a: T, b: T) => T | undefined,
  { onConflict }: Settings,
  onFailure: (name: string, claims: readonly Claim<T>[]) => void,
): Table<T> {
  const table = new Map<string, Settled<T>>();
  const all = packages.flatMap((by) => wishes(by).map(([name, value]) => ({ name, by, value })));
  for (const [name, claims] of groupBy(all, (claim) => claim.name)) {
    const settled = settle(claims, combine, onConflict);
    if (settled) table.set(name, settled);
    else onFailure(name, claims);
  }
  return table;
}

/** The aliases that hold among some packages only: those of one artifact. */
export function aliasesAmong(merged: Merged, packages: ReadonlySet<CatalogPackage>): Map<string, Settled<string>> {
  return new Map(
    [...merged.aliases].flatMap(([id, { claims }]) => {
      const settled = settle(
        claims.filter((claim) => packages.has(claim.by)),
        same,
        'last',
      );
      return settled?.value ? [[id, settled] as const] : [];
    }),
  );
}

export function valuesOf<T>(table: Table<T>): Map<string, T> {
  return new Map([...table].flatMap(([name, { value }]) => (value === null ? [] : [[name, value] as const])));
}

function same<T>(a: T, b: T): T | undefined {
  return isDeepStrictEqual(a, b) ? a : undefined;
}

function targetsOf(aliases: CatalogPackage['aliases']): [string, string | null][] {
  return [...aliases].map(([id, { target }]) => [id, target]);
}

function rangesIn(
  { file, text, value, legacy }: NpmDeclaration,
  section: Section,
  owner: CatalogPackage,
  settings: Settings,
  workspaces: Workspaces,
  problems: Problems,
): [string, string | null][] {
  if (legacy && section !== 'dependencies' && section !== 'devDependencies') return [];
  const report = (key: string, message: string): [] => {
    problems.add({
      package: owner.name,
      file,
      line: lineOf(text, JSON.stringify(key)),
      message,
      hint: 'Write it as "name": "^1.2.3".',
    });
    return [];
  };
  if (value[section] != null && !isObject(value[section])) {
    return report(section, `"${section}" must be an object, in { }.`);
  }
  const launchers = launchersIn(value);
  return entriesAt(value, section).flatMap(([name, spec]): [string, string | null][] => {
    if (!NPM_NAME.test(name) || name === 'node_modules') {
      return report(name, `"${name}" is not a valid npm package name.`);
    }
    if (spec === null) return [[name, null]];
    if (typeof spec !== 'string' || spec.trim().startsWith('-')) {
      return report(name, `The version of "${name}" must be a range or a URL, in quotes.`);
    }
    if (launchers.includes(name)) return [];
    // calmjs's package.json was written to the working folder before npm read it.
    const resolved = workspaces.resolve(name, spec.trim(), legacy ? settings.workingDir : path.dirname(file));
    if (resolved !== undefined) return [[name, resolved]];
    problems.add({ package: owner.name, file, line: lineOf(text, JSON.stringify(name)), ...unresolved(name, spec) });
    return [];
  });
}

/** What a project lists in order to start us, which is no part of its front end. */
export function launchersIn(manifest: unknown): string[] {
  const listed = SECTIONS.some((section) => dig(manifest, section, 'gulp-wheelpack') !== undefined);
  return listed ? ['gulp-wheelpack', 'gulp', 'gulp-cli'] : [];
}

function overridesIn({ file, value, legacy }: NpmDeclaration, workspaces: Workspaces): [string, unknown][] {
  const anywhere = (spec: string, name: string): string =>
    localPathOf(spec) !== undefined || /^(workspace|catalog):/.test(spec)
      ? (workspaces.resolve(name, spec, path.dirname(file)) ?? spec)
      : spec;
  return legacy ? [] : entriesAt(mapOverrides(value.overrides, anywhere));
}
