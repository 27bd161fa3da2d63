// Installs what no project's lock file decides, and keeps its versions in wheelpack-lock.json.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../run/step-context.js';
import { isFolder, readBytes, realPath } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { displayPath, WheelpackError } from '../../support/messages/errors.js';
import { count } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { dig, entriesAt, formatJson, isObject } from '../../support/values/json.js';
import { explainFailure } from '../managers/failures.js';
import { copiesAmong, InstalledTree, linkFolder, type Edge, type Installed } from '../managers/installed-tree.js';
import { Installer } from '../managers/installer.js';
import { lessLocal, lockedVersions, notLocked } from '../managers/locked-versions.js';
import { MANAGERS } from '../managers/managers.js';
import { Stamp, type Checks } from '../managers/stamp.js';
import { wantedBy, type InstallManifest } from '../merging/manifest.js';
import type { Merged } from '../merging/merge.js';
import { departures, parseOverrides, replacing } from '../merging/overrides.js';
import { isMetBy } from '../merging/ranges.js';
import { holdsManifest } from '../project/found-modules.js';
import { applyPatches } from '../project/patch-package.js';
import { keyOfPatches, type Patch } from '../project/patches.js';
import type { Workspaces } from '../project/workspaces.js';
import { outOfDate, type LockEntry, type LockFile } from './lock-file.js';
import { OwnManifest } from './own-manifest.js';

export interface OwnInstall {
  readonly putOff: Checks | undefined;
  readonly manifest: InstallManifest;
  readonly merged: Merged;
  readonly lockFile: LockFile;
  readonly workspaces: Workspaces;
  /** Where to install. */
  readonly folder: string;
  readonly npmrc: string;
  /** The user's node_modules folders, of which one may do as it is if it also has the `aliased` packages. */
  readonly theirs: readonly string[];
  readonly aliased: readonly string[];
  /** What a locked project depends on, and the packages installed here should share with it. */
  readonly shared: ReadonlyMap<string, Installed>;
  readonly legacyPeers: boolean;
  readonly patches: readonly Patch[];
}

/** The node_modules that holds the packages, and how it came to. */
export interface Provided {
  readonly modules: string;
  readonly how: 'installed' | 'up to date' | `found in ${string}`;
}

export function foundIn(modules: string): Provided {
  const shown = displayPath(modules);
  return { modules, how: `found in ${path.isAbsolute(shown) ? '' : './'}${shown}` };
}

export async function provideOwn(job: OwnInstall, context: Context): Promise<Provided> {
  const { manifest, lockFile, shared, patches } = job;
  const { settings, log } = context;
  const { packageManager, allowScripts } = settings;
  const modules = path.join(job.folder, 'node_modules');
  const entry = lockFile.read();
  const locked = entry?.packageManager === packageManager && isDeepStrictEqual(entry.manifest, manifest);
  const stamp = new Stamp(modules);
  // A node_modules that someone else filled will do, unless a lock is waiting to be brought up to date.
  const usable = locked || !entry;
  const adoptable = usable && patches.length === 0;
  const theirs = job.theirs.find(
    (folder) =>
      adoptable &&
      holdsManifest(folder, manifest, entry) &&
      job.aliased.every((name) => isFolder(path.join(folder, name))),
  );
  if (theirs) return foundIn(theirs);
  if (adoptable && !stamp.exists() && holdsManifest(modules, manifest, entry) && isWhole(job)) {
    return { modules, how: 'up to date' };
  }

  const own = new OwnManifest(manifest, job.merged, job.workspaces, settings);
  const sharing = [...shared].map(([name, { folder, version }]) => [name, folder, version]);
  const scripted = allowScripts && own.locals.contents();
  const patched = keyOfPatches(patches);
  const basis = fingerprint([packageManager, scripted, manifest.overrides, own.shape(), sharing, ...patched]);
  const keyOf = (lock: unknown): string => fingerprint([manifest, basis, lock]);
  const [key, contents] = [keyOf(entry?.lock), own.locals.contents()];
  const last = stamp.intact(settings.typecheck, { key, contents, putOff: usable ? job.putOff : undefined });
  if (usable && last?.key === key) {
    if (last.contents === contents) return { modules, how: 'up to date' };
    stamp.finish(last, own.locals);
    return { modules, how: 'installed' };
  }
  if (settings.frozen && !locked) throw outOfDate(lockFile.file, entry, manifest);

  const hasLocals = own.locals.names.size > 0;
  stamp.begin(last?.basis !== basis || hasLocals || shared.size > 0 || patches.length > 0);
  const previous = entry?.packageManager === packageManager ? entry : undefined;
  const { lock, edges } = await log.progress(`installing ${count(wantedBy(manifest).length, 'npm package')}`, () =>
    install(job, own, previous, locked && !hasLocals, context),
  );
  if (settings.frozen && hasLocals) {
    const added = notLocked(
      edges,
      lockedVersions(packageManager, textOf(entry?.lock), lockFile.file),
      own.locals.names,
    );
    if (added.length > 0) throw outOfDate(lockFile.file, entry, manifest, added);
  }
  const kept = locked && (settings.frozen || !hasLocals);
  if (!kept && !settings.check) lockFile.write({ packageManager, manifest, lock });
  share(edges, job, context);
  await applyPatches(patches, { top: job.folder, edges, place: () => job.folder }, context);
  const copies = copiesAmong(edges, modules, [...own.locals.folders.keys()]);
  stamp.finish({ key: keyOf(kept ? entry.lock : lock), basis, copies }, own.locals, allowScripts);
  return { modules, how: 'installed' };
}

