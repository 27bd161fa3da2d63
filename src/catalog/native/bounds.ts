// How far the paths of a declaration may lead. A front end may lie beside the Python project, as ../frontend.
import path from 'node:path';
import { commonFolder, foldersUpTo, isFile, isWithin, relativePosix, statOf } from '../../support/disk/files.js';

/** An sdist has nothing beside it, so it keeps those files in this folder. */
export const BESIDE = '_beside';

function isSdist(root: string): boolean {
  return isFile(path.join(root, 'PKG-INFO'));
}

/** What an sdist of the project at `root` calls a file. */
export function nameInSdist(root: string, file: string): string {
  return relativePosix(root, file).replace(/^(\.\.(\/|$))+/, `${BESIDE}/`);
}

/** The file that a path in one of the project's declarations means. */
export function resolveIn(root: string, folder: string, given: string): string {
  const file = path.resolve(folder, given.replaceAll('\\', '/'));
  return !isWithin(file, root) && isSdist(root) ? path.join(root, nameInSdist(root, file)) : file;
}

/**
 * The folder that holds both the project and its sources. They must be in its repository, since an sdist publishes
 * them; where there is none, they must not be a folder around the project. Else it is the project's own.
 */
export function topOf(root: string, sources: string): string {
  if (isWithin(sources, root)) return root;
  const repository = foldersUpTo(root).find((one) => ['.git', '.hg'].some((name) => statOf(path.join(one, name))));
  const isAllowed = repository === undefined ? !isWithin(root, sources) : isWithin(sources, repository);
  return isAllowed ? commonFolder([root, sources]) : root;
}
