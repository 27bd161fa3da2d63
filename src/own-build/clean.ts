import path from 'node:path';
import { nameOfFolder, statedName } from '../python/source-trees/source-tree.js';
import { normalizeName } from '../python/standards/names.js';
import type { Settings } from '../run/options.js';
import { removeFile } from '../support/disk/write.js';
import { recoverAside } from './aside.js';
import { allRecords, stateOf } from './record.js';
import { Tree } from './tree.js';

/** Removes what own builds were seen to write, unless it is committed or has been changed. Gives the paths. */
export function removeOutputs(settings: Settings): string[] {
  recoverAside(settings);
  const wanted = settings.packages.map((name) => normalizeName(name.replace(/\[.*/, '')));
  return allRecords(settings).flatMap(({ project, outputs }) => {
    const tree = new Tree(path.resolve(settings.buildDir, project));
    if (wanted.length > 0 && !wanted.includes(normalizeName(statedName(tree.root) ?? nameOfFolder(tree.root)))) {
      return [];
    }
    const files = [...outputs]
      .filter(
        ([name, { disposable, digest }]) =>
          disposable && !tree.tracked().has(name) && stateOf(tree.pathOf(name)).digest === digest,
      )
      .map(([name]) => tree.pathOf(name));
    for (const file of files) removeFile(file, tree.root);
    return files;
  });
}
