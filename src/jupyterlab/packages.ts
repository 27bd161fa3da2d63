// An extension's npm packages. Only those are installed that the bundler turns out to look for.
import path from 'node:path';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import { installManifest, withUnlocked } from '../npm/merging/manifest.js';
import { mergeNpm } from '../npm/merging/merge.js';
import { localPathOf } from '../npm/merging/ranges.js';
import { patchesOf } from '../npm/project/patches.js';
import { declaredBy, lockIn, type Project } from '../npm/project/project.js';
import { provideProject } from '../npm/project/project-install.js';
import { Workspaces } from '../npm/project/workspaces.js';
import { LockFile } from '../npm/unlocked/lock-file.js';
import { provideOwn } from '../npm/unlocked/own-install.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { foldersUpTo, isFile, isFolder, isWithin, realPath } from '../support/disk/files.js';
import { readStored, store } from '../support/disk/stored.js';
import { count, listed, sortedObject, unique } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { entriesAt, peekJson } from '../support/values/json.js';
import type { Extension } from './extension.js';

const FORMAT = 'jupyterlab packages 1';

export class Packages {
  /** The node_modules folders that the sources' imports are found in, nearest first. */
  folders: readonly string[] = [];
  /** The other packages of its workspace, which are built from their sources too: their folders, by name. */
  readonly members: ReadonlyMap<string, string>;
  readonly npmrc: string;
  /** The ranges of JupyterLab's own packages, for a file of one that is imported and not declared. */
  ofCore: ReadonlyMap<string, string> = new Map();
  private readonly workspaces = new Workspaces();
  private readonly project: Project;
  private readonly specs: ReadonlyMap<string, string>;
  private readonly home: string;
  private readonly lockFile: LockFile;
  private readonly wanted = new Set<string>();
  private readonly missed = new Set<string>();

  constructor(
    private readonly extension: Extension,
    owner: CatalogPackage,
    private readonly catalog: Catalog,
    private readonly context: Context,
  ) {
    const { folder, manifest, name } = extension;
    const { workspaces } = this;
    const workspace = workspaces.of(folder);
    const root = workspace?.root ?? folder;
    const lock = lockIn(root, manifest, workspaces.read) ?? lockIn(folder, manifest, workspaces.read);
    this.project = { owner, declaration: { ...manifest, legacy: false }, folder, root: lock?.root ?? root, lock };
    const others = (workspace?.members() ?? []).filter((member) => member.folder !== folder);
    this.members = new Map(others.flatMap((one) => (one.name && one.folder !== root ? [[one.name, one.folder]] : [])));
    const ofOthers = others.flatMap((one) => [...declaredBy(peekJson(path.join(one.folder, 'package.json')))]);
    this.specs = new Map([
      ...ofOthers.filter(([, spec]) => localPathOf(spec) === undefined),
      ...declaredBy(manifest.value),
    ]);

    this.home = inBuild(context.settings, 'npm', `jupyterlab-${fingerprint([name]).slice(0, 8)}`);
    this.lockFile = new LockFile(
      { ...catalog, named: [{ package: owner, label: `jupyterlab:${name}` }] },
      context.settings,
    );
    const npmrcs = unique([folder, root, context.settings.workingDir]).map((one) => path.join(one, '.npmrc'));
    this.npmrc = npmrcs.find(isFile) ?? '';
    catalog.reads.add(...workspaces.read, ...npmrcs);
  }

  declared(name: string): string | undefined {
    return this.specs.get(name);
  }

  /** The version that the project's lock file has for it, unless that has several and the project names none. */
  locked(name: string): string | undefined {
    const { lock, folder } = this.project;
    const spec = this.specs.get(name);
    const direct =
      spec === undefined ? undefined : lock?.versions().direct(name, spec, path.relative(lock.root, folder));
    const versions = unique(direct?.length ? direct : this.versionsOf(name));
    return versions.length === 1 ? versions[0] : undefined;
  }

