import path from 'node:path';
import type { Artifact } from '../bundle/artifact.js';
import { nothingToBundle } from '../bundle/plan/artifact-plans.js';
import { buildsItself, type Catalog } from '../catalog/model.js';
import { formatWheel, readWheel } from '../python/archives/wheel.js';
import type { Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { isFile, namesIn, readBytes, realPath } from '../support/disk/files.js';
import { filesPublishedIn } from '../support/disk/own-output.js';
import { replaceFile } from '../support/disk/write.js';
import { usageError, WheelpackError, type Problem } from '../support/messages/errors.js';
import { buildArchives } from './build-archives.js';
import { refuseNodeModules, wheelProblems } from './completeness.js';
import { linkExtensions, refuseUnseenExtensions } from './extensions.js';
import { addToWheel, shipmentFor } from './into-archive.js';
import { manifestName } from './manifest.js';
import { refuseHandWritten } from './not-ours.js';
import { faultsIn, updateWheel } from './own/into-wheel.js';
import { announcePins } from './pins.js';
import { Placement } from './placement.js';
import { filesUnder, refuseUnconfirmed, replaceOurFiles, writeStats } from './publish.js';
import { CALMJS_FOLDER, CALMJS_RECORD, calmjsRecord, foldersOnDisk, shipmentsOf, type Shipment } from './shipment.js';
import { membersFor, refuseMisplaced, refuseOldCopies } from './wheel-members.js';

/** Refuses, before any work is done, what could not be finished. */
export function checkDestination(catalog: Catalog, { wheel, inPlace, check }: Settings): void {
  const { noWheel } = catalog.treatment;
  if (noWheel) throw usageError(noWheel.message, noWheel.hint);
  if (!check) refuseUnconfirmed(catalog);
  for (const { package: owner } of inPlace || check ? [] : catalog.named) refuseUnseenExtensions(owner);
  for (const { package: owner } of catalog.named) {
    if ((wheel === undefined && (inPlace || check)) || !new Placement(owner).isNowhere) continue;
    throw new WheelpackError('publish', {
      package: owner.name,
      file: owner.outFolder?.path,
      message:
        'This output folder lies in no Python package, and the backend is not told to ship it, so no wheel can hold it.',
      hint: 'Set "out-dir" to a folder inside the import package, or pass --in-place to build no wheel.',
    });
  }
  for (const { package: owner } of wheel === undefined ? catalog.named : []) {
    const { sourceRoot, metadataFolder } = owner.node.distribution;
    if (!inPlace && !check && sourceRoot === undefined) {
      throw usageError(
        `${owner.name} is installed, not a source tree, so there is no wheel to build.`,
        'Pass --project DIR, --wheel FILE or --in-place. "wheelpack artifact" only publishes in <out>.',
      );
    }
    if ((inPlace || check) && !owner.outFolder && metadataFolder === undefined && !buildsItself(owner)) {
      throw usageError(
        `${owner.name} keeps its artifacts in its metadata folder, and a source tree has none.`,
        'Pass --wheel FILE, or install it and run from another folder.',
      );
    }
  }
}

/** Ships the artifacts, and gives the paths that it wrote. */
export async function ship(artifacts: readonly Artifact[], catalog: Catalog, context: Context): Promise<string[]> {
  const { settings, log } = context;
  const shipments = shipmentsOf(artifacts, catalog);
  if (settings.wheel !== undefined) {
    const wheel = await readWheel(settings.wheel);
    const shipment = shipmentFor(wheel, settings.wheel, shipments);
    refuseNodeModules(wheel, shipment);
    addToWheel(wheel, shipment, catalog, settings);
    refuseOldCopies(shipment, wheel);
    refuseMisplaced(shipment, wheel);
    if (shipment.own) updateWheel(wheel, shipment.own);
    // The artifacts work without their sources, and this wheel is not ours to rebuild.
    for (const problem of wheelProblems(wheel, shipment, catalog)) log.warn(problem);
    replaceFile(realPath(settings.wheel), await formatWheel(wheel));
    announcePins(shipment, context);
    return [settings.wheel];
  }

  const written: string[] = [];
  for (const shipment of shipments) {
    const { outFolder, node } = shipment.owner;
    const { sourceRoot, metadataFolder = '' } = node.distribution;
    const folders = settings.inPlace ? foldersOnDisk(shipment) : [outFolder?.path ?? []].flat();
    if (outFolder) {
      refuseHandWritten(outFolder.path, shipment.files, filesPublishedIn(outFolder.path, namesIn(outFolder.path)));
    }
    for (const folder of folders) replaceOurFiles(folder, shipment.files);
    written.push(...folders, ...(settings.inPlace ? (shipment.own?.folders() ?? []) : []));
    if (settings.inPlace && shipment.inMetadata && metadataFolder) {
      const record = path.join(metadataFolder, CALMJS_RECORD);
      replaceFile(
        record,
        calmjsRecord(
          shipment,
          readBytes(record),
          (name) => isFile(path.join(metadataFolder, CALMJS_FOLDER, name)),
          settings,
        ),
      );
    }
    if (!settings.inPlace && sourceRoot !== undefined) {
      written.push(...(await buildArchives(shipment, sourceRoot, catalog, context)));
    }
  }
  return written;
}

/** A round of `watch --in-place`. */
export async function shipInPlace(
  artifacts: readonly Artifact[],
  catalog: Catalog,
  context: Context,
): Promise<string[]> {
  checkDestination(catalog, context.settings);
  const written = await ship(artifacts, catalog, context);
  writeStats(artifacts, catalog, context.settings);
  return [...written, ...linkExtensions(catalog)];
}

/** `--check`: fails unless what is shipped is what the sources give, byte for byte. */
export async function checkShipped(
  artifacts: readonly Artifact[],
  catalog: Catalog,
  { settings }: Context,
): Promise<void> {
  const shipments = shipmentsOf(artifacts, catalog);
  if (shipments.length === 0) throw nothingToBundle(catalog);
  const hint = 'Run "wheelpack package", with the same flags but --check.';
  const report = (name: string, file: string, faults: readonly string[]): Problem[] =>
    faults.length > 0 ? [{ package: name, file, message: faults.join('\n'), hint }] : [];
  const compare = (
    { owner, files }: Pick<Shipment, 'owner' | 'files'>,
    file: string,
    read: (name: string) => Buffer | undefined,
    ours: readonly string[],
  ): Problem[] => {
    const faults = [
      ...files.flatMap(({ name, contents }) => {
        const shipped = read(name);
        return shipped?.equals(contents) ? [] : `${name} ${shipped ? 'is out of date' : 'is missing'}`;
      }),
      ...ours
        .filter((name) => read(name) && !files.some((wanted) => wanted.name === name))
        .map((name) => `${name} is no longer built`),
    ];
    return report(owner.name, file, faults);
  };

  let problems: Problem[];
  if (settings.wheel === undefined) {
    problems = shipments.flatMap((shipment) =>
      foldersOnDisk(shipment).flatMap((folder) =>
        compare(
          shipment,
          folder,
          (name) => readBytes(path.join(folder, name)),
          filesUnder(manifestName(shipment.owner.name), folder),
        ),
      ),
    );
    for (const { owner, own } of shipments) {
      const files = [...(own?.outputs ?? [])].map(([name, contents]) => ({ name, contents }));
      const root = own?.root ?? '';
      problems.push(...compare({ owner, files }, root, (name) => readBytes(path.join(root, name)), []));
    }
  } else {
    const file = settings.wheel;
    const wheel = await readWheel(file);
    const shipment = shipmentFor(wheel, file, shipments);
    const { wanted, stale } = membersFor(wheel, shipment);
    const files = [...wanted].map(([name, { contents }]) => ({ name, contents }));
    problems = compare({ ...shipment, files }, file, (name) => wheel.members.get(name)?.contents, stale);
    if (problems.length === 0) refuseOldCopies(shipment, wheel);
    if (shipment.own) problems.push(...report(shipment.owner.name, file, faultsIn(wheel, shipment.own)));
  }
  if (problems.length > 0) throw new WheelpackError('publish', problems);
}
