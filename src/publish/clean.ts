import path from 'node:path';
import { deleteAsync } from 'del';
import { removeOutputs } from '../own-build/clean.js';
import { normalizeName } from '../python/standards/names.js';
import { BUILD_ENTRIES, claimBuildFolder, inBuild, isOurBuildFolder, refuseIfPrecious } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { isFolder, namesIn, readBytes } from '../support/disk/files.js';
import { BUILD_MARK, filesListedIn, MANIFEST_ENDING, PENDING_ENDING } from '../support/disk/own-output.js';
import { removeFile, removeIfEmpty } from '../support/disk/write.js';
import { integrityOf } from '../support/values/hash.js';
import { peekJson, textAt } from '../support/values/json.js';
import { isRemovable } from './publish.js';

/** Removes what we put in the build folder, and the files that our manifests list in `<out>`. Gives their paths. */
export async function clean(context: Context): Promise<string[]> {
  const { settings } = context;
  refuseIfPrecious(settings, settings.buildDir, '--build-dir');
  refuseIfPrecious(settings, settings.out, '--out');
  const removed = cleanOut(context);
  if (isFolder(settings.buildDir) && isOurBuildFolder(settings)) {
    const claim = await claimBuildFolder(context);
    removed.push(...removeOutputs(settings));
    // The mark goes last, so that a killed run leaves a folder that is still known as ours.
    const remove = (names: readonly string[]): Promise<string[]> =>
      deleteAsync(names, { cwd: settings.buildDir, dot: true, force: true });
    await remove(BUILD_ENTRIES.filter((name) => name !== BUILD_MARK && name !== 'locks')).finally(claim.release);
    if (removeIfEmpty(inBuild(settings, 'locks'))) await remove([BUILD_MARK]);
    removeIfEmpty(settings.buildDir);
    removed.push(settings.buildDir);
  }
  return removed;
}

function cleanOut({ settings: { out, packages }, log }: Context): string[] {
  const wanted = packages.map((name) => normalizeName(name.replace(/\[.*/, '')));
  const lists = namesIn(out).filter(
    (name) =>
      (name.endsWith(MANIFEST_ENDING) || name.endsWith(PENDING_ENDING)) &&
      filesListedIn(path.join(out, name)).length > 0,
  );
  const ownerOf = (name: string): string =>
    normalizeName(name.replace(MANIFEST_ENDING, '').replace(PENDING_ENDING, '').replace(/^\./, ''));
  const chosen = lists.filter((name) => wanted.length === 0 || wanted.includes(ownerOf(name)));
  const shared = lists.filter((name) => !chosen.includes(name)).flatMap((name) => filesListedIn(path.join(out, name)));

  const removed: string[] = [];
  for (const list of chosen.map((name) => path.join(out, name))) {
    const document = peekJson(list);
    for (const name of filesListedIn(list).filter((listed) => !shared.includes(listed))) {
      const file = path.join(out, name);
      if (!isRemovable(file, out)) continue;
      const integrity = textAt(document, 'files', name, 'integrity')?.split(' ')[0];
      if (integrity === undefined || integrity === integrityOf(readBytes(file) ?? Buffer.alloc(0))) removed.push(file);
      else log.warn({ file, message: 'This file has been changed since it was built, so it stays.' });
    }
    removed.push(list);
  }
  for (const file of removed) removeFile(file, out);
  if (removed.length > 0) removeIfEmpty(out);
  return removed;
}