  /** Its folder, as a file in `from` finds it. If it is not installed, that is noted for `installMissed`. */
  find(name: string, from: string): string | undefined {
    const nested = foldersUpTo(from)
      .map((folder) => path.join(folder, 'node_modules'))
      .filter((folder) => this.folders.some((one) => isWithin(folder, one)));
    const found = [...nested, ...this.folders].map((folder) => path.join(folder, name)).find(isFolder);
    if (found === undefined) this.missed.add(name);
    return found;
  }

  /** Starts from what the last build needed, which spares a round of the bundler. */
  async installKnown(): Promise<void> {
    const ofLock = this.project.lock
      ? []
      : entriesAt(this.lockFile.read()?.manifest, 'dependencies').map(([name]) => name);
    await this.add([...ofLock, ...(readStored<string[]>(`${this.home}.wanted`, FORMAT) ?? [])]);
  }

  /** Whether there was anything to install. After a failure, a package may be one that another brings along. */
  async installMissed(hasFailed: boolean): Promise<boolean> {
    const missed = [...this.missed];
    this.missed.clear();
    if (await this.add(missed)) return true;
    const mayBeBrought = (name: string): boolean => !this.project.lock || this.versionsOf(name).length > 0;
    const dependencies = entriesAt(this.extension.manifest.value, 'dependencies').map(([name]) => name);
    return hasFailed && missed.some(mayBeBrought) && this.add(dependencies);
  }

  private versionsOf(name: string): string[] {
    const all = [...(this.project.lock?.versions().all ?? [])];
    return all.filter((one) => one.startsWith(`${name}@`)).map((one) => one.slice(name.length + 1));
  }

  private specOf(name: string): string | undefined {
    return this.members.has(name) ? undefined : (this.declared(name) ?? this.locked(name) ?? this.ofCore.get(name));
  }

  private async add(names: readonly string[]): Promise<boolean> {
    const added = names.filter((name) => !this.wanted.has(name) && this.specOf(name) !== undefined);
    if (added.length === 0) return false;
    for (const name of added) this.wanted.add(name);
    try {
      this.folders = (await this.install()).filter(isFolder).map(realPath);
    } finally {
      this.catalog.reads.add(...this.workspaces.read);
    }
    store(`${this.home}.wanted`, FORMAT, [...this.wanted]);
    return true;
  }

  private async install(): Promise<readonly string[]> {
    const { workspaces, context, npmrc, home: folder } = this;
    const { lock, root } = this.project;
    if (!context.settings.install) {
      const homes = [folder, this.project.folder, root];
      return homes.map((home) => path.join(home, 'node_modules'));
    }
    const only = sortedObject([...this.wanted].map((name) => [name, this.specOf(name) ?? '*'] as const));
    const job = { project: { ...this.project, only }, workspaces, folder, npmrc, putOff: undefined };
    const { how, folders } = lock ? await provideProject({ ...job, lock }, context) : await this.installUnlocked(only);
    if (how === 'installed') {
      context.log.stage('npm', `${count(this.wanted.size, 'package')} installed: ${listed(Object.keys(only))}`);
    }
    return folders;
  }

  private async installUnlocked(dependencies: Record<string, string>): Promise<{ how: string; folders: string[] }> {
    const { workspaces, context, npmrc, home: folder, lockFile } = this;
    const { settings } = context;
    const { overrides, resolutions } = this.extension.manifest.value;
    const declaration = { ...this.project.declaration, value: { dependencies, overrides, resolutions } };
    const owner = { ...this.project.owner, npm: [declaration] };
    const alone = { ...this.catalog, packages: [owner], named: [{ package: owner, label: owner.name }] };
    const merged = mergeNpm(alone, settings, workspaces);
    const project = { ...this.project, owner, declaration };
    const { how, modules } = await provideOwn(
      {
        ...{ merged, lockFile, workspaces, folder, npmrc, putOff: undefined },
        manifest: withUnlocked(installManifest(merged, settings), [project], workspaces, settings),
        patches: patchesOf(project, workspaces),
        // A peer is JupyterLab's or is declared, since yarn installs none.
        ...{ theirs: [], aliased: [], shared: new Map(), legacyPeers: true },
      },
      context,
    );
    this.catalog.reads.add(lockFile.file);
    return { how, folders: [modules] };
  }
}
