import type { CatalogPackage } from '../../catalog/model.js';
import { aliasesAmong, type Merged } from '../../npm/merging/merge.js';
import type { Settings } from '../../run/options.js';

/** Something that an artifact leaves to the page. */
export interface External {
  readonly id: string;
  /** The Python package that is meant to supply it. */
  readonly owner?: string;
  readonly global?: string;
  /** On a page that lacks it, it is undefined. */
  readonly isOptional?: true;
}

/** What an artifact holds, and what it expects others to. */
export interface Sharing {
  /** The packages whose modules can be imported. */
  readonly scope: ReadonlySet<string>;
  /** Those of them whose modules go in. The others' are external. */
  readonly held: ReadonlySet<string>;
  readonly aliases: ReadonlyMap<string, string>;
  /** The npm modules that it lists in `modules`. */
  readonly offered: readonly string[];
  readonly externals: ReadonlyMap<string, External>;
  /** By package that it is not built for: what that one leaves to the page, which holds for its own modules. */
  readonly externalsOf: ReadonlyMap<string, ReadonlyMap<string, External>>;
  /** The packages that it is built for, whose `define` and `provide` hold for all code. */
  readonly roots: ReadonlySet<string>;
}

/** Whether any import can be left to the page. */
export function leavesAnything({ scope, held, externals, externalsOf }: Sharing): boolean {
  return (
    [...scope].some((name) => !held.has(name)) || [externals, ...externalsOf.values()].some(({ size }) => size > 0)
  );
}

/** A name that ends in a slash stands for all below it, as in an import map. */
export function externalFor(request: string, externals: ReadonlyMap<string, External>): External | undefined {
  const isBelow = (slash: RegExpExecArray): boolean => externals.has(request.slice(0, slash.index + 1));
  return (
    externals.get(request) ??
    (externals.size > 0 && [...request.matchAll(/\//g)].some(isBelow) ? { id: request } : undefined)
  );
}

export function externalsFromFlags({ external }: Pick<Settings, 'external'>): Map<string, External> {
  return new Map(
    external
      .map((flag) => flag.split(/=(.*)/s))
      .map(([id = '', global = '']) => [
        id,
        { id, global: global.replace(/\?$/, '') || undefined, isOptional: global.endsWith('?') || undefined },
      ]),
  );
}

/** Applies `--sourcepath-method`, `--bundlepath-method` and `--external` to an artifact of `roots`. */
export function shareAmong(
  roots: readonly CatalogPackage[],
  scope: readonly CatalogPackage[],
  merged: Merged,
  settings: Settings,
): Sharing {
  const { sourcepathMethod, bundlepathMethod } = settings;
  const names = (packages: readonly CatalogPackage[]): Set<string> => new Set(packages.map(({ name }) => name));
  const aliases = bundlepathMethod === 'none' ? new Map<string, never>() : aliasesAmong(merged, new Set(scope));
  const externals = new Map<string, External>();

  if (bundlepathMethod === 'explicit' || bundlepathMethod === 'empty') {
    for (const [id, { claims, value }] of [...merged.dependencies, ...merged.peerDependencies, ...aliases]) {
      const wishes = claims.filter((claim) => scope.includes(claim.by) && claim.value !== null);
      const supplier = wishes.find((claim) => !roots.includes(claim.by) && (!aliases.has(id) || claim.value === value));
      // What the add-on declares too is left out only if the base's artifact is sure to be on the page.
      const supplied =
        supplier && (sourcepathMethod === 'explicit' || !wishes.some((claim) => roots.includes(claim.by)));
      if (supplied || (bundlepathMethod === 'empty' && wishes.length > 0)) {
        externals.set(id, { id, owner: supplier?.by.name });
      } else externals.delete(id);
    }
  }
  for (const [id, external] of externalsFromFlags(settings)) externals.set(id, external);
  return {
    scope: names(sourcepathMethod === 'none' ? [] : scope),
    held: names({ all: scope, explicit: roots, none: [] }[sourcepathMethod]),
    aliases: new Map([...aliases].map(([id, { value }]) => [id, value ?? id])),
    offered: [...aliases.keys()].filter((id) => !externals.has(id)),
    externals,
    externalsOf: new Map(
      scope
        .filter((one) => !roots.includes(one))
        .map(({ name, project }) => [name, externalsFromFlags({ external: [project?.options.external ?? []].flat() })]),
    ),
    roots: names(roots),
  };
}
