import type { Catalog } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { sortedObject } from '../support/collections.js';
import { realPath, relativePosix } from '../support/files.js';
import { dig, isObject, type JsonObject } from '../support/json.js';
import { settle, type Claim } from './claims.js';
import { SECTIONS, valuesOf, type Merged } from './merge.js';
import { localPathOf, narrow } from './ranges.js';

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

function ranges(entries: Iterable<[string, string]>, from: string): Ranges {
  const relative = (spec: string): string => {
    const local = localPathOf(spec);
    return local === undefined ? spec : `file:${relativePosix(realPath(from), local) || '.'}`;
  };
  return sortedObject([...entries].map(([name, spec]) => [name, relative(spec)]));
}

/** The merged package.json for people. As in calmjs, keys that do not merge come from the last named package. */
export function viewManifest(catalog: Catalog, merged: Merged, { workingDir }: Settings): JsonObject {
  const last = catalog.named.at(-1);
  const own = (last?.package.npm ?? [])
    .flatMap(({ value }) => Object.entries(value))
    .filter(([key, value]) => key !== 'wheelpack' && value !== null);
  const tables = [
    ...SECTIONS.map((section) => [section, ranges(valuesOf(merged[section]), workingDir)] as const),
    ['overrides', sortedObject(valuesOf(merged.overrides))] as const,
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
        : (settle(claims, narrow, 'error')?.value ?? merged[first].get(name)?.value);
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
    ...(overrides.size > 0 && { overrides: sortedObject(overrides) }),
  };
}

export function wantedBy({ dependencies, devDependencies, optionalDependencies }: InstallManifest): [string, string][] {
  return Object.entries({ ...optionalDependencies, ...devDependencies, ...dependencies });
}
