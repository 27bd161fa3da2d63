import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import { nameInSdist } from '../catalog/native/bounds.js';
import { LOCK_FILES } from '../npm/project/project.js';
import { LOCK_NAME } from '../npm/unlocked/lock-file.js';
import type { Sdist } from '../python/archives/sdist.js';
import { backendOf } from '../python/source-trees/backends.js';
import { readPyproject } from '../python/source-trees/pyproject.js';
import type { Context } from '../run/step-context.js';
import { isWithin, ownFilesBelow, readBytes, relativePosix } from '../support/disk/files.js';
import { tsconfigOf } from '../transpile/tsconfig.js';
import { filesRead, isBeside, readForSdist } from './files-read.js';
import { replaceMembers } from './into-archive.js';
import { libraryFiles, sourceFilesOf } from './library-files.js';
import { pinsOf, withDynamicRequirements } from './pins.js';
import type { Shipment } from './shipment.js';

/** Puts in the artifacts and what it takes to build them again. Takes out working files, which some backends sweep up. */
export function completeSdist(
  { members }: Sdist,
  shipment: Shipment,
  root: string,
  catalog: Catalog,
  { settings }: Context,
): void {
  const { owner, files } = shipment;
  const { outFolder, project } = owner;
  // One inside the import package stays, since the backend alone would ship it too, and the wheel is then refused.
  const isUnwanted = (file: string): boolean =>
    isWithin(file, settings.buildDir) ||
    (/[\\/]node_modules[\\/]/.test(file.slice(root.length)) && !(project && isWithin(file, project.home.path)));
  for (const name of members.keys()) if (isUnwanted(path.join(root, name))) members.delete(name);
  const pkgInfo = Object.keys(pinsOf(shipment, settings)).length > 0 ? members.get('PKG-INFO') : undefined;
  if (pkgInfo) members.set('PKG-INFO', { contents: withDynamicRequirements(pkgInfo.contents) });
  if (!outFolder || !project) return;

  const copied = project.copy.flatMap(({ from }) =>
    path.isAbsolute(from) ? [from, ...ownFilesBelow(from).map((name) => path.join(from, name))] : [],
  );
  const locks = [root, ...project.declaredIn.map((file) => path.dirname(file))].flatMap((folder) =>
    [LOCK_NAME, ...Object.keys(LOCK_FILES)].map((name) => path.join(folder, name)),
  );
  const others = [...project.declaredIn, ...copied, ...locks, tsconfigOf(owner)?.file ?? []].flat();
  const inputs = [
    ...sourceFilesOf(shipment, project, catalog),
    ...others.filter((file) => isWithin(file, root) || isWithin(file, project.root)),
    ...readForSdist(root, catalog, settings),
    ...filesRead(catalog).filter((file) => isBeside(file, root, project)),
  ];
  for (const file of inputs.filter((one) => !members.has(nameInSdist(root, one)))) {
    const contents = readBytes(file);
    if (contents) members.set(nameInSdist(root, file), { contents });
  }

  const [folder, home] = [relativePosix(root, outFolder.path), relativePosix(root, project.home.path)];
  const added = libraryFiles(shipment, catalog).filter(({ name }) => !members.has(`${home}/${name}`));
  const lacking = [
    ...(files.every(({ name }) => members.has(`${folder}/${name}`)) ? [] : [folder]),
    ...(added.length > 0 ? [home] : []),
  ];
  replaceMembers(members, folder, files);
  for (const { name, contents } of added) members.set(`${home}/${name}`, { contents });
  for (const { file, line } of lacking.flatMap((one) => backendOf(readPyproject(root)?.value).inSdist?.(one) ?? [])) {
    members.set(file, { contents: Buffer.from(`${members.get(file)?.contents.toString() ?? ''}\n${line}\n`) });
  }
}
