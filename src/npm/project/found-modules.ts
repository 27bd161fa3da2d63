// Whether a node_modules that someone else filled gives what an install of ours would.
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { isFolder, isWithin, realPath, relativePosix } from '../../support/disk/files.js';
import { unique } from '../../support/values/collections.js';
import { textAt } from '../../support/values/json.js';
import { areUntouched, mayBePatched, recordIn, recordsLock, recordsNpmLock } from '../managers/install-record.js';
import { installedManifest, InstalledTree, type Edge } from '../managers/installed-tree.js';
import { notLocked, placesOfNpm } from '../managers/locked-versions.js';
import type { Checks } from '../managers/stamp.js';
import { wantedBy, type InstallManifest } from '../merging/manifest.js';
import { departures, fromSelectors, parseOverrides, ruleFor, type Rule } from '../merging/overrides.js';
import { isCheckable, isMetBy } from '../merging/ranges.js';
import type { LockEntry } from '../unlocked/lock-file.js';
import { copiesFolders } from './copy-install.js';
import { selectorsOf, type Project, type ProjectLock } from './project.js';
import type { ProjectCopy } from './project-copy.js';
import { PNPM_WORKSPACE, readYaml, type Workspaces } from './workspaces.js';

export interface ProjectInstall {
  readonly project: Project;
  readonly lock: ProjectLock;
  readonly workspaces: Workspaces;
  /** Where to install. */
  readonly folder: string;
  readonly npmrc: string;
  readonly putOff: Checks | undefined;
}

/** For a locked project. The look at each file is added to `putOff`, where that is given. */
export function holdsLock(job: ProjectInstall, copy: ProjectCopy, settings: Settings, putOff?: Checks): boolean {
  const { project, lock, workspaces } = job;
  if (copy.hasPatches() || copiesFolders(lock, copy) || mayBePatched(lock.root)) return false;
  workspaces.read.add(recordIn(lock.root, lock.manager));
  if (!recordsLock(lock, settings.production)) return false;

  const tree = new InstalledTree(lock.root);
  const direct = tree.asked(copy.manifests.get(project.folder), project.folder);
  const members = [...copy.locals.folders.keys()].filter((source) => isWithin(source, lock.root));
  const edges = tree.below([...direct, ...members.flatMap((source) => tree.asked(copy.manifests.get(source), source))]);
  const sources = new Set([...copy.locals.folders.keys()].map(realPath));
  const top = realPath(lock.root);
  // A link to a local package is always current. A manager's copy of one may not be, and `npm link` is in no lock.
  const isInPlace = ({ name, to, kind }: Edge): boolean =>
    !to
      ? kind !== 'required'
      : sources.has(to.folder) ||
        (!copy.locals.names.has(name) && /^(?!\.\.\/)(.*\/)?node_modules\//.test(relativePosix(top, to.folder)));
  const versions = lock.versions();
  const member = relativePosix(lock.root, project.folder);
  // package.json may have been edited since the lock was written.
  const isAsDeclared = ({ name, spec, to }: Edge): boolean =>
    !to ||
    copy.locals.names.has(name) ||
    (isCheckable(spec) ? isMetBy(spec, to, name) : versions.knows(name, spec, member));
  // The record of yarn 2 and later says what is installed, but not for whom.
  const isForItsAsker = ({ name, spec, to, kind }: Edge): boolean =>
    lock.manager !== 'berry' ||
    !to?.version ||
    kind === 'peer' ||
    sources.has(to.folder) ||
    !versions.knows(name, spec, member) ||
    versions.direct(name, spec, member).includes(to.version);
  const rules = overridesOf(job, copy);
  const agrees =
    edges.every((edge) => isInPlace(edge) && isForItsAsker(edge)) &&
    direct.every(isAsDeclared) &&
    departuresFromLock(job, copy, direct, edges).length === 0 &&
    departures(tree, direct, rules, () => true).length === 0;
  if (!agrees) return false;

  // An override that has gone from package.json leaves a version that nothing asks for.
  const isInRange = ({ name, spec, to, kind }: Edge): boolean =>
    !to || kind === 'peer' || !isCheckable(spec) || isMetBy(spec, to, name) || isOverridden(rules, name, spec);
  const folders = new Set(edges.flatMap(({ to }) => (to && !sources.has(to.folder) ? to.folder : [])));
  const isSound = (): boolean =>
    edges.every(isInRange) && areUntouched(folders, lock.root, lock.manager, settings.typecheck);
  putOff?.push(isSound);
  return putOff !== undefined || isSound();
}

function overridesOf({ project, lock }: ProjectInstall, copy: ProjectCopy): Rule {
  if (lock.manager === 'npm') return parseOverrides(copy.manifests.get(lock.root)?.overrides);
  const ofPnpm = lock.manager === 'pnpm' ? readYaml(path.join(lock.root, PNPM_WORKSPACE)) : undefined;
  return parseOverrides(fromSelectors(selectorsOf(project, ofPnpm)));
}

function isOverridden(rule: Rule, name: string, spec: string): boolean {
  return ruleFor(rule, name, spec) !== undefined || rule.children.some((child) => isOverridden(child, name, spec));
}

/** The installed packages that the lock does not decide, as `name@version`. */
export function departuresFromLock(
  { project, lock }: ProjectInstall,
  { locals }: ProjectCopy,
  direct: readonly Edge[],
  edges: readonly Edge[],
): string[] {
  const member = relativePosix(lock.root, project.folder);
  const moved = direct.flatMap(({ name, spec, to }) => {
    const locked = lock.versions().direct(name, spec, member);
    const differs =
      to && !locals.names.has(name) && isCheckable(spec) && locked.length > 0 && !locked.includes(to.version ?? '');
    return differs ? `${name}@${to.version}` : [];
  });
  return unique([...moved, ...notLocked(edges, lock.versions(), locals.names)]);
}

/** For a project with no lock of its own. Where wheelpack-lock.json has none either, any version in range will do. */
export function holdsManifest(modules: string, manifest: InstallManifest, entry: LockEntry | undefined): boolean {
  const root = path.dirname(modules);
  if (!isFolder(modules) || manifest.overrides || mayBePatched(root)) return false;
  const isMet = ([name, spec]: [string, string]): boolean => {
    const found = installedManifest(path.join(modules, name));
    return isMetBy(spec, { name: textAt(found, 'name'), version: textAt(found, 'version') }, name);
  };
  if (!wantedBy(manifest).every(isMet)) return false;
  if (!entry) return true;
  if (entry.packageManager !== 'npm' || !recordsNpmLock(root, entry.lock, false, 'at least')) return false;
  const places = [...placesOfNpm(entry.lock).keys()].filter((place) => place.startsWith('node_modules/'));
  return areUntouched(
    places.map((place) => path.join(root, place)),
    root,
    'npm',
    true,
  );
}
