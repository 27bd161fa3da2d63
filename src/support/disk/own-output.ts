// How we recognise what we wrote: to keep it out of scans, and to delete nothing else.
import path from 'node:path';
import { entriesAt, peekJson, textAt } from '../values/json.js';
import { readBytes, staysInside } from './files.js';

/** The file that marks a build folder as ours. */
export const BUILD_MARK = '.wheelpack-build';
export const MANIFEST_ENDING = '.manifest.json';
/** Lists files that are about to be published, so that those of a killed run are still known as ours. */
export const PENDING_ENDING = '.wheelpack-pending';
export const GENERATOR = 'wheelpack';
/** Starts the name of every source in our source maps. */
export const SOURCE_PREFIX = 'wheelpack:///';

/** The files that a manifest or a pending list names, relative to its folder. */
export function filesListedIn(list: string): string[] {
  const document = peekJson(list);
  if (textAt(document, 'generator') !== GENERATOR) return [];
  return entriesAt(document, 'files')
    .map(([name]) => name)
    .filter(staysInside);
}

/** The files that we published into a folder whose entries are `names`, with the lists that say so. */
export function filesPublishedIn(folder: string, names: readonly string[]): string[] {
  return names
    .filter((name) => name.endsWith(MANIFEST_ENDING) || name.endsWith(PENDING_ENDING))
    .flatMap((name) => {
      const files = filesListedIn(path.join(folder, name));
      return files.length > 0 ? [...files, name] : [];
    });
}

/** Our bundles, known by their source maps: `gulp.dest` puts them anywhere, with no manifest. */
export function bundlesIn(folder: string, names: readonly string[]): string[] {
  return names
    .filter(
      (name) => name.endsWith('js.map') && readBytes(path.join(folder, name))?.subarray(0, 60).includes(SOURCE_PREFIX),
    )
    .map((name) => name.slice(0, -'.map'.length));
}
