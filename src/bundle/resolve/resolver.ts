import path from 'node:path';
import { DEFAULT_LOADERS, loaderFor } from '../../catalog/file-types.js';
import type { Catalog, CatalogPackage } from '../../catalog/model.js';
import { isFile, isFolder, isWithin, relativePosix } from '../../support/files.js';
import { npmNameOf } from '../../support/tools.js';
import type { StagedFile } from '../../transpile/stage.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import { isCompiled } from '../../transpile/unit.js';
import type { External, Sharing } from '../plan/sharing.js';
import type { View } from './visible-files.js';

/** What an import means. */
export type Target =
  | { readonly kind: 'staged'; readonly staged: StagedFile; readonly chain?: string }
  | { readonly kind: 'external'; readonly external: External }
  /** For the bundler's own resolution, which knows npm. `folder` is where to start, if not at the importer. */
  | { readonly kind: 'npm'; readonly request: string; readonly folder?: string; readonly chain?: string }
  | { readonly kind: 'missing' };

export function isRelative(request: string): boolean {
  return /^\.\.?(\/|$)/.test(request);
}

/** Decides what imports mean, in the same way for every bundler and on every file system. */
export class Resolver {
  private readonly packages: ReadonlyMap<string, CatalogPackage>;

  constructor(
    readonly view: View,
    readonly sharing: Sharing,
    private readonly catalog: Catalog,
    readonly nodeModules: readonly string[],
    private readonly entriesFolder: string,
  ) {
    this.packages = new Map(catalog.packages.map((one) => [one.name, one]));
  }

  /** `folder` and `issuer` are those of the importing file. */
  resolve(request: string, folder: string, issuer: string): Target {
    const external = this.sharing.externals.get(request);
    if (external) return { kind: 'external', external };
    const cut = request.lastIndexOf('!');
    const [chain, name] = [
      /\w/.test(request.slice(0, cut + 1)) ? request.slice(0, cut) : undefined,
      request.slice(cut + 1).replace(/^node:/, ''),
    ];
    // Python's names mean nothing to an npm package, and must not take the place of what it imports.
    if (!this.isOurs(folder)) return this.inNpm(name, chain, undefined);

    const owner = this.packages.get(this.view.at(issuer)?.source.package ?? '');
    const byId = this.view.byId.get(request);
    if (byId) return this.staged(byId, undefined);
    const found =
      this.findStaged(name, folder, owner) ?? (cut > 0 ? this.findStaged(request, folder, owner) : undefined);
    if (found) return this.staged(found, found.source.place.includes('!') ? undefined : chain);
    // Loaders reach their own run-time files by a relative path into node_modules.
    return isRelative(name) && !name.includes('/node_modules/') && this.view.placeOf(folder) !== undefined
      ? { kind: 'missing' }
      : this.inNpm(name, chain, owner);
  }

  /** Whether an import is likely to be found, without asking the bundler. */
  knows(request: string, folder: string, issuer = ''): boolean {
    const target = this.resolve(request, folder, issuer);
    if (target.kind !== 'npm') return target.kind !== 'missing';
    return (
      target.folder !== undefined ||
      this.nodeModules.some((modules) => isFolder(path.join(modules, npmNameOf(target.request))))
    );
  }

  private isOurs(folder: string): boolean {
    return folder.startsWith(this.view.stage.folder) || folder.startsWith(this.entriesFolder);
  }

  private findStaged(name: string, folder: string, owner: CatalogPackage | undefined): StagedFile | undefined {
    if (isRelative(name)) {
      const from = this.view.placeOf(folder) ?? relativePosix(this.view.stage.folder, folder);
      return this.view.find(path.posix.join(from, name).replace(/\/$/, ''));
    }
    const alias = this.sharing.aliases.get(name);
    if (alias !== undefined) return this.view.byId.get(alias) ?? this.view.find(alias);
    const mapped = (owner && tsconfigOf(owner)?.match(name)) ?? [];
    return (
      this.view.byId.get(name) ??
      [...mapped.flatMap((file) => this.placesOf(file)), name].map((place) => this.view.find(place)).find(Boolean)
    );
  }

  private placesOf(file: string): string[] {
    return this.catalog.packages
      .flatMap(({ folders }) => folders.filter((folder) => isWithin(file, folder.path)))
      .map((folder) => path.posix.join(folder.importPath, relativePosix(folder.path, file)));
  }

  /** A resource follows the rules of the package that it is in, whoever imports it. */
  private staged(staged: StagedFile, prefix: string | undefined): Target {
    const { source } = staged;
    const listed = staged.standing !== 'neighbour' && source.reach !== 'imported';
    const sameChain = prefix === undefined || prefix === source.loader;
    if (!this.view.holds(staged) && listed && sameChain) {
      return {
        kind: 'external',
        external: this.sharing.externals.get(source.id) ?? { id: source.id, owner: source.package },
      };
    }
    if (prefix !== undefined || isCompiled(source)) return { kind: 'staged', staged, chain: prefix };
    const own = this.packages.get(source.package)?.loaders;
    return {
      kind: 'staged',
      staged,
      chain: source.loader ?? (own && loaderFor(source.place, own)) ?? loaderFor(source.place, DEFAULT_LOADERS),
    };
  }

  private inNpm(name: string, prefix: string | undefined, importer: CatalogPackage | undefined): Target {
    const chain = prefix ?? (importer && name !== npmNameOf(name) ? loaderFor(name, importer.loaders) : undefined);
    const target = this.sharing.aliases.get(name);
    if (target !== undefined) {
      return { kind: 'npm', chain, ...(this.inNodeModules(target, isFile) ?? { request: target }) };
    }
    for (const [id, folder] of this.sharing.aliases) {
      const below = name.startsWith(`${id}/`) ? this.inNodeModules(folder, isFolder) : undefined;
      if (below) return { kind: 'npm', chain, folder: below.folder, request: below.request + name.slice(id.length) };
    }
    return { kind: 'npm', chain, request: name };
  }

  /** An alias names a path, which must work even where the package's `exports` would hide it. */
  inNodeModules(target: string, test: (file: string) => boolean): { folder: string; request: string } | undefined {
    for (const folder of this.nodeModules) {
      this.catalog.reads.add(path.join(folder, target), path.join(folder, `${target}.js`));
      const name = [target, `${target}.js`].find((candidate) => test(path.join(folder, candidate)));
      if (name !== undefined) return { folder, request: `./${name}` };
    }
    return undefined;
  }
}
