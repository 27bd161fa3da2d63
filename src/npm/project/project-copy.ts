// A copy of as much of a locked project as its package manager needs, so that the project itself is never written to.
import os from 'node:os';
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { foldersUpTo, isFile, isWithin, readBytes, relativePosix } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { fingerprint } from '../../support/values/hash.js';
import {
  dig,
  entriesAt,
  formatJson,
  isObject,
  peekJson,
  readJsonFile,
  type JsonObject,
} from '../../support/values/json.js';
import { launchersIn, SECTIONS } from '../merging/merge.js';
import { mapOverrides } from '../merging/overrides.js';
import { isMetBy, localPathOf } from '../merging/ranges.js';
import { COPY_MARK, copyFile, inert, LocalPackages, stageCopy } from './local-packages.js';
import { keyOfPatches, listedPatches, scriptedPatches, type Patch } from './patches.js';
import type { Project, ProjectLock } from './project.js';
import { PNPM_WORKSPACE, readYaml, YARN_SETTINGS, type Workspaces } from './workspaces.js';

/** pnpm's settings about scripts, about other programs to fetch, and about where things go. */
const NOT_FOR_PNPM =
  /Built|Builds|^(useNodeVersion|nodeVersion|executionEnv|nodeLinker|hoistingLimits|\w+Dir|enableGlobalVirtualStore)$/;
/** yarn's settings about registries, the network and what is installed. */
const FOR_YARN =
  /^(npm[A-Z]|https?[A-Z]|catalogs?$|packageExtensions|compressionLevel|networkSettings|caFilePath|enableStrictSsl|unsafeHttpWhitelist|checksumBehavior|enableTransparentWorkspaces|approvedGitRepositories)/;

const only = (table: unknown, keep: (key: string) => boolean): JsonObject =>
  Object.fromEntries(entriesAt(table).filter(([key]) => keep(key)));

function narrowed(manifest: JsonObject, dependencies: JsonObject): JsonObject {
  return { ...only(manifest, (key) => !SECTIONS.some((section) => section === key)), dependencies };
}

export class ProjectCopy {
  readonly locals: LocalPackages;
  /** The package.json files that the manager gets, by the folder of the original. */
  readonly manifests = new Map<string, JsonObject>();
  /** Those that the manager does not apply itself. */
  readonly patches: Patch[];
  /** The manager's own patches and hooks, which are copied as they are. */
  private readonly extraFiles: string[];
  private readonly pnpmSettings: JsonObject;
  private readonly base: string;

  constructor(
    private readonly project: Project,
    private readonly lock: ProjectLock,
    /** Where the copy goes. */
    readonly folder: string,
    private readonly workspaces: Workspaces,
    private readonly settings: Settings,
  ) {
    const { root } = lock;
    const members = workspaces.of(project.folder)?.members() ?? [];
    const sections = SECTIONS.filter((section) => section !== 'devDependencies' || !settings.production);
    this.locals = new LocalPackages(workspaces, settings, (source) =>
      members.some((member) => member.folder === source) ? sections : ['dependencies', 'optionalDependencies'],
    );
    // The root's sources may import any member. A member gets those that it or the root names.
    for (const { name, folder: member } of project.folder === root && !project.only ? members : []) {
      if (member !== root) this.locals.follow(name ?? path.basename(member), `file:${member}`, root);
    }
    for (const top of new Set([root, project.folder])) {
      const written = readJsonFile(this.noted(top, 'package.json'))?.value ?? {};
      const wanted = project.only ? narrowed(written, top === project.folder ? project.only : {}) : written;
      this.manifests.set(top, this.adapt(inert(wanted, false), top, launchersIn(written)));
    }
    const pnpm = lock.manager === 'pnpm' ? readYaml(this.noted(root, PNPM_WORKSPACE)) : undefined;
    this.pnpmSettings = { packages: ['.'], ...this.adaptSettings(pnpm) };
    for (const [source, { manifest }] of this.locals.folders) {
      const mark = { [COPY_MARK]: [...this.locals.folders.keys()].indexOf(source) };
      const member = members.some((one) => one.folder === source);
      const kept = only(inert(manifest, true), (key) => member || key !== 'devDependencies');
      this.manifests.set(source, { ...(this.manifests.get(source) ?? this.adapt(kept, source, [])), ...mark });
    }
    this.extraFiles = this.findExtraFiles();
    const ofNpm = lock.manager === 'npm' && dig(peekJson(path.join(root, 'package.json')), 'patchedDependencies');
    const scripted = [
      root,
      project.folder,
      ...members.map((one) => one.folder).filter((one) => this.manifests.has(one)),
    ];
    this.patches = [
      ...listedPatches(ofNpm, root, workspaces.read),
      ...[...new Set(scripted)].flatMap((one) => scriptedPatches(one, workspaces.read)),
    ];
    const needed = [...this.manifests.keys(), ...this.locals.tarballs.keys(), ...this.extraFiles];
    this.base = foldersUpTo(root).find((above) => needed.every((place) => isWithin(place, above))) ?? root;
  }

  /** Where the copy of a file or folder of the project is. */
  of(original: string): string {
    return path.join(this.folder, path.relative(this.base, original));
  }

  hasPatches(): boolean {
    return this.patches.length > 0 || this.extraFiles.some((file) => !path.basename(file).startsWith('.pnpmfile'));
  }

