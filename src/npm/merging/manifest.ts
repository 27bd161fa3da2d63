import path from 'node:path';
import type { Catalog } from '../../catalog/model.js';
import type { Settings } from '../../run/options.js';
import { realPath, relativePosix } from '../../support/disk/files.js';
import { sortedObject } from '../../support/values/collections.js';
import { dig, entriesAt, isObject, peekJson, type JsonObject } from '../../support/values/json.js';
import { unpatched } from '../project/patches.js';
import { declaredBy, selectorsOf, type Project } from '../project/project.js';
import { PNPM_WORKSPACE, readYaml, type Workspaces } from '../project/workspaces.js';
import { settle, type Claim } from './claims.js';
import { SECTIONS, valuesOf, type Merged } from './merge.js';
import { fromSelectors, mapOverrides } from './overrides.js';
import { localPathOf } from './ranges.js';

type Ranges = Record<string, string>;

/** The package.json that the package manager is given. */
export interface InstallManifest extends JsonObject {
  readonly dependencies: Ranges;
  readonly devDependencies: Ranges;
  readonly optionalDependencies: Ranges;
}

/** Tools that calmjs packages pin for calmjs's sake. We bring our own, so they are not installed. */
const REPLACED_TOOLS =
  /^(webpack(-cli)?|karma|phantomjs(-prebuilt)?|karma-(phantomjs-launcher|webpack|requirejs|coverage|mocha))$/;

export const INSTALLED_SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies'] as const;

function relativeTo(from: string, spec: string): string {
  const local = localPathOf(spec);
  return local === undefined ? spec : `file:${relativePosix(realPath(from), local) || '.'}`;
}

function ranges(entries: Iterable<[string, string]>, from: string): Ranges {
  return sortedObject([...entries].map(([name, spec]) => [name, relativeTo(from, spec)]));
}

function overridesFrom(from: string, entries: Iterable<[string, unknown]>): JsonObject {
  return mapOverrides(sortedObject(entries), (spec) => relativeTo(from, spec)) as JsonObject;
}

/** The merged package.json for people. As in calmjs, keys that do not merge come from the last named package. */
export function viewManifest(catalog: Catalog, merged: Merged, { workingDir }: Settings): JsonObject {
  const last = catalog.named.at(-1);
  const own = (last?.package.npm ?? [])
    .flatMap(({ value }) => Object.entries(value))
    .filter(([key, value]) => key !== 'wheelpack' && value !== null);
  const tables = [
    ...SECTIONS.map((section) => [section, ranges(valuesOf(merged[section]), workingDir)] as const),
    ['overrides', overridesFrom(workingDir, valuesOf(merged.overrides))] as const,
  ].filter(
    ([key, table]) =>
      key === 'dependencies' || key === 'devDependencies' || Object.keys(table).length > 0 || merged[key].size > 0,
  );
  return withSortedKeys({ name: last?.label, ...Object.fromEntries([...own, ...tables]) }) as JsonObject;
}

export function formatManifest(manifest: JsonObject): string {
  return JSON.stringify(withSortedKeys(manifest), null, 4);
}

function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  return isObject(value)
    ? sortedObject(Object.entries(value).map(([key, item]) => [key, withSortedKeys(item)]))
    : value;
}

