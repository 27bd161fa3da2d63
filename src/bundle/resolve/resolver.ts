import path from 'node:path';
import {
  defaultLoaderFor,
  loaderFor,
  scriptLoaderFor,
  scriptSpellings,
  withoutExtension,
} from '../../catalog/file-types.js';
import type { Catalog, CatalogPackage } from '../../catalog/model.js';
import { pathOfPlace } from '../../catalog/native/places.js';
import { fromRoots } from '../../catalog/pages/page.js';
import { isFile, isFolder, isWithin, relativePosix } from '../../support/disk/files.js';
import { npmNameOf } from '../../support/tools.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import { isCompiled } from '../../transpile/unit.js';
import { externalFor, type External, type Sharing } from '../plan/sharing.js';
import type { View } from './visible-files.js';

/** What an import means. */
export type Target =
  | { readonly kind: 'staged'; readonly staged: StagedFile; readonly chain?: string }
  | { readonly kind: 'external'; readonly external: External }
  /** For the bundler's own resolution, which knows npm. `folder` is where to start, if not at the importer. */
  | { readonly kind: 'npm'; readonly request: string; readonly folder?: string; readonly chain?: string }
  | { readonly kind: 'missing' };

/** Starts a request that means what it would in a module of ours, whichever file makes it. */
export const AS_OURS = '@wheelpack-provided/';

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
    if (request.startsWith(AS_OURS)) return this.resolveProvided(request.slice(AS_OURS.length));
    const importer = this.view.at(issuer) ?? this.view.oneIn(folder);
    const owner = this.packages.get(importer?.source.package ?? '');
    const external =
      externalFor(request, this.sharing.externals) ?? this.sharing.externalsOf.get(owner?.name ?? '')?.get(request);
    if (external) return { kind: 'external', external };
    const cut = request.lastIndexOf('!');
    const [chain, name] = [
      /\w/.test(request.slice(0, cut + 1)) ? request.slice(0, cut) : undefined,
      request.slice(cut + 1).replace(/^node:/, ''),
    ];
    // Python's names mean nothing to an npm package, and must not take the place of what it imports.
    if (!this.isOurs(folder)) {
      const aliased = isRelative(name) ? undefined : this.findAliased(name);
      return aliased ? this.staged(aliased, chain) : this.inNpm(name, chain, undefined);
    }

    const byId = this.view.byId.get(request);
    if (byId) return this.staged(byId, undefined);
    const found =
      this.findStaged(name, folder, importer) ?? (cut > 0 ? this.findStaged(request, folder, importer) : undefined);
    if (found) return this.staged(found, found.source.place.includes('!') ? undefined : chain);
    if (!isRelative(name) || !importer) return this.inNpm(name, chain, owner);
    const inNpm = /(?:^|\/)node_modules\/(.*)/.exec(name)?.[1];
    if (inNpm === undefined) return { kind: 'missing' };
    // Loaders reach their own run-time files by such a path. In a source it means the project's node_modules.
    const installed = isFile(path.join(folder, name)) ? undefined : this.inNodeModules(inNpm, isFile);
    return installed
      ? { kind: 'npm', chain, ...installed }
      : this.inNpm(isFile(path.join(folder, name)) ? name : inNpm, chain, owner);
  }

  private resolveProvided(request: string): Target {
    const target = this.resolve(request, this.entriesFolder, '');
    return target.kind === 'npm' ? { ...target, folder: target.folder ?? this.entriesFolder } : target;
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

  isOurs(folder: string): boolean {
    return folder.startsWith(this.view.stage.folder) || folder.startsWith(this.entriesFolder);
  }

  private findStaged(name: string, folder: string, importer: StagedFile | undefined): StagedFile | undefined {
    const owner = this.packages.get(importer?.source.package ?? '');
    if (isRelative(name)) {
      const from = importer ? path.posix.dirname(importer.source.place) : relativePosix(this.view.stage.folder, folder);
      const byPlace = this.view.find(path.posix.join(from, name).replace(/\/$/, ''));
      if (!importer || !owner) return byPlace;
      // Python's packages nest by place, wherever they are installed. The project's own files come first.
      const file = path.resolve(path.dirname(importer.source.path), name);
      const isPlain = byPlace && [byPlace.source.path, withoutExtension(byPlace.source.path)].includes(file);
      return isPlain ? byPlace : (this.firstOf(scriptSpellings(file), owner) ?? byPlace);
    }
    if (this.sharing.aliases.has(name)) return this.findAliased(name);
    if (name.startsWith('/') && owner) {
      return this.firstOf(fromRoots(name, owner.artifacts, importer?.source.path).flatMap(scriptSpellings), owner);
    }
    const mapped = (owner && tsconfigOf(owner)?.match(name)) ?? [];
    const lookups = [
      () => this.findAliased(name),
      ...mapped.flatMap((file) => this.placesOf(file)).map((place) => () => this.view.find(place)),
      ...mapped.map((file) => () => owner && this.firstOf(scriptSpellings(file), owner)),
      () => this.findPlace(name),
    ];
    return lookups.reduce((found, look) => found ?? look(), this.view.byId.get(name));
  }

  private findAliased(name: string): StagedFile | undefined {
    const alias = this.sharing.aliases.get(name);
    if (alias !== undefined) return this.view.byId.get(alias) ?? this.findPlace(alias);
    for (const [id, target] of this.sharing.aliases) {
      const found = name.startsWith(`${id}/`) ? this.findPlace(target + name.slice(id.length)) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** Also a file that no scan lists: one outside the sources, or of a kind that needs a loader named. */
  private findPlace(place: string): StagedFile | undefined {
    const listed = this.view.find(place);
    if (listed) return listed;
    for (const owner of this.catalog.packages.filter(({ name }) => this.sharing.scope.has(name))) {
      const file = owner.project && pathOfPlace(place, owner.project);
      const found = file === undefined ? undefined : this.firstOf(scriptSpellings(file), owner);
      if (found) return found;
    }
    return undefined;
  }

  /** The file with exactly this relative name, anywhere in the importer's project. */
  inProject(name: string, folder: string, issuer: string): StagedFile | undefined {
    const source = (this.view.at(issuer) ?? this.view.oneIn(folder))?.source;
    const owner = this.packages.get(source?.package ?? '');
    return source && owner && this.firstOf([path.resolve(path.dirname(source.path), name)], owner);
  }

  private firstOf(files: readonly string[], owner: CatalogPackage): StagedFile | undefined {
    for (const file of files) {
      const inNpm = file.slice(owner.project?.root.length).split(path.sep).includes('node_modules');
      const staged = inNpm ? undefined : this.view.stage.reach(file, owner);
      if (!staged || !this.view.shows(staged)) continue;
      this.view.admit(staged);
      return staged.standing === 'overridden' ? (this.view.byId.get(staged.source.id) ?? staged) : staged;
    }
    return undefined;
  }

  /** Whether a place lies in a declared folder, whether or not anything is there. */
  isAmongSources(place: string): boolean {
    return this.catalog.packages.some(({ folders }) =>
      folders.some(({ importPath }) => place.startsWith(`${importPath}/`)),
    );
  }

  /** Whether a place is a folder of one of the projects, and no module. */
  isOwnFolder(place: string): boolean {
    const folders = this.catalog.packages.flatMap(({ project }) => (project && pathOfPlace(place, project)) ?? []);
    const isLayered = this.catalog.treatment.layered && this.isAmongSources(place);
    return (isLayered || folders.some(isFolder)) && !this.findPlace(place);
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
    if (prefix !== undefined) return { kind: 'staged', staged, chain: prefix };
    const own = this.packages.get(source.package)?.loaders;
    if (isCompiled(source)) {
      const chain = scriptLoaderFor(source.place, own);
      return {
        kind: 'staged',
        staged,
        chain: chain === undefined || /^svelte(-loader)?$/.test(chain) ? chain : `${chain}!script`,
      };
    }
    return {
      kind: 'staged',
      staged,
      chain: source.loader ?? (own && loaderFor(source.place, own)) ?? defaultLoaderFor(source.place),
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
