import fs from 'node:fs';
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { isFile, isFolder } from '../support/disk/files.js';
import { plainPath } from '../support/disk/plain-path.js';
import { replaceFile } from '../support/disk/write.js';
import { npmNameOf } from '../support/tools.js';
import { count, unique } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { formatJson } from '../support/values/json.js';
import { InstalledTree, linkFolder, type Installed } from './managers/installed-tree.js';
import { Stamp, type Checks } from './managers/stamp.js';
import { describeClaims } from './merging/claims.js';
import { installManifest, wantedBy, withUnlocked, without, type InstallManifest } from './merging/manifest.js';
import { mergeNpm, SECTIONS, valuesOf, type Merged } from './merging/merge.js';
import { isCheckable, isMetBy } from './merging/ranges.js';
import { namedPatch, patchesOf } from './project/patches.js';
import { declaredBy, findProjects, type Project } from './project/project.js';
import { provideProject, type ProvidedProject } from './project/project-install.js';
import { Workspaces } from './project/workspaces.js';
import { LockFile } from './unlocked/lock-file.js';
import { provideOwn, type OwnInstall, type Provided } from './unlocked/own-install.js';

/** The npm packages that a build can use. */
export interface Npm {
  readonly merged: Merged;
  /** The node_modules folders that imports are looked up in, in order. */
  readonly folders: readonly string[];
  readonly outcome: string;
  /** How many installs this process has made. What was compiled before the last is out of date. */
  readonly installs: number;
  /** The user's files and folders that were read or looked for. */
  readonly read: readonly string[];
}

let installs = 0;

/** Makes sure that the merged npm dependencies are installed, and installs them only if they are not. */
export async function provideNpm(catalog: Catalog, context: Context, putOff?: Checks): Promise<Npm> {
  const workspaces = new Workspaces();
  try {
    return await provide(catalog, workspaces, context, putOff);
  } catch (error) {
    // `watch` is to try again when the cause is mended.
    for (const file of workspaces.read) catalog.reads.add(file);
    throw error;
  }
}

async function provide(catalog: Catalog, workspaces: Workspaces, context: Context, putOff?: Checks): Promise<Npm> {
  const { settings, log } = context;
  const merged = mergeNpm(catalog, settings, workspaces);
  const projects = findProjects(catalog, workspaces, log);
  const lockFile = new LockFile(catalog, settings);
  workspaces.read.add(lockFile.file);
  const held = lockFile.holds();
  const merge = installManifest(merged, settings);
  // wheelpack 0.1 read no package.json above the entry point's folder, and its lock must still pass --frozen.
  const unread = projects
    .filter(({ declaration, lock }) => held && settings.frozen && declaration.runtimeOnly && !lock)
    .flatMap(({ declaration }) => [...declaredBy(declaration.value).keys()].filter((name) => !held?.has(name)));
  const manifest = held ? without(merge, new Set(unread)) : withUnlocked(merge, projects, workspaces, settings);
  replaceFile(inBuild(settings, 'package.json'), formatJson(manifest));
  fs.rmSync(inBuild(settings, '.npmrc'), { force: true });

  const ours = inBuild(settings, 'node_modules');
  const homes = unique([...projects.flatMap(({ folder, root }) => [folder, root]), settings.workingDir]);
  const theirs = homes.map((home) => plainPath(path.join(home, 'node_modules')));
  const npmrcs = homes.map((home) => path.join(home, '.npmrc'));
  for (const file of npmrcs) workspaces.read.add(file);
  const npmrc = npmrcs.findLast(isFile) ?? '';
  const wanted = wantedBy(manifest).map(([name]) => name);
  const summary = count(wanted.length, 'npm package');
  const result = (folders: readonly string[], outcome: string): Npm => ({
    merged,
    folders: unique([...folders.map(plainPath), ...theirs]).filter(isFolder),
    outcome,
    installs,
    read: [...workspaces.read],
  });
  if (!settings.install) return result([ours], `${summary}, install skipped`);

  const locked: ProvidedProject[] = [];
  const installedApart = new Set<Project>();
  const decided = new Set<string>();
  for (const project of projects) {
    const { lock } = project;
    if (!lock) continue;
    const names = wanted.filter((name) => declaredBy(project.declaration.value).has(name));
    if (names.some((name) => held?.has(name))) {
      const message = `An earlier wheelpack wrote this file, so its versions count before those of ${path.basename(lock.file)}.`;
      log.warn({ file: lockFile.file, message, hint: "Delete it to build with the project's own." });
    }
    const free = names.filter((name) => !held?.has(name));
    if (free.length === 0 && (held || !workspaces.of(project.folder))) continue;
    const folder = inBuild(settings, 'npm', `project${locked.length || ''}`);
    const nearest = [path.join(lock.root, '.npmrc')].find(isFile) ?? npmrc;
    locked.push(await provideProject({ project, lock, workspaces, folder, npmrc: nearest, putOff }, context));
    installedApart.add(project);
    for (const name of free) decided.add(name);
  }
  // In a tie the last named package wins, as it does in the merge.
  const shared = new Map(
    locked.flatMap(({ direct }) =>
      direct.flatMap(({ name, to }) => (to && decided.has(name) ? [[name, to] as const] : [])),
    ),
  );
  warnOfUnmet(shared, merged, projects, context);

  const rest = without(manifest, decided);
  // A dependant's patch takes the place of one with the same name.
  const ofPackages = new Map(catalog.packages.flatMap((one) => one.patches).map((file) => [path.basename(file), file]));
  for (const file of ofPackages.values()) workspaces.read.add(file);
  const patches = [
    ...[...ofPackages.values()].flatMap((file) => namedPatch(file, settings.buildDir)),
    ...projects.filter((one) => !installedApart.has(one)).flatMap((one) => patchesOf(one, workspaces)),
  ];
  const job: OwnInstall = {
    ...{ manifest: rest, merged, lockFile, workspaces, npmrc, shared, patches, putOff },
    folder: locked.length > 0 ? inBuild(settings, 'npm', 'added') : settings.buildDir,
    theirs: locked.length > 0 && !held ? [] : theirs,
    aliased: aliasedPackages(merged, catalog),
    legacyPeers: catalog.packages.every(({ npm }) => npm.every((declaration) => declaration.ignoresPeers)),
  };
  const own = wantedBy(rest).length > 0 ? await provideOwn(job, context) : undefined;
  if ([...locked, own].some((part) => part?.how === 'installed')) installs++;
  if (locked.length === 0) {
    return own ? result([own.modules], outcomeOf(summary, [own])) : result([], 'no npm packages');
  }

  if (!own && !held && !settings.frozen && !settings.check) lockFile.remove();
  const outcome = outcomeOf(summary, own ? [...locked, own] : locked);
  const folders = [...locked.flatMap((one) => one.folders), ...(own ? [own.modules] : [])];
  if (own || locked.length > 1 || !locked[0]?.how.startsWith('found')) linkDirect(ours, shared, rest, own);
  else fs.rmSync(ours, { recursive: true, force: true });
  return result([ours, ...folders], outcome);
}