/** Dependencies alone: a package's `scripts`, `type` or `workspaces` must not act on the build folder. */
export function installManifest(merged: Merged, settings: Settings): InstallManifest {
  const overrides = valuesOf(merged.overrides);
  const sections = {
    dependencies: new Map<string, string>(),
    devDependencies: new Map<string, string>(),
    optionalDependencies: new Map<string, string>(),
  };
  for (const name of new Set(SECTIONS.flatMap((section) => [...valuesOf(merged[section]).keys()]))) {
    // One version is installed, whichever sections ask for it. If they disagree, the one for run time counts.
    const asking = (['dependencies', 'peerDependencies', 'optionalDependencies', 'devDependencies'] as const).filter(
      (section) => merged[section].get(name)?.value != null,
    );
    const claims = asking.flatMap((section) => merged[section].get(name)?.prevailing ?? []);
    const [first = 'dependencies'] = asking;
    const isOptionalPeer = ({ by }: Claim<string>): boolean =>
      by.npm.some(({ value }) => dig(value, 'peerDependenciesMeta', name, 'optional') === true);
    if (asking.join() === 'peerDependencies' && claims.every(isOptionalPeer)) continue;
    const override = overrides.get(name);
    const spec =
      typeof override === 'string' && !override.startsWith('$')
        ? override
        : (settle(claims, merged.combine, 'error')?.value ?? merged[first].get(name)?.value);
    if (spec != null && !REPLACED_TOOLS.test(name)) {
      sections[first === 'peerDependencies' ? 'dependencies' : first].set(name, spec);
    }
  }
  return {
    name: 'wheelpack-build',
    private: true,
    dependencies: ranges(sections.dependencies, settings.buildDir),
    devDependencies: ranges(sections.devDependencies, settings.buildDir),
    optionalDependencies: ranges(sections.optionalDependencies, settings.buildDir),
    ...(overrides.size > 0 && { overrides: overridesFrom(settings.buildDir, overrides) }),
  };
}

/** Adds what a project's own manager would heed, where it has no lock: its members, and overrides in any dialect. */
export function withUnlocked(
  manifest: InstallManifest,
  projects: readonly Project[],
  workspaces: Workspaces,
  { buildDir }: Settings,
): InstallManifest {
  const unlocked = projects.filter(({ lock }) => !lock);
  const wanted = new Map(wantedBy(manifest));
  const members = unlocked
    .filter(({ folder, root }) => folder === root)
    .flatMap(({ root }) => workspaces.of(root)?.members().slice(1) ?? [])
    .flatMap(({ name, folder }): [string, string][] => (name && !wanted.has(name) ? [[name, `file:${folder}`]] : []));
  const inherited = unlocked.flatMap((project) => {
    const { root, folder } = project;
    const selectors = fromSelectors(selectorsOf(project, readYaml(path.join(root, PNPM_WORKSPACE))));
    const ofRoot = root === folder ? [] : entriesAt(peekJson(path.join(root, 'package.json')), 'overrides');
    const all = { ...selectors, ...Object.fromEntries(ofRoot) };
    return entriesAt(mapOverrides(all, (spec, name) => workspaces.resolve(name, unpatched(spec, name), root) ?? spec));
  });
  // yarn's patches are applied afterwards, since no other manager knows its way of naming them.
  const patched = new Set(unlocked.flatMap(({ declaration }) => [...declaredBy(declaration.value).values()]));
  const plain = (table: Ranges): Ranges =>
    Object.fromEntries(
      Object.entries(table).map(([name, spec]) => [name, patched.has(spec) ? unpatched(spec, name) : spec]),
    );
  return {
    ...manifest,
    ...Object.fromEntries(INSTALLED_SECTIONS.map((section) => [section, plain(manifest[section])])),
    dependencies: { ...plain(manifest.dependencies), ...ranges(members, buildDir) },
    ...(inherited.length > 0 && {
      overrides: { ...overridesFrom(buildDir, inherited), ...Object.fromEntries(entriesAt(manifest, 'overrides')) },
    }),
  };
}

export function without(manifest: InstallManifest, names: ReadonlySet<string>): InstallManifest {
  const less = (table: Ranges): Ranges =>
    Object.fromEntries(Object.entries(table).filter(([name]) => !names.has(name)));
  return {
    ...manifest,
    ...Object.fromEntries(INSTALLED_SECTIONS.map((section) => [section, less(manifest[section])])),
  };
}

export function wantedBy({ dependencies, devDependencies, optionalDependencies }: InstallManifest): [string, string][] {
  return Object.entries({ ...optionalDependencies, ...devDependencies, ...dependencies });
}
