// The files that a build read, which its sdist must have if it is to give the same artifacts.
import path from 'node:path';
import type { Catalog, Project } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { isFile, isWithin, realPath, relativePosix } from '../support/disk/files.js';
import { LISTING } from '../support/disk/reads.js';
import type { Problem } from '../support/messages/errors.js';
import { ownRoot } from '../support/tools.js';
import { unique } from '../support/values/collections.js';
import { sourceFilesOf } from './library-files.js';
import type { Shipment } from './shipment.js';

const INSTALLED = /(^|\/)(node_modules|(site|dist)-packages|\.git|[^/]+\.(egg|dist)-info)(\/|$)/;
/** These may hold a token, and an sdist is published. */
const PRIVATE = /(^|\/)(\.(npmrc|yarnrc(\.yml)?|pypirc|netrc|envrc)|\.env(\.[^/]*)?)$/;
const MOST_NAMED = 8;

/** The names of those paths that are the project's own. Tools give real paths, and `root` may not be one. */
export function inProject(files: readonly string[], root: string, { buildDir }: Settings): string[] {
  const tops = unique([root, realPath(root)]);
  const work = unique([buildDir, realPath(buildDir)]);
  return files
    .filter((file) => !work.some((folder) => isWithin(file, folder)))
    .flatMap((file) => tops.filter((top) => isWithin(file, top)).map((top) => relativePosix(top, file))[0] ?? [])
    .filter((name) => !INSTALLED.test(name));
}

/** Those that were only looked for too. */
export function filesRead({ reads }: Catalog): string[] {
  return reads.entries().flatMap(([file]) => (file.endsWith(LISTING) ? [] : file));
}

export function readForSdist(root: string, catalog: Catalog, settings: Settings): string[] {
  return inProject(filesRead(catalog), root, settings)
    .filter((name) => !PRIVATE.test(name))
    .map((name) => path.join(root, name))
    .filter(isFile);
}

/** The front end's files, where it lies beside the project: its own folder, and the settings on the way up from it. */
export function isBeside(file: string, root: string, project: Project | undefined): boolean {
  const [sources] = project?.folders ?? [];
  if (!project || !sources || isWithin(file, root) || isWithin(sources.path, root)) return false;
  const name = relativePosix(project.root, file);
  if (!isWithin(file, project.root) || INSTALLED.test(name) || PRIVATE.test(name)) return false;
  const [first = ''] = relativePosix(project.root, sources.path).split('/');
  return !name.includes('/') || isWithin(file, path.join(project.root, first));
}

/** What lies above or beside the project, and belongs to no package that it requires. */
export function readOutside(shipment: Shipment, root: string, catalog: Catalog, settings: Settings): Problem[] {
  const { owner } = shipment;
  const carried = owner.project ? sourceFilesOf(shipment, owner.project, catalog) : [];
  const others = catalog.packages
    .filter((one) => one !== owner)
    .flatMap((one) => [one.node.distribution.sourceRoot ?? [], one.folders.map((folder) => folder.path)].flat());
  const known = [root, settings.buildDir, ownRoot(), ...others].flatMap((folder) => [folder, realPath(folder)]);
  const names = filesRead(catalog)
    .filter((file) => !known.some((folder) => isWithin(file, folder)))
    .filter((file) => !isBeside(file, root, owner.project) && !carried.includes(file))
    // A resolver looks into the package.json files above a module, and into the settings above our own.
    .filter((file) => path.basename(file) !== 'package.json')
    .filter((file) => isWithin(root, path.dirname(file)) || !isWithin(ownRoot(), path.dirname(file)))
    .map((file) => relativePosix(root, file))
    .filter((name) => !INSTALLED.test(name) && !PRIVATE.test(name) && isFile(path.resolve(root, name)))
    .sort();
  if (names.length === 0) return [];
  const more = names.length > MOST_NAMED ? [`and ${names.length - MOST_NAMED} more`] : [];
  const heading = 'The build read files outside the project, which its sdist cannot hold:';
  return [
    {
      package: owner.name,
      message: [heading, ...names.slice(0, MOST_NAMED), ...more].join('\n  '),
      hint: 'The sdist has the artifacts. For it to build them again too, move these files into the project.',
    },
  ];
}
