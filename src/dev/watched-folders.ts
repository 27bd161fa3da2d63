import fs from 'node:fs';
import path from 'node:path';
import { extraFiles } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { entriesOf, foldersUpTo, isFolder, isWithin, realPath } from '../support/disk/files.js';
import { LISTING, type Reads } from '../support/disk/reads.js';

/** Folders, each with the names in it that matter. Undefined: all do. */
export type Watched = ReadonlyMap<string, ReadonlySet<string> | undefined>;

/** Where sources and declarations are or could appear, and all else that builds have read. */
export function foldersToWatch(
  catalog: Catalog | undefined,
  reads: Reads,
  blamed: readonly string[],
  settings: Settings,
): Watched {
  const watched = new Map<string, Set<string> | undefined>();
  const read = reads.entries().map(([file]) => file);
  const listed = read.filter((file) => file.endsWith(LISTING)).map((file) => file.slice(0, -LISTING.length));
  for (const folder of [...wholeFolders(catalog, settings), ...listed]) watched.set(folder, undefined);

  const sources = catalog ? [...catalog.files, ...extraFiles(catalog)].map((file) => file.path) : [];
  const files = [...sources, ...read, ...blamed].filter((file) => !isWithin(file, settings.buildDir));
  for (const file of files.flatMap(linkChain)) {
    // What is missing appears first in the nearest folder that is there.
    const way = foldersUpTo(file);
    const depth = Math.max(
      1,
      way.findIndex((folder, index) => index > 0 && (watched.has(folder) || isFolder(folder))),
    );
    const folder = way[depth] ?? file;
    if (!watched.has(folder)) watched.set(folder, new Set());
    watched.get(folder)?.add(path.basename(way[depth - 1] ?? file));
  }
  return new Map([...watched].filter(([folder]) => !isWithin(folder, settings.buildDir)));
}

/** An edit to a linked file happens where the link leads, and any link on the way can be pointed elsewhere. */
function linkChain(file: string): string[] {
  const chain = [file];
  try {
    for (const step of chain) {
      if (!fs.lstatSync(step, { throwIfNoEntry: false })?.isSymbolicLink()) break;
      const next = path.resolve(realPath(path.dirname(step)), fs.readlinkSync(step));
      if (!chain.includes(next)) chain.push(next);
    }
  } catch {
    // The last one cannot be read.
  }
  return chain;
}

function wholeFolders(catalog: Catalog | undefined, settings: Settings): string[] {
  const ours = [settings.out, settings.buildDir, settings.coverReportDir];
  const seen = new Set<string>();
  const below = (folder: string): string[] =>
    seen.size === seen.add(realPath(folder)).size || fs.existsSync(path.join(folder, 'pyvenv.cfg'))
      ? []
      : [
          folder,
          ...entriesOf(folder)
            .filter((entry) => !entry.isFile() && !/^(\.|node_modules$|__pycache__$)/.test(entry.name))
            .map((entry) => path.join(folder, entry.name))
            .filter((inner) => isFolder(inner) && !ours.includes(inner))
            .flatMap(below),
        ];
  const packages = catalog?.packages.filter(({ folders, npm }) => folders.length + npm.length > 0) ?? [];
  return [
    ...[settings.workingDir, ...settings.project, ...(catalog?.environment.folders ?? [])],
    ...packages.flatMap(({ folders, node }) => [
      ...folders.flatMap((folder) => [path.dirname(folder.path), ...below(folder.path)]),
      ...[node.distribution.sourceRoot ?? [], node.distribution.metadataFolder ?? []].flat(),
    ]),
  ];
}
