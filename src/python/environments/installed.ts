import path from 'node:path';
import { foldersUpTo, isFile, isFolder, relativePosix } from '../../support/disk/files.js';
import { once } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { readText } from '../../support/values/text.js';
import { parseRecord } from '../archives/record.js';
import type { Distribution } from '../distribution.js';
import { parseEntryPoints } from '../standards/entry-points.js';
import { parseHeaders, parseRequiresTxt, type Field } from '../standards/metadata.js';
import { isValidName, normalizeName } from '../standards/names.js';
import { editableRoot, locateEditable } from './editable.js';
import { readLoosely } from './site.js';

/** The file that holds the headers. A distutils install has no folder: its .egg-info is that file. */
export function headersFileOf(metadata: string): string | undefined {
  return [path.join(metadata, 'METADATA'), path.join(metadata, 'PKG-INFO'), metadata].find(isFile);
}

/** The files that an install recorded, relative to its site folder. */
export function recordedFiles(metadata: string): string[] {
  const record = readLoosely(path.join(metadata, 'RECORD'), LIMITS.recordBytes);
  if (record !== undefined) return parseRecord(record).map((row) => row.path.replaceAll('\\', '/'));
  const listed = readLoosely(path.join(metadata, 'installed-files.txt'), LIMITS.recordBytes)?.split('\n') ?? [];
  return listed.filter(Boolean).map((file) => relativePosix(path.dirname(metadata), path.resolve(metadata, file)));
}

/** `isRecorded` tells whether any distribution of the site folder lists a file, given relative to it. */
export function readInstalled(
  metadata: string,
  headersFile: string,
  isRecorded: (file: string) => boolean,
): Distribution {
  const site = path.dirname(metadata);
  const headers = parseHeaders(readLoosely(headersFile) ?? '');
  const name = headers.get('name')?.[0]?.text ?? '';
  const version = headers.get('version')?.[0]?.text;
  if (!isValidName(name) || !version) {
    const message = version ? `"${name}" is not a valid distribution name.` : 'The metadata has no Name or no Version.';
    throw new WheelpackError('environment', { file: headersFile, message, hint: 'Install the package again.' });
  }

  if (parseInt(headers.get('metadata-version')?.[0]?.text ?? '1') > 2) {
    const message = 'Its metadata is of a later major version than this wheelpack knows.';
    throw new WheelpackError('environment', { file: headersFile, message, hint: 'Upgrade gulp-wheelpack.' });
  }

  const eggFile = path.join(metadata, 'requires.txt');
  const egg = parseRequiresTxt(readLoosely(eggFile) ?? '');
  const declared: Field[] | undefined = headers.get('requires-dist');
  const entryPointsFile = path.join(metadata, 'entry_points.txt');
  const recorded = once(() => new Set(recordedFiles(metadata)));
  const sourceRoot = editableRoot(metadata) ?? developRoot(metadata);
  return {
    name,
    version,
    requirementsFile: declared ? headersFile : eggFile,
    requirements: declared ?? egg.requirements,
    extras: [...(headers.get('provides-extra') ?? []).map((field) => field.text), ...egg.extras].map(normalizeName),
    entryPoints: parseEntryPoints(readText(entryPointsFile) ?? '', entryPointsFile),
    metadataFolder: metadata,
    sourceRoot,
    locate(importPath) {
      const inSite = [{ path: path.join(site, importPath), importPath }].filter((folder) => isFolder(folder.path));
      if (inSite.length > 0 && sourceRoot === undefined) return inSite;
      const beside = [...recorded()].filter((file) => !file.includes('/')).map((file) => path.join(site, file));
      const inTree = locateEditable(importPath, beside, sourceRoot);
      return inTree.length > 0 ? inTree : inSite;
    },
    ownership({ path: folder, importPath }) {
      // To name a folder that is wholly another's is to declare it on that one's behalf.
      const shares =
        folder === path.join(site, importPath) && [...recorded()].some((file) => file.startsWith(`${importPath}/`));
      return (file) => {
        const relative = file.slice(site.length + 1).replaceAll(path.sep, '/');
        // A file that nobody recorded was added by hand, and goes with the folder it is in.
        return !shares || recorded().has(relative) || !isRecorded(relative);
      };
    },
  };
}

/** `setup.py develop` leaves the .egg-info in the source tree, at its top or in src/. */
function developRoot(metadata: string): string | undefined {
  if (!metadata.endsWith('.egg-info') || /-packages$/.test(path.dirname(metadata))) return undefined;
  return foldersUpTo(path.dirname(metadata))
    .slice(0, 2)
    .find((folder) => ['setup.py', 'pyproject.toml'].some((name) => isFile(path.join(folder, name))));
}
