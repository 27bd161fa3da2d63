// Which members of a wheel are a shipment's files.
import path from 'node:path';
import type { OutputFile } from '../bundle/artifact.js';
import type { Wheel } from '../python/archives/wheel.js';
import { DATA, nameInWheel } from '../python/archives/wheel-names.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { listed, remembered, unique } from '../support/values/collections.js';
import { isCompanion } from './left-out.js';
import { manifestName } from './manifest.js';
import { CALMJS_FOLDER, ourMembers, type Shipment } from './shipment.js';

export interface WheelMembers {
  /** The files, by the names that the wheel is to have them under. */
  readonly wanted: ReadonlyMap<string, OutputFile>;
  /** What an earlier build put there, and this one does not. */
  readonly stale: readonly string[];
}

export function membersFor(wheel: Wheel, { owner, files, placement, inMetadata }: Shipment): WheelMembers {
  const known = new Map<string, string>();
  const memberAt = (place: string): string => {
    const folder = path.posix.dirname(place);
    return path.posix.join(
      remembered(known, folder, () => nameInWheel(wheel, folder)),
      path.posix.basename(place),
    );
  };
  const manifest = manifestName(owner.name);
  // A manifest of ours shows that the backend has copied the folder there, however it was told to.
  const seen = [...wheel.members.keys()]
    .filter((name) => path.posix.basename(name) === manifest)
    .map((name) => path.posix.dirname(name));
  const copies = [
    ...(placement.computedIn ? seen.filter((folder) => folder.startsWith(nameInWheel(wheel, DATA))) : []),
    ...(inMetadata ? [`${wheel.distInfo}/${CALMJS_FOLDER}`] : []),
  ];
  const namesOf = (name: string): string[] => [
    ...placement.of(name).map(memberAt),
    ...copies.map((folder) => `${folder}/${name}`),
  ];
  const wanted = new Map(files.flatMap((file) => namesOf(file.name).map((member) => [member, file] as const)));
  const earlier = namesOf(manifest).flatMap((member) => {
    const folder = path.posix.dirname(member);
    return ourMembers(wheel.members, folder).flatMap((name) => [name, ...namesOf(name.slice(folder.length + 1))]);
  });
  return { wanted, stale: unique(earlier).filter((name) => wheel.members.has(name) && !wanted.has(name)) };
}

/** The wheel's data files that have the name of this file, for where only its build knew their places. */
function namesakesIn(wheel: Wheel, { name }: OutputFile): string[] {
  const top = `${nameInWheel(wheel, DATA)}/`;
  return [...wheel.members.keys()].filter((member) => member.startsWith(top) && member.endsWith(`/${name}`));
}

function needed({ owner, files }: Shipment): OutputFile[] {
  return files.filter(({ name }) => !isCompanion(name) && name !== manifestName(owner.name));
}

function isCurrent(wheel: Wheel, member: string, { contents }: OutputFile): boolean {
  return wheel.members.get(member)?.contents.equals(contents) ?? false;
}

/** For a wheel that was built earlier. */
export function refuseOldCopies(shipment: Shipment, wheel: Wheel): void {
  const { computedIn } = shipment.placement;
  if (computedIn === undefined) return;
  const old = needed(shipment).flatMap((file) =>
    namesakesIn(wheel, file).filter((one) => !isCurrent(wheel, one, file)),
  );
  if (old.length === 0) return;
  throw new WheelpackError('publish', {
    package: shipment.owner.name,
    message: `The wheel has ${listed(old)}, perhaps from an older build. Only data_files of ${computedIn} can tell.`,
    hint: 'It was left as it is. Leave out --wheel, to have it built anew.',
  });
}

/** Fails if a file that pages need has no place. Before there is a wheel, what only a build can tell passes. */
export function refuseMisplaced(shipment: Shipment, wheel?: Wheel): void {
  const { owner, placement, inMetadata } = shipment;
  const isCopied = (file: OutputFile): boolean =>
    wheel ? namesakesIn(wheel, file).some((one) => isCurrent(wheel, one, file)) : placement.computedIn !== undefined;
  const lost = needed(shipment).filter((file) => placement.of(file.name).length === 0 && !isCopied(file));
  if (inMetadata || lost.length === 0) return;
  throw new WheelpackError('publish', {
    package: owner.name,
    file: owner.outFolder?.path,
    message: `This output folder lies in no Python package, and the backend leaves out ${listed(lost.map(({ name }) => name))}. So no wheel was written.`,
    hint: 'Have the backend take every file of the folder as data, or set "out-dir" to a folder inside the import package.',
  });
}

/** A warning for each artifact that is sent out of the package without the files that it loads. */
export function partlySent({ owner, artifacts, placement }: Shipment): Problem[] {
  const isSent = (name: string): boolean => placement.statedFor(name).length > 0;
  return artifacts.flatMap(({ main, files }) => {
    const left = isSent(main) ? files.map(({ name }) => name).filter((one) => !isCompanion(one) && !isSent(one)) : [];
    if (left.length === 0) return [];
    return {
      package: owner.name,
      message: `The backend copies ${main} to ${placement.statedFor(main)[0]?.replace(`${DATA}/data/`, '')}, but not ${listed(left)}, which it needs there.`,
      hint: 'Have the backend take every file of the output folder.',
    };
  });
}
