// Between a file's path on disk and its place among Python's packages, for files anywhere in a project.
import path from 'node:path';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { isScript, withoutExtension } from '../file-types.js';
import type { ProjectTree, SourceFile } from '../model.js';
import { BESIDE } from './bounds.js';

/** Stands for the project's folder, in the place of a file that lies outside the sources. */
const OUTSIDE = '@project';

export function placeInProject(file: string, { root, folders }: ProjectTree): string {
  const home = folders.filter((folder) => isWithin(file, folder.path)).sort((a, b) => b.path.length - a.path.length)[0];
  return home
    ? path.posix.join(home.importPath, relativePosix(home.path, file))
    : path.posix.join(folders[0]?.importPath ?? '', OUTSIDE, relativePosix(root, file));
}

/** The place that a file had in the checkout, if it is now in an sdist. */
export function placeInCheckout(place: string): string {
  return place.replace(`/${OUTSIDE}/${BESIDE}/`, `/${OUTSIDE}/`);
}

export function pathOfPlace(place: string, { root, folders }: ProjectTree): string | undefined {
  const home = [{ path: root, importPath: `${folders[0]?.importPath}/${OUTSIDE}` }, ...folders]
    .filter(({ importPath }) => `${place}/`.startsWith(`${importPath}/`))
    .sort((a, b) => b.importPath.length - a.importPath.length)[0];
  const file = home && path.join(home.path, place.slice(home.importPath.length));
  return file !== undefined && isWithin(file, root) ? file : undefined;
}

/** A file of the project that no scan lists, which goes in because something names it. */
export function reachedFile(file: string, tree: ProjectTree, owner: string): SourceFile {
  const place = placeInProject(file, tree);
  const [id, kind] = isScript(place) ? [withoutExtension(place), 'module' as const] : [place, 'resource' as const];
  return { id, path: file, place, package: owner, kind, reach: 'imported', testOnly: false, convention: 'native' };
}