function isWhole({ folder, manifest }: OwnInstall): boolean {
  const tree = new InstalledTree(folder);
  return tree.below(tree.asked(manifest)).every(({ to, kind }) => to !== undefined || kind !== 'required');
}

function textOf(lock: unknown): string {
  return typeof lock === 'string' ? lock : formatJson(lock);
}

/** Runs the package manager, and checks what it did. The versions of `previous` are kept where they still fit. */
async function install(
  { manifest, merged, folder, npmrc, legacyPeers }: OwnInstall,
  own: OwnManifest,
  previous: LockEntry | undefined,
  locked: boolean,
  { settings }: Context,
): Promise<{ lock: unknown; edges: Edge[] }> {
  const name = settings.packageManager;
  const installer = new Installer(name, name === 'yarn' ? 1 : undefined, folder, npmrc, settings);
  const lockFile = path.join(folder, MANAGERS[name].lockFile);
  own.write(folder);
  for (const other of Object.values(MANAGERS)) fs.rmSync(path.join(folder, other.lockFile), { force: true });
  if (previous) {
    const kept = textOf(lessLocal(lessOverridden(previous, manifest), own.locals.names));
    replaceFile(lockFile, await installer.redirect(own.untie(kept)));
  }
  const { ok, output } = await installer.install({
    scripts: settings.allowScripts,
    locked,
    legacyPeers,
    copyFolders: true,
  });
  if (!ok) {
    const hint =
      'Correct the name or version in that package.json, or override it in the package.json of your own package.';
    throw new WheelpackError('npm', explainFailure(`${name} install`, output, { hint, merged }));
  }

  const tree = new InstalledTree(folder);
  const asked = tree.asked(manifest);
  const wrong = departures(tree, asked, own.rules(), (spec, installed) => own.isLocalMet(spec, installed));
  if (wrong.length > 0) {
    const anew = previous ? 'Delete wheelpack-lock.json and run again. If that does not help, override' : 'Override';
    throw new WheelpackError('npm', {
      message: [`${name} did not install what was asked for:`, ...wrong.slice(0, 5).map((text) => `  ${text}`)].join(
        '\n',
      ),
      hint: `${anew} the package everywhere, by its name alone${name === 'npm' ? '' : ', or use --package-manager npm'}.`,
    });
  }
  const text =
    readBytes(lockFile)
      ?.toString()
      .replaceAll(`file:${realPath(folder)}/`, 'file:') ?? '';
  return { lock: name === 'npm' ? JSON.parse(text) : text, edges: tree.below(asked) };
}

/** npm keeps a locked package even where a new override says otherwise. */
function lessOverridden({ lock, manifest: before }: LockEntry, { overrides }: InstallManifest): unknown {
  if (!isObject(lock) || isDeepStrictEqual(dig(before, 'overrides'), overrides)) return lock;
  const rulesOf = (value: unknown): string[][] =>
    replacing(parseOverrides(value)).map(({ name, spec = '' }) => [name, spec]);
  const [old, now] = [rulesOf(dig(before, 'overrides')), rulesOf(overrides)];
  const changed = [...old, ...now].filter(
    (rule) => ![old, now].every((all) => all.some((one) => isDeepStrictEqual(one, rule))),
  );
  const stays = (place: string): boolean => !changed.some(([name]) => `${place}/`.includes(`node_modules/${name}/`));
  return { ...lock, packages: Object.fromEntries(entriesAt(lock, 'packages').filter(([place]) => stays(place))) };
}

/** A plug-in must get the project's own React, not a second one. */
function share(edges: readonly Edge[], { shared }: OwnInstall, { log }: Context): void {
  for (const [name, projects] of shared) {
    const askers = edges.filter((edge) => edge.name === name && edge.to);
    const unmet = askers.filter(({ spec }) => !isMetBy(spec, projects, name));
    for (const folder of new Set(askers.flatMap(({ to }) => to?.folder ?? []))) {
      const unmetHere = unmet.filter(({ to }) => to?.folder === folder);
      if (unmetHere.some(({ kind }) => kind !== 'peer')) continue;
      linkFolder(projects.folder, folder);
      for (const { from, spec } of unmetHere) {
        log.warn({
          message: `${from?.name} wants ${name} ${spec} beside it, and gets the project's ${projects.version}.`,
        });
      }
    }
  }
}
