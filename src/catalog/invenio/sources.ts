// The files of a bundle's folder, under the one name that all such folders share.
import type { Distribution, PackageFolder } from '../../python/distribution.js';
import type { Scan } from '../convention.js';
import { isScript, withoutExtension } from '../file-types.js';
import type { SourceFile } from '../model.js';
import { isConfiguration, nativeKind, withoutTwins } from '../native/listing.js';
import { importable, type FoundFile } from '../walk.js';

/** Starts every id, as it starts every path in Invenio's own build. */
export const ASSETS = 'assets';
export const CONVENTION = 'invenio';
/** Message catalogs come compiled to JSON. All else is listed, since Less imports files of any ending. */
const NEVER_IMPORTED = /\.(pot?|mo|pyc?|md|rst)$/;

export function sourcesIn(
  folders: readonly PackageFolder[],
  distribution: Distribution,
  { walker }: Scan,
): { files: SourceFile[]; neighbours: SourceFile[] } {
  const accept = (name: string): boolean => !NEVER_IMPORTED.test(name);
  const found = folders.flatMap((folder) => walker.walk(distribution, folder, { recursive: true, accept }));
  const describe = (file: FoundFile): SourceFile => {
    const kind = nativeKind(file.relative);
    const resource = importable(file, distribution, CONVENTION, kind !== 'module');
    return isScript(file.place) ? { ...resource, id: withoutExtension(file.place), kind } : resource;
  };
  const isAside = ({ relative }: FoundFile): boolean =>
    isConfiguration(relative) || /^patches\/.*\.patch$/.test(relative);
  const listed = found.filter((file) => !isAside(file)).map(describe);
  const files = new Set(withoutTwins(listed, []));
  return {
    files: [...files],
    neighbours: [...found.filter(isAside).map(describe), ...listed.filter((file) => !files.has(file))],
  };
}

/** A file that we make up. `origin` is what messages about it name. */
export function madeUp(name: string, generated: string, origin: string, owner: Distribution): SourceFile {
  const id = `${ASSETS}/@wheelpack/${name}`;
  const file = { path: origin, place: `${id}.js`, relative: name };
  return { ...importable(file, owner, CONVENTION), id, kind: 'module', generated };
}