  /** Of all that the manager is given, but for the contents of local folders. */
  key(): string {
    const { lock, manifests, pnpmSettings, extraFiles } = this;
    const yarn = lock.manager === 'berry' && this.yarnSettings();
    return fingerprint([
      lock.text,
      lock.major,
      manifests,
      pnpmSettings,
      yarn,
      ...extraFiles.map((file) => readBytes(file)),
      ...keyOfPatches(this.patches),
    ]);
  }

  write(): void {
    for (const file of this.extraFiles) copyFile(file, this.of(file));
    for (const source of this.locals.tarballs.keys()) copyFile(source, this.of(this.renamed(source)));
    for (const [source, local] of this.locals.folders) stageCopy(local, this.of(source), local.manifest);
    for (const [source, manifest] of this.manifests) {
      replaceFile(path.join(this.of(source), 'package.json'), formatJson(manifest));
    }
    // Even where the project has none, since pnpm would look for one further up.
    if (this.lock.manager === 'pnpm') {
      replaceFile(path.join(this.of(this.lock.root), PNPM_WORKSPACE), formatJson(this.pnpmSettings));
    }
  }

  /** The settings of the user and of the project for yarn 2 and later. They may hold a token. */
  yarnSettings(): JsonObject {
    const files = [os.homedir(), ...foldersUpTo(this.lock.root).reverse()].map((one) => path.join(one, YARN_SETTINGS));
    this.noted(this.lock.root, YARN_SETTINGS);
    return only(Object.fromEntries(files.flatMap((file) => entriesAt(readYaml(file)))), (key) => FOR_YARN.test(key));
  }

  private noted(folder: string, name: string): string {
    const file = path.resolve(folder, name);
    this.workspaces.read.add(file);
    return file;
  }

  private adapt(manifest: JsonObject, folder: string, leftOut: readonly string[]): JsonObject {
    const tables = SECTIONS.filter((section) => isObject(manifest[section])).map((section) => {
      const specs = entriesAt(manifest, section).flatMap(([name, spec]) =>
        typeof spec !== 'string' ||
        leftOut.includes(name) ||
        (section === 'devDependencies' && this.settings.production)
          ? []
          : [[name, this.place(name, section === 'peerDependencies' ? spec : this.held(name, spec, folder), folder)]],
      );
      return [section, Object.fromEntries(specs)];
    });
    const atRoot = folder === this.lock.root && {
      ...this.adaptSettings(only(manifest, (key) => key === 'overrides' || key === 'resolutions')),
      ...(isObject(manifest.pnpm) && { pnpm: this.adaptSettings(manifest.pnpm) }),
    };
    return {
      ...only(manifest, (key) => key !== 'allowScripts' && key !== 'patchedDependencies'),
      ...Object.fromEntries(tables),
      ...atRoot,
    } as JsonObject;
  }

  private adaptSettings(table: unknown): JsonObject {
    const place = (spec: string, name: string): string =>
      localPathOf(spec) === undefined ? spec : this.place(name.replace(/.*(>|\*\/)/, ''), spec, this.lock.root);
    const kept = entriesAt(table).filter(([key]) => !NOT_FOR_PNPM.test(key));
    return Object.fromEntries(
      kept.map(([key, value]) => [key, /^(overrides|resolutions)$/.test(key) ? mapOverrides(value, place) : value]),
    );
  }

  /** The locked version, for a range that was edited since and still allows it. */
  private held(name: string, spec: string, folder: string): string {
    if (!/^(yarn|berry)$/.test(this.lock.manager) || spec.startsWith('npm:')) return spec;
    const versions = this.lock.versions();
    if (versions.knows(name, spec, '') || this.workspaces.resolve(name, spec, folder) !== spec) return spec;
    return versions.direct(name, spec, '').findLast((version) => isMetBy(spec, { name, version }, name)) ?? spec;
  }

  /** Follows a spec, and gives the one that leads to the copy. */
  private place(name: string, spec: string, folder: string): string {
    this.locals.follow(name, spec, folder);
    const local = localPathOf(spec);
    if (local === undefined) return spec;
    const source = path.resolve(folder, local);
    if (!this.locals.tarballs.has(source) && spec.endsWith(local) && !path.isAbsolute(local)) return spec;
    return `${/^(link|portal|workspace):/.exec(spec)?.[0] ?? 'file:'}${relativePosix(folder, this.renamed(source))}`;
  }

  /** A tarball is named for its contents, since the lock and the manager's cache would give the one that they know. */
  private renamed(source: string): string {
    const contents = this.locals.tarballs.get(source);
    return contents === undefined ? source : `${source}.${contents}.tgz`;
  }

  private findExtraFiles(): string[] {
    const { root, manager } = this.lock;
    const named = [...this.manifests, [root, this.pnpmSettings] as const].flatMap(([folder, value]) =>
      [...JSON.stringify(value).matchAll(/["#&](~\/)?([^"#&:]+\.(?:patch|diff))(?=["&:])/g)].map(
        ([, fromRoot, name = '']) => path.resolve(fromRoot ? root : folder, name),
      ),
    );
    const hooks = manager === 'pnpm' ? ['.pnpmfile.cjs', '.pnpmfile.mjs'] : [];
    return [...new Set([...named, ...hooks].map((name) => this.noted(root, name)))].filter(isFile);
  }
}
