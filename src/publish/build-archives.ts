// `package` in a source tree: the sdist, and then the wheel from that sdist, as an installer would build it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/errors.js';
import { backendOf } from '../python/backends.js';
import { buildDistribution } from '../python/build-frontend.js';
import { readPyproject } from '../python/pyproject.js';
import { formatSdist, readSdist, unpackSdist, type Sdist } from '../python/sdist.js';
import { formatWheel, installedMember, readWheel } from '../python/wheel.js';
import { filesBelow, isWithin, readBytes, relativePosix } from '../support/files.js';
import { replaceFiles } from '../support/write.js';
import { tsconfigOf } from '../transpile/tsconfig.js';
import { includeLines, missingProblem, neededSources, refuseNodeModules, wheelProblems } from './completeness.js';
import { addToWheel, replaceMembers } from './into-archive.js';
import { libraryFiles, sourceFilesOf } from './library-files.js';
import type { Shipment } from './shipment.js';

/** What calmjs writes into the metadata, but only if it is installed where the wheel is built. */
const CALMJS_METADATA = [
  'package.json',
  'extras_calmjs.json',
  'calmjs_module_registry.txt',
  'extras_calmjs_scss.json',
  'calmjs_scss_module_registry.txt',
];

const LOCK_FILES = ['wheelpack-lock.json', 'package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock', 'pnpm-lock.yaml'];

/** Gives the paths of the sdist and the wheel. Neither reaches `<out>` unless both are complete. */
export async function buildArchives(
  shipment: Shipment,
  root: string,
  catalog: Catalog,
  context: Context,
): Promise<string[]> {
  const { settings, log } = context;
  const { owner } = shipment;
  // Outside the project, where no .gitignore of the project's or of ours can hide files from the backend.
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-'));
  const build = (kind: 'sdist' | 'wheel', from: string): Promise<string> =>
    log.progress(`building the ${kind}`, () =>
      buildDistribution(kind, from, fs.mkdtempSync(path.join(scratch, kind)), catalog.environment),
    );
  try {
    const sdistFile = await build('sdist', root);
    const sdist = await readSdist(sdistFile);
    const missing = neededSources(shipment, catalog).filter(
      (file) => !sdist.members.has(relativePosix(root, file.path)),
    );
    if (missing.length > 0) throw new WheelpackError('publish', missingProblem(shipment, 'sdist', missing));
    completeSdist(sdist, shipment, root, catalog, context);

    const unpacked = path.join(scratch, sdist.top);
    unpackSdist(sdist, unpacked);
    const wheelFile = await build('wheel', unpacked);
    const wheel = await readWheel(wheelFile);
    refuseNodeModules(wheel, shipment);
    const problems = wheelProblems(wheel, shipment, catalog);
    if (problems.length > 0) throw new WheelpackError('publish', problems);

    const { outFolder, node } = owner;
    const left = outFolder
      ? shipment.files
          .map(({ name }) => ({ path: path.join(outFolder.path, name), place: `${outFolder.importPath}/${name}` }))
          .filter(({ place }) => !installedMember(wheel, place))
      : [];
    if (left.length > 0 || !outFolder) {
      const hint = outFolder
        ? includeLines(shipment, root, left)
        : 'A calmjs package keeps them in its metadata, which each build writes anew. "wheelpack migrate" moves them into the package.';
      log.warn({
        package: owner.name,
        message: 'The wheel has the artifacts, but an install from the sdist will not.',
        hint,
      });
    }
    for (const name of CALMJS_METADATA) {
      const contents =
        node.distribution.metadataFolder === undefined
          ? undefined
          : readBytes(path.join(node.distribution.metadataFolder, name));
      if (contents && !wheel.members.has(`${wheel.distInfo}/${name}`)) {
        wheel.members.set(`${wheel.distInfo}/${name}`, { contents });
      }
    }
    addToWheel(wheel, shipment, catalog, settings);

    const inOut = (file: string): string => path.join(settings.out, path.basename(file));
    replaceFiles([
      [inOut(sdistFile), await formatSdist(sdist)],
      [inOut(wheelFile), await formatWheel(wheel)],
    ]);
    return [sdistFile, wheelFile].map(inOut);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/** Puts in the artifacts and what it takes to build them again. Takes out working files, which some backends sweep up. */
function completeSdist(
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
  if (!outFolder || !project) return;

  const copied = project.copy.flatMap(({ from }) =>
    path.isAbsolute(from)
      ? [from, ...filesBelow(from, /^(\.|node_modules$)/).map((name) => path.join(from, name))]
      : [],
  );
  const locks = [root, ...project.declaredIn.map((file) => path.dirname(file))].flatMap((folder) =>
    LOCK_FILES.map((name) => path.join(folder, name)),
  );
  const inputs = [
    ...sourceFilesOf(shipment, project, catalog),
    ...project.declaredIn,
    ...copied,
    ...locks,
    tsconfigOf(owner)?.file ?? '',
  ];
  for (const file of inputs.filter((one) => isWithin(one, root) && !members.has(relativePosix(root, one)))) {
    const contents = readBytes(file);
    if (contents) members.set(relativePosix(root, file), { contents });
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
