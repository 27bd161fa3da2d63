// patch-package works from a project's postinstall script, which we never run. Its patches are plain diffs.
import path from 'node:path';
import { WheelpackError } from '../support/errors.js';
import { isFolder, isWithin, readBytes, staysInside } from '../support/files.js';
import { lazyLibrary } from '../support/lazy.js';
import { removeFile, replaceFile } from '../support/write.js';
import type { ProjectCopy } from './project-copy.js';
import { declaredBy } from './project.js';

const diff = lazyLibrary<typeof import('diff')>('diff');

/** Each patch, with the folder whose node_modules it is for. */
function patchesOf({ manifests, extraFiles }: ProjectCopy): { file: string; folder: string }[] {
  return [...manifests]
    .filter(([, manifest]) => declaredBy(manifest).has('patch-package'))
    .flatMap(([folder]) =>
      extraFiles.filter((file) => isWithin(file, path.join(folder, 'patches'))).map((file) => ({ file, folder })),
    );
}

export function applyPatches(copy: ProjectCopy): void {
  for (const { file, folder } of patchesOf(copy)) applyPatch(file, copy.of(folder), file.endsWith('.dev.patch'));
}

/** `top` holds the node_modules. An `optional` patch is for a package that need not be installed. */
export function applyPatch(file: string, top: string, optional: boolean): void {
  for (const patch of diff().parsePatch(readBytes(file)?.toString() ?? '')) {
    const removed = patch.newFileName === '/dev/null';
    const name = (removed ? patch.oldFileName : patch.newFileName)?.replace(/^[ab]\//, '') ?? '';
    const patched = /^node_modules\/(@[^/]+\/)?[^/]+/.exec(name)?.[0];
    if (!patched || !staysInside(name) || (optional && !isFolder(path.join(top, patched)))) continue;
    const target = path.join(top, name);
    const result = diff().applyPatch(readBytes(target)?.toString() ?? '', patch);
    if (result === false) {
      const hint = 'Make the patch again for the locked version, with patch-package, or delete it.';
      throw new WheelpackError('npm', { file, message: `The patch does not fit ${name}.`, hint });
    }
    if (removed) removeFile(target, top);
    else replaceFile(target, result);
  }
}