function outcomeOf(summary: string, parts: readonly Pick<Provided, 'how'>[]): string {
  const ways = unique(parts.map(({ how }) => how));
  return ways.includes('installed')
    ? `${summary} installed`
    : `${summary}, ${ways.length > 1 ? 'up to date' : ways[0]}`;
}

function aliasedPackages(merged: Merged, catalog: Catalog): string[] {
  return [...valuesOf(merged.aliases).values()]
    .map(npmNameOf)
    .filter((name) => !catalog.files.some((file) => file.place.startsWith(`${name}/`)));
}

/** Links to the direct dependencies come first, so that none is hidden by an indirect one of another install. */
function linkDirect(ours: string, shared: ReadonlyMap<string, Installed>, rest: InstallManifest, own?: Provided): void {
  const added = own ? new InstalledTree(path.dirname(own.modules)).asked(rest) : [];
  const links = new Map([
    ...[...shared].map(([name, { folder }]) => [name, folder] as const),
    ...added.flatMap(({ name, to }) => (to ? [[name, to.folder] as const] : [])),
  ]);
  const [stamp, key] = [new Stamp(ours), fingerprint([links])];
  if (stamp.intact()?.key === key) return;
  stamp.begin(true);
  for (const [name, folder] of links) linkFolder(folder, path.join(ours, name));
  stamp.finish({ key });
}

/** A project overrides the packages that it depends on. Others may have asked for what its lock does not give. */
function warnOfUnmet(
  shared: ReadonlyMap<string, Installed>,
  merged: Merged,
  projects: readonly Project[],
  { log }: Context,
): void {
  for (const [name, installed] of shared) {
    const claims = SECTIONS.flatMap((section) => merged[section].get(name)?.prevailing ?? []);
    const alone = projects.length === 1 && projects[0]?.owner;
    const unmet = claims.filter(
      ({ by, value }) => by !== alone && value && isCheckable(value) && !isMetBy(value, installed, name),
    );
    if (unmet.length === 0) continue;
    const message = [
      `The project's lock file has ${name} ${installed.version}, which all packages get.`,
      ...describeClaims(unmet),
    ];
    log.warn({ message: message.join('\n'), hint: 'Lock a version that suits them too.' });
  }
}
