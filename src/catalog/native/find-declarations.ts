// Which files declare a package's JavaScript, and where its sources are.
import path from 'node:path';
import type { PackageFolder } from '../../python/distribution.js';
import { readPyproject } from '../../python/source-trees/pyproject.js';
import {
  commonFolder,
  entriesOf,
  foldersUpTo,
  isFile,
  isFolder,
  isWithin,
  readBytes,
} from '../../support/disk/files.js';
import { GENERATOR } from '../../support/disk/own-output.js';
import type { Reads } from '../../support/disk/reads.js';
import { displayPath, type Problem, type Problems } from '../../support/messages/errors.js';
import { dig, entriesAt, lineOfProperty, peekJson, readJsonFile, textAt } from '../../support/values/json.js';
import { decodeLoosely } from '../../support/values/text.js';
import { resolveIn, topOf } from './bounds.js';
import { pathIn } from './declaration.js';
import { DeclarationFile } from './declaration-file.js';

export interface Search {
  /** The source tree. An installed package has none, and its declarations lie in its own folders. */
  readonly root: string | undefined;
  /** The entry points' folders. */
  readonly folders: readonly PackageFolder[];
  readonly reads: Reads;
  readonly problems: Problems;
  owns?(folder: PackageFolder, file: string): boolean;
}

export interface Found {
  /** pyproject.toml first. A package.json may have no key of ours, and count for npm alone. */
  readonly files: readonly DeclarationFile[];
  /** Where the modules are, if not in the first folder. */
  readonly sources: string | undefined;
  /** The source tree, or the folder that has both it and sources beside it. */
  readonly top: string | undefined;
}

export function findDeclarations({ root, folders, reads, problems, owns }: Search): Found {
  const files = new Map<string, DeclarationFile>();
  const pyproject = root === undefined ? undefined : readPyproject(root);
  const own = pyproject && new DeclarationFile(pyproject, problems);
  if (own?.isPresent) files.set(own.source.file, own);

  const [first] = folders;
  let top = root;
  const limitOf = (folder: string, home = first): string =>
    [root, top].find((one) => one !== undefined && isWithin(folder, one)) ?? home?.path ?? folder;
  const addNearest = (start: string, home = first): DeclarationFile | undefined => {
    for (const file of foldersUpTo(start, limitOf(start, home)).map((folder) => path.join(folder, 'package.json'))) {
      if (files.has(file)) return files.get(file);
      reads.add(file);
      const manifest = home && owns?.(home, file) === false ? undefined : readJsonFile(file);
      // An sdist has the one that we wrote for its wheel, beside the declaration that it was made from.
      if (!manifest || (root && manifest.value.generator === GENERATOR)) continue;
      return files.set(file, new DeclarationFile(manifest, problems)).get(file);
    }
    return undefined;
  };
  const sourcesIn = (file: DeclarationFile | undefined): string | undefined => {
    const given = textAt(file?.value, 'sources');
    if (!file || given === undefined) return undefined;
    const home = limitOf(file.folder);
    const limit = home === root ? topOf(root, resolveIn(root, file.folder, given)) : home;
    const hint = home === root ? 'It may also lead to a folder beside the project, in the same repository.' : undefined;
    const folder = pathIn(file, ['sources'], given, { root: home, top: limit }, hint);
    reads.add(folder);
    return isFolder(folder)
      ? folder
      : file.report(['sources'], `There is no folder "${given}".`, `Paths start at ${displayPath(file.folder)}.`);
  };

  const ownSources = sourcesIn(own);
  let sources = ownSources ?? (first ? undefined : folderOfEntries(own, root));
  if (root !== undefined && sources !== undefined) top = topOf(root, sources);
  const start = sources ?? first?.path ?? root;
  const nearest = start === undefined ? undefined : addNearest(start);
  sources = ownSources ?? sourcesIn(nearest) ?? sources ?? (first ? undefined : folderOfEntries(nearest, root));
  // The package.json that names the sources need not be the one nearest to them.
  if (sources !== undefined && root !== undefined) {
    top = commonFolder([top ?? root, topOf(root, sources)]);
    addNearest(sources);
  }
  for (const folder of folders.slice(1)) addNearest(folder.path, folder);

  for (const other of [...files.values()].filter((file) => file !== own)) {
    for (const key of Object.keys(other.value).filter((name) => name !== 'version' && own?.value[name] !== undefined)) {
      const { file = '', line } = own?.placeOf([key]) ?? {};
      other.report(
        [key],
        `"${other.spell(key)}" is also given in ${displayPath(file)}:${line}.`,
        'Keep it in one of the two files.',
      );
    }
  }
  return { files: [...files.values()], sources, top };
}

/** For an application that names its entries by path, and no sources. */
function folderOfEntries(file: DeclarationFile | undefined, root: string | undefined): string | undefined {
  if (!file) return undefined;
  const home = root ?? file.folder;
  const entries = [file.value, ...entriesAt(file.value, 'artifacts').map(([, artifact]) => artifact)]
    .flatMap((table) => dig(table, 'entry') ?? [])
    .map((given) => resolveIn(home, file.folder, String(given)))
    .filter(
      (entry) =>
        isFile(entry) && isWithin(entry, file.folder === root ? topOf(root, path.dirname(entry)) : file.folder),
    );
  return entries.length > 0 ? commonFolder(entries.map((entry) => path.dirname(entry))) : undefined;
}

const SEARCH_DEPTH = 3;

/** The package.json files near the top of a project, but for those of other projects inside it. */
export function manifestsIn(folder: string, depth = SEARCH_DEPTH): string[] {
  const entries = entriesOf(folder);
  const has = (...names: string[]): boolean => entries.some(({ name }) => names.includes(name));
  if (depth < SEARCH_DEPTH && has('pyproject.toml', 'setup.py', 'pyvenv.cfg')) return [];
  const inner = entries.filter(
    (entry) =>
      depth > 0 && entry.isDirectory() && !/^(\.|(node_modules|build|dist|__pycache__|tests?|docs?)$)/.test(entry.name),
  );
  return [
    ...(has('package.json') ? [path.join(folder, 'package.json')] : []),
    ...inner.flatMap(({ name }) => manifestsIn(path.join(folder, name), depth - 1)),
  ];
}

/** A warning for each of `manifests` that has a key of ours and is not among those that count. */
export function unreadKeys(manifests: readonly string[], { files }: Found): Problem[] {
  return manifests
    .filter((file) => !files.some(({ source }) => source.file === file))
    .filter((file) => {
      const manifest = peekJson(file);
      return dig(manifest, 'wheelpack') && dig(manifest, 'generator') !== GENERATOR;
    })
    .map((file) => ({
      file,
      line: lineOfProperty(decodeLoosely(readBytes(file) ?? Buffer.alloc(0)), ['wheelpack']),
      message: 'This "wheelpack" key is not read: only the package.json nearest at or above the sources is.',
      hint: 'Move its keys to [tool.wheelpack] in pyproject.toml, or set "sources" there to a folder at or below this one.',
    }));
}
