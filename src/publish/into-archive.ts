import type { OutputFile } from '../bundle/artifact.js';
import { WheelpackError } from '../support/errors.js';
import type { Settings } from '../run/options.js';
import type { Members } from '../python/archive.js';
import { normalizeName } from '../python/names.js';
import { isSameVersion } from '../python/versions.js';
import type { Wheel } from '../python/wheel.js';
import { CALMJS_FOLDER, CALMJS_RECORD, calmjsRecord, foldersInWheel, ourMembers, type Shipment } from './shipment.js';

/** Makes `files` the only files of ours in an archive's folder. */
export function replaceMembers(members: Members, folder: string, files: readonly OutputFile[]): void {
  for (const name of ourMembers(members, folder)) members.delete(name);
  for (const { name, contents } of files) members.set(`${folder}/${name}`, { contents });
}

export function addToWheel(wheel: Wheel, shipment: Shipment, settings: Settings): void {
  const { members, distInfo } = wheel;
  for (const folder of foldersInWheel(shipment, distInfo)) replaceMembers(members, folder, shipment.files);
  if (!shipment.inMetadata) return;
  const record = `${distInfo}/${CALMJS_RECORD}`;
  const exists = (name: string): boolean => members.has(`${distInfo}/${CALMJS_FOLDER}/${name}`);
  members.set(record, { contents: calmjsRecord(shipment, members.get(record)?.contents, exists, settings) });
}

/** The shipment whose package a wheel is of. */
export function shipmentFor(wheel: Wheel, file: string, shipments: readonly Shipment[]): Shipment {
  const found = shipments.find(
    ({ owner }) =>
      normalizeName(owner.name) === normalizeName(wheel.name) &&
      (owner.version === undefined || isSameVersion(owner.version, wheel.version)),
  );
  if (found) return found;
  const built = shipments.map(({ owner }) => [owner.name, owner.version].filter(Boolean).join(' ')).join(', ');
  const message = `This wheel is of ${wheel.name} ${wheel.version}, but the artifacts are of ${built}.`;
  throw new WheelpackError('publish', {
    file,
    message,
    hint: 'It was left as it is. Point --project or --python at the sources that it was built from.',
  });
}
