import path from 'node:path';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { foldersUpTo, isFile, isFolder, isWithin } from '../support/disk/files.js';
import { lazyLibrary } from '../support/lazy.js';
import { messageOf, Problems } from '../support/messages/errors.js';
import { dig, listAt, textAt, textsAt } from '../support/values/json.js';
import { invalid, TsconfigChain, type CompilerOptions } from './tsconfig-chain.js';

const getTsconfig = lazyLibrary<typeof import('get-tsconfig')>('get-tsconfig');

export interface Tsconfig {
  readonly file: string;
  /** `baseUrl` and the targets of `paths` are absolute. */
  readonly options: CompilerOptions;
  /** It extends no other. */
  readonly standsAlone: boolean;
  /** The absolute paths that a request may stand for. */
  match(request: string): string[];
}

const known = new WeakMap<CatalogPackage, Tsconfig | undefined>();

/** The tsconfig.json in a package's folder or, in a source tree, above it. It is whole once `readTsconfigs` has run. */
export function tsconfigOf(owner: CatalogPackage): Tsconfig | undefined {
  if (!known.has(owner)) known.set(owner, toTsconfig(chainsOf(owner, []).at(-1)));
  return known.get(owner);
}

/** Reads each package's tsconfig again, now that the npm packages that it may extend are installed. */
export function readTsconfigs(catalog: Catalog, nodeModules: readonly string[], { settings, log }: Context): void {
  const problems = new Problems();
  for (const owner of catalog.packages) {
    catalog.reads.add(...candidatesOf(owner));
    const chains = problems.attempt(owner.name, () => chainsOf(owner, nodeModules)) ?? [];
    catalog.reads.add(...chains.flatMap(({ read }) => [...read]));
    known.set(
      owner,
      problems.attempt(owner.name, () => toTsconfig(chains.at(-1))),
    );
    // A wheel often lacks what its tsconfig extends, and only a project's own development packages are installed.
    const complete =
      owner.node.distribution.sourceRoot !== undefined &&
      catalog.named.some((named) => named.package === owner) &&
      settings.install &&
      !settings.production;
    for (const problem of chains.at(-1)?.missing ?? []) {
      const hint = 'Correct the name or, for an npm package, add it to the devDependencies.';
      if (complete) problems.add({ ...problem, package: owner.name, hint });
      else log.warn({ ...problem, package: owner.name, hint: 'Its settings are left out.' });
    }
  }
  problems.throwIfAny('declaration');
}

function candidatesOf({ folders, node, project }: CatalogPackage): string[] {
  const root = project?.root ?? node.distribution.sourceRoot;
  return folders
    .flatMap((folder) => (root && isWithin(folder.path, root) ? foldersUpTo(folder.path, root) : folder.path))
    .flatMap((folder) => ['tsconfig.json', 'jsconfig.json'].map((name) => path.join(folder, name)));
}

/** The last one counts. A tsconfig with no files of its own, as in Vite's templates, only points to others. */
function chainsOf(owner: CatalogPackage, nodeModules: readonly string[]): TsconfigChain[] {
  const file = candidatesOf(owner).find(isFile);
  if (file === undefined) return [];
  const top = new TsconfigChain(file, nodeModules);
  const covers = (chain: TsconfigChain): boolean =>
    chain.included
      .filter(isFolder)
      .some((included) => owner.folders.some((one) => isWithin(one.path, included) || isWithin(included, one.path)));
  const chains = [top];
  for (const chain of chains) {
    const places = onlyPoints(chain) ? listAt(chain.own, 'references').map((one) => textAt(one, 'path') ?? '.') : [];
    for (const place of places.map((one) => path.resolve(path.dirname(chain.file), one))) {
      const next = isFolder(place) ? path.join(place, 'tsconfig.json') : place;
      if (!chains.some((one) => one.file === next)) chains.push(new TsconfigChain(next, nodeModules));
    }
  }
  return [...chains, chains.find((chain) => !onlyPoints(chain) && isFile(chain.file) && covers(chain)) ?? top];
}

function onlyPoints({ own }: TsconfigChain): boolean {
  return String(dig(own, 'files')) === '' && textsAt(own, 'include').length === 0;
}

function toTsconfig(chain: TsconfigChain | undefined): Tsconfig | undefined {
  if (!chain) return undefined;
  const { file, options } = chain;
  const { paths, baseUrl } = options;
  const base = baseUrl ?? path.dirname(file);
  try {
    const config = { compilerOptions: { baseUrl: base, paths } };
    const matcher = (paths ?? baseUrl) ? getTsconfig().createPathsMatcher({ path: file, config }) : undefined;
    const match = (request: string): string[] =>
      (matcher?.(request) ?? []).filter((found) => baseUrl !== undefined || found !== path.join(base, request));
    return { file, options, match, standsAlone: !dig(chain.own, 'extends') };
  } catch (error) {
    throw invalid(file, messageOf(error));
  }
}
