// The packages that JupyterLab's page supplies, in the version that an extension asks for.
import path from 'node:path';
import semver from 'semver';
import type { Environment } from '../python/environments/environment.js';
import { cachedPackages } from '../npm/tools/tool-cache.js';
import { peekPyproject } from '../python/source-trees/pyproject.js';
import { parseRequirement } from '../python/standards/requirement.js';
import { meetsSpecifier } from '../python/standards/versions.js';
import type { Context } from '../run/step-context.js';
import type { Reads } from '../support/disk/reads.js';
import { entriesAt, peekJson, textsAt } from '../support/values/json.js';
import { listInWheel } from './list-in-wheel.js';
import type { Packages } from './packages.js';

const CORE_META = '@jupyterlab/core-meta';
/** For a project that takes any JupyterLab 4. Pinned, so that a new release changes no bundle. */
const USUAL_VERSION = '4.6.7';
/** npm has no list for an older JupyterLab. */
const FIRST_LISTED = '4.6.0';
/** These have JupyterLab's own version number. */
const TELLING = [CORE_META, '@jupyterlab/builder', '@jupyterlab/application'];
const BROWSER_VERSIONS = { 'path-browserify': '1.0.1', process: '0.11.10' };

export interface Core {
  /** By name, the versions that an extension may expect. */
  readonly ranges: ReadonlyMap<string, string>;
  readonly singletons: ReadonlySet<string>;
  /** The node_modules with what stands in for Node's `path` and `process`. */
  readonly browserVersions: string;
}

export async function provideCore(
  root: string,
  packages: Packages,
  catalog: { environment: Environment; reads: Reads },
  context: Context,
): Promise<Core> {
  const teller = TELLING.find((name) => semver.validRange(packages.declared(name) ?? 'none'));
  const range = packages.locked(CORE_META) ?? (teller && packages.declared(teller)) ?? USUAL_VERSION;
  catalog.reads.add(path.join(root, 'pyproject.toml'));
  const pinned = textsAt(peekPyproject(root), 'build-system', 'requires').map(pinOf).find(Boolean);
  const version = pinned ? undefined : listedVersion(range);
  const wanted = { ...(version && { [CORE_META]: version }), ...BROWSER_VERSIONS };
  const modules = await cachedPackages(wanted, 'A JupyterLab extension', context);

  const list = version
    ? peekJson(path.join(modules, CORE_META, 'core.package.json'))
    : await listInWheel(pinned ?? specifiersOf(range), catalog, context);
  const ranges = [...entriesAt(list, 'dependencies'), ...entriesAt(list, 'resolutions')];
  return {
    ranges: new Map(ranges.map(([name, stated]) => [name, String(stated).replace('~', '^')])),
    singletons: new Set(textsAt(list, 'jupyterlab', 'singletonPackages')),
    browserVersions: modules,
  };
}

function listedVersion(range: string): string | undefined {
  if (semver.satisfies(USUAL_VERSION, range)) return USUAL_VERSION;
  const lowest = semver.minVersion(range);
  if (!lowest || semver.lt(lowest, `${FIRST_LISTED}-0`)) return undefined;
  // The list changes with minor versions, and is not published for each release.
  return `~${lowest.major}.${lowest.minor}.0-0`;
}

/** The specifiers of a build requirement that holds JupyterLab back, as authors do to serve its older versions. */
export function pinOf(requirement: string): readonly string[] | undefined {
  if (!/^jupyterlab\s*[<>=!~(]/i.test(requirement)) return undefined;
  const { specifiers } = parseRequirement(requirement, { lenient: true });
  const allows = (version: string): boolean => specifiers.every((clause) => meetsSpecifier(version, clause));
  return allows(USUAL_VERSION) || allows('4.999') ? undefined : specifiers;
}

/** Python's words for a range that allows only older versions. */
function specifiersOf(range: string): string[] {
  const { major = 0, minor = 0 } = semver.minVersion(range) ?? {};
  return [semver.satisfies(`${major}.999.0`, range) ? `==${major}.*` : `==${major}.${minor}.*`];
}
