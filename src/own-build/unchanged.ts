// `package --check` must change nothing, and a script can only be run where it is.
import type { Context } from '../run/step-context.js';
import { relativePosix, isFile } from '../support/disk/files.js';
import { removeFile } from '../support/disk/write.js';
import { setAside } from './aside.js';
import { isForAPage, liesLikeOutput } from './file-kinds.js';
import type { Tree } from './tree.js';

/** Keeps a copy of what a build may write over. The result puts the project back, given the names that were built. */
export function keepUnchanged(tree: Tree, { settings }: Context): (built: readonly string[]) => void {
  const { files } = tree.list({ withIgnored: true });
  const names = [...files].flatMap(([name, ignored]) =>
    isForAPage(name) || liesLikeOutput(name) || (!ignored && name.endsWith('.py')) ? name : [],
  );
  const restore = setAside(
    names.map((name) => tree.pathOf(name)),
    settings,
    { copy: true },
  );
  return (built) => {
    for (const name of built.filter((one) => !files.has(one))) removeFile(tree.pathOf(name), tree.root);
    const theirs = new Set(built);
    // Any other change is the user's, made meanwhile.
    restore((file) => !isFile(file) || theirs.has(relativePosix(tree.root, file)));
  };
}
