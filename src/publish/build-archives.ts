// `package` in a source tree: the sdist, and then the wheel from that sdist, as an installer would build it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import { buildDistribution } from '../python/archives/build-frontend.js';
import { formatSdist, readSdist, unpackSdist } from '../python/archives/sdist.js';
import { formatWheel, readWheel } from '../python/archives/wheel.js';
import { installedMember } from '../python/archives/wheel-names.js';
import { hasBuildHook } from '../python/source-trees/backends.js';
import { readPyproject } from '../python/source-trees/pyproject.js';
import type { Context } from '../run/step-context.js';
import { readBytes, relativePosix } from '../support/disk/files.js';
import { replaceFiles } from '../support/disk/write.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { completeSdist } from './complete-sdist.js';
import { includeLines, missingProblem, neededSources, refuseNodeModules, wheelProblems } from './completeness.js';
import { refuseUnseenExtensions } from './extensions.js';
import { readOutside } from './files-read.js';
import { hookPlan } from './hook-plan.js';
import { addToWheel } from './into-archive.js';
import { BackendRun } from './own/backend-run.js';
import { addToSdist } from './own/into-sdist.js';
import { completeWheel } from './own/into-wheel.js';
import { announcePins } from './pins.js';
import type { Shipment } from './shipment.js';
import { partlySent, refuseMisplaced } from './wheel-members.js';

/** What calmjs writes into the metadata, but only if it is installed where the wheel is built. */
const CALMJS_METADATA = [
  'package.json',
  'extras_calmjs.json',
  'calmjs_module_registry.txt',
  'extras_calmjs_scss.json',
  'calmjs_scss_module_registry.txt',
];

/** Gives the paths of the sdist and the wheel. Neither reaches `<out>` unless both are complete. */
export async function buildArchives(
  shipment: Shipment,
  root: string,
  catalog: Catalog,
  context: Context,
): Promise<string[]> {
  const { settings, log } = context;
  const { owner, own } = shipment;
  // Outside the project, where no .gitignore of the project's or of ours can hide files from the backend.
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-'));
  // Our own backend is handed what has been built, so that it does not build again.
  const plan = hasBuildHook(readPyproject(root)?.value) ? path.join(scratch, 'plan.json') : undefined;
  const backend = own && new BackendRun(own, scratch, context);
  const buildIn = async (kind: 'sdist' | 'wheel', from: string): Promise<string> => {
    // hatch-jupyter-builder would run the project's old build over ours.
    const variables = (await backend?.variables()) ?? { ...process.env, SKIP_JUPYTER_BUILDER: '1' };
    const folder = fs.mkdtempSync(path.join(scratch, kind));
    return log.progress(`building the ${kind}`, () =>
      buildDistribution(kind, from, folder, catalog.environment, { ...variables, WHEELPACK_PLAN: plan }),
    );
  };
  const build: typeof buildIn = (kind, from) =>
    backend && from === root ? backend.inProject(() => buildIn(kind, from)) : buildIn(kind, from);
  const warnings: Problem[] = [];
  try {
    if (plan) fs.writeFileSync(plan, JSON.stringify(hookPlan(shipment, root, catalog, context)));
    const sdistFile = await build('sdist', root);
    const sdist = await readSdist(sdistFile);
    const missing = neededSources(shipment, catalog).filter(
      (file) => !sdist.members.has(relativePosix(root, file.path)),
    );
    if (missing.length > 0) throw new WheelpackError('publish', missingProblem(shipment, 'sdist', missing));
    if (!plan) completeSdist(sdist, shipment, root, catalog, context);
    if (own) addToSdist(sdist.members, own, settings);

    const unpacked = path.join(scratch, sdist.top);
    unpackSdist(sdist, unpacked);
    const wheelFile = await build('wheel', unpacked).catch(async (error: unknown) => {
      // A hook may need what only the project's folder has, such as node_modules.
      if (!own || !(error instanceof WheelpackError)) throw error;
      const file = await build('wheel', root);
      warnings.push({
        package: owner.name,
        message: `The wheel was built in the project's folder, since the sdist does not build. ${error.problems[0]?.message}`,
      });
      return file;
    });
    const wheel = await readWheel(wheelFile);
    if (own) warnings.push(...completeWheel(wheel, own, warnings.length === 0 ? sdist.members : undefined));
    refuseNodeModules(wheel, shipment);
    const problems = wheelProblems(wheel, shipment, catalog);
    if (problems.length > 0) throw new WheelpackError('publish', problems);

    const { outFolder, node } = owner;
    const left = shipment.files.flatMap(({ name }) => {
      const [place] = shipment.placement.of(name);
      return outFolder && place && !installedMember(wheel, place)
        ? { path: path.join(outFolder.path, name), place }
        : [];
    });
    if (!plan && (left.length > 0 || (!outFolder && shipment.artifacts.length > 0))) {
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
    refuseMisplaced(shipment, wheel);
    refuseUnseenExtensions(owner, wheel);

    const inOut = (file: string): string => path.join(settings.out, path.basename(file));
    replaceFiles([
      [inOut(sdistFile), await formatSdist(sdist)],
      [inOut(wheelFile), await formatWheel(wheel)],
    ]);
    announcePins(shipment, context);
    warnings.push(
      ...(backend?.warnings() ?? []),
      ...partlySent(shipment),
      ...readOutside(shipment, root, catalog, settings),
    );
    for (const problem of warnings) log.warn(problem);
    return [sdistFile, wheelFile].map(inOut);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
