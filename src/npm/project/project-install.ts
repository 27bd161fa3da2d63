// Provides a locked project's packages: from its own node_modules if that matches, or else installed in a copy.
import fs from 'node:fs';
import path from 'node:path';
import type { Context } from '../../run/step-context.js';
import { foldersUpTo, isFolder } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { listed, unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { copiesAmong, InstalledTree, linkFolder, type Edge } from '../managers/installed-tree.js';
import { MANAGERS } from '../managers/managers.js';
import { Stamp } from '../managers/stamp.js';
import { foundIn, type Provided } from '../unlocked/own-install.js';
import { copiesFolders, installCopy } from './copy-install.js';
import { departuresFromLock, holdsLock, type ProjectInstall } from './found-modules.js';
import { applyPatches } from './patch-package.js';
import { ProjectCopy } from './project-copy.js';

export interface ProvidedProject extends Pick<Provided, 'how'> {
  /** The node_modules folders that the project's imports are found in, nearest first. */
  readonly folders: readonly string[];
  readonly direct: readonly Edge[];
}

export async function provideProject(job: ProjectInstall, context: Context): Promise<ProvidedProject> {
  const { project, lock } = job;
  const { settings, log } = context;
  const copy = new ProjectCopy(project, lock, job.folder, job.workspaces, settings);
  const provided = (how: Provided['how'], place: (original: string) => string, top: string): ProvidedProject => ({
    how,
    folders: foldersUpTo(place(project.folder), place(lock.root)).map((one) => path.join(one, 'node_modules')),
    direct: new InstalledTree(top).asked(copy.manifests.get(project.folder), place(project.folder)),
  });
  const theirs = unique([project.folder, lock.root])
    .map((one) => path.join(one, 'node_modules'))
    .find(isFolder);
  const stamp = new Stamp(job.folder);
  // Where we have had to install before, theirs is not presumed sound.
  if (theirs && holdsLock(job, copy, settings, stamp.exists() ? undefined : job.putOff)) {
    return provided(foundIn(theirs).how, (original) => original, lock.root);
  }

  const contents = copy.locals.contents();
  const key = fingerprint([copy.key(), settings.allowScripts && contents]);
  const last = stamp.intact(context.settings.typecheck, { key, contents, putOff: job.putOff });
  const current = last?.key === key ? last : undefined;
  const how = current?.contents === contents ? 'up to date' : 'installed';
  let unlocked = current?.unlocked ?? [];
  if (!current) {
    stamp.begin(true);
    await log.progress(`installing from ${path.basename(lock.file)}`, () =>
      installCopy(lock, copy, job.npmrc, settings),
    );
    const tree = new InstalledTree(job.folder);
    const edges = tree.below(
      [...copy.manifests].flatMap(([source, manifest]) => tree.asked(manifest, copy.of(source))),
    );
    unlocked = departuresFromLock(
      job,
      copy,
      tree.asked(copy.manifests.get(project.folder), copy.of(project.folder)),
      edges,
    );
    await applyPatches(copy.patches, { top: job.folder, edges, place: (original) => copy.of(original) }, context);
    const sources = [...copy.locals.folders.keys()];
    const staged = sources.map((source) => [path.relative(job.folder, copy.of(source)), source] as const);
    lendModules(copy, tree);
    const copies = [...new Map([...staged, ...copiesAmong(edges, job.folder, sources)])];
    stamp.finish({ key, copies, unlocked }, copy.locals, settings.allowScripts);
  } else if (how === 'installed') stamp.finish(current, copy.locals);

  if (unlocked.length > 0) {
    const command = `${MANAGERS[lock.manager].command} install${copiesFolders(lock, copy) ? ' --install-links' : ''}`;
    const problem = {
      file: lock.file,
      message: `The lock file is out of step with package.json${settings.frozen ? ', which --frozen forbids' : ''}. It does not decide ${listed(unlocked)}.`,
      hint: `Run "${command}" in its folder, and commit it.`,
    };
    if (settings.frozen) throw new WheelpackError('npm', problem);
    log.warn(problem);
  }
  return provided(how, (original) => copy.of(original), job.folder);
}

/** A linked folder brings its own node_modules, which is no business of the lock's. */
function lendModules(copy: ProjectCopy, tree: InstalledTree): void {
  for (const [source, { manifest }] of copy.locals.folders) {
    const [theirs, ours] = [path.join(source, 'node_modules'), path.join(copy.of(source), 'node_modules')];
    const lacking = tree.asked({ dependencies: manifest.dependencies }, copy.of(source)).some(({ to }) => !to);
    if (lacking && isFolder(theirs) && !fs.existsSync(ours)) linkFolder(theirs, ours);
  }
}
