// Whether an archive holds what it takes to build the artifacts again from it.
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import { NATIVE_GROUP } from '../catalog/native/modules.js';
import type { Wheel } from '../python/archives/wheel.js';
import { installedMember } from '../python/archives/wheel-names.js';
import { backendOf } from '../python/source-trees/backends.js';
import { readPyproject } from '../python/source-trees/pyproject.js';
import { adviceFor } from '../python/source-trees/pyproject-edits.js';
import { parseEntryPoints } from '../python/standards/entry-points.js';
import { isFile, isWithin, relativePosix } from '../support/disk/files.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { count, unique } from '../support/values/collections.js';
import { decodeLoosely } from '../support/values/text.js';
import { installedIn } from './own/into-wheel.js';
import type { Shipment } from './shipment.js';

const MOST_NAMED = 8;

export interface Needed {
  readonly path: string;
  readonly place: string;
}

/** Its modules, the resources that are declared or in use, and its declarations. Tests may stay at home. */
export function neededSources({ owner, artifacts }: Shipment, catalog: Catalog): Needed[] {
  const { project } = owner;
  // An application ships none, and those outside the import package we put in ourselves.
  if (artifacts.length === 0) return [];
  if (project && (!project.isLibrary || project.folders[0]?.path !== project.home.path)) return [];
  const used = new Set(artifacts.flatMap(({ sources }) => sources));
  const files = [...catalog.files, ...catalog.neighbours].filter(
    (file) =>
      file.package === owner.name &&
      !file.testOnly &&
      !file.generated &&
      (!project || project.folders.some((folder) => isWithin(file.path, folder.path))) &&
      (file.reach !== 'imported' || used.has(file.place)),
  );
  const declarations = (
    project ? owner.folders.filter((folder) => files.some((file) => isWithin(file.path, folder.path))) : []
  ).flatMap((folder) =>
    ['package.json', 'tsconfig.json'].map((name) => ({
      path: path.join(folder.path, name),
      place: `${folder.importPath}/${name}`,
    })),
  );
  return [...files, ...declarations.filter((file) => isFile(file.path))];
}

/** The lines of pyproject.toml that would take these files in. */
export function includeLines({ owner }: Shipment, root: string, files: readonly Needed[]): string {
  const backend = backendOf(readPyproject(root)?.value);
  const homes = [owner.project?.home ?? [], owner.folders].flat();
  const settings = homes.flatMap((folder) => {
    const own = files.filter((file) => homes.find((candidate) => isWithin(file.path, candidate.path)) === folder);
    // By folder, since ** would also take in a node_modules.
    const patternOf = (file: Needed): string =>
      path.posix.join(relativePosix(folder.path, path.dirname(file.path)), `*${path.extname(file.path)}`);
    const patterns = unique(own.map(patternOf)).sort();
    const module = folder.importPath.replaceAll('/', '.');
    return own.length > 0 && backend.include
      ? backend.include({ module, folder: relativePosix(root, folder.path), patterns })
      : [];
  });
  const advice = adviceFor(settings, readPyproject(root));
  return advice === undefined
    ? `Have ${backend.name} include them as package data.`
    : `Check that no exclude of ${backend.name} names them. ${advice}`;
}

export function missingProblem(shipment: Shipment, what: string, missing: readonly Needed[]): Problem {
  const root = shipment.owner.node.distribution.sourceRoot;
  const names = unique(missing.map(({ place }) => place));
  const listed = [
    ...names.slice(0, MOST_NAMED),
    ...(names.length > MOST_NAMED ? [`and ${names.length - MOST_NAMED} more`] : []),
  ];
  return {
    package: shipment.owner.name,
    message: `The ${what} lacks sources, which packages that depend on this one need:\n${listed.map((name) => `  ${name}`).join('\n')}`,
    hint: root === undefined ? 'Have its build include them as package data.' : includeLines(shipment, root, missing),
  };
}

export function wheelProblems(wheel: Wheel, shipment: Shipment, catalog: Catalog): Problem[] {
  const missing = neededSources(shipment, catalog).filter(({ place }) => !installedMember(wheel, place));
  const name = `${wheel.distInfo}/entry_points.txt`;
  const shipped = parseEntryPoints(decodeLoosely(wheel.members.get(name)?.contents ?? Buffer.alloc(0)), name);
  const lost = shipment.owner.node.distribution.entryPoints
    .filter(({ group }) => group === NATIVE_GROUP || group.startsWith('calmjs.'))
    .filter((entry) => !shipped.some(({ group, module }) => group === entry.group && module === entry.module));
  return [
    ...(missing.length > 0 ? [missingProblem(shipment, 'wheel', missing)] : []),
    ...lost.map(({ group, module }) => ({
      package: shipment.owner.name,
      message: `The wheel lacks the entry point for ${module} in [${group}].`,
      hint: 'Build it again from these sources.',
    })),
  ];
}

/** It would make the wheel many times larger, and nothing in production reads it. */
export function refuseNodeModules(wheel: Wheel, { owner, own }: Shipment): void {
  const inside = installedIn(wheel, own);
  const [folder] = /^(.*?\/)?node_modules/.exec(inside[0] ?? '') ?? [];
  if (folder === undefined) return;
  throw new WheelpackError('publish', {
    package: owner.name,
    message: `The wheel holds ${folder}, with ${count(inside.length, 'file')}, so it was not written.`,
    hint: withoutNodeModules(owner.node.distribution.sourceRoot),
  });
}

/** How the project at `root` keeps node_modules out of its wheel. */
export function withoutNodeModules(root: string | undefined): string {
  const pyproject = root === undefined ? undefined : readPyproject(root);
  const backend = backendOf(pyproject?.value);
  return (
    adviceFor(backend.withoutNodeModules?.(pyproject?.value, root ?? '') ?? [], pyproject) ??
    `Have ${backend.name} exclude it, or delete it: wheelpack installs its own.`
  );
}
