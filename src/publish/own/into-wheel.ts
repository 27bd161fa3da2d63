// Sees to it that a wheel has an own build's outputs, and nothing that an older build left.
import path from 'node:path';
import { IN_NODE_MODULES, isForAPage, isHashed, isLoaded, withoutHash } from '../../own-build/file-kinds.js';
import type { Members } from '../../python/archives/archive.js';
import type { Wheel } from '../../python/archives/wheel.js';
import { DATA, nameInWheel } from '../../python/archives/wheel-names.js';
import { backendOf } from '../../python/source-trees/backends.js';
import { readPyproject } from '../../python/source-trees/pyproject.js';
import { adviceFor } from '../../python/source-trees/pyproject-edits.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { listed, unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { dig } from '../../support/values/json.js';
import { OPTIONAL, type OwnShipment } from './own-shipment.js';

/** The members that lie in a node_modules and that no build wrote. */
export function installedIn(wheel: Wheel, own: OwnShipment | undefined): string[] {
  const outputs = [...(own?.outputs.keys() ?? [])].filter((name) => IN_NODE_MODULES.test(name));
  const built = new Set(
    outputs.flatMap((name) => own?.places.of(name) ?? []).map((place) => nameInWheel(wheel, place)),
  );
  return [...wheel.members.keys()].filter((name) => IN_NODE_MODULES.test(name) && !built.has(name));
}

/** The outputs that a wheel has, under whichever name. */
function shippedIn(wheel: Wheel, own: OwnShipment): Set<string> {
  const placesOf = (name: string): string[] => own.places.of(name).map((place) => nameInWheel(wheel, place));
  // An output at its own place stands for no other, though they are alike: a page asks for each by its name.
  const taken = new Set([...own.outputs.keys()].flatMap(placesOf));
  const contents = new Set(
    [...wheel.members].flatMap(([name, member]) => (taken.has(name) ? [] : fingerprint([member.contents]))),
  );
  const isAtPlace = (name: string): boolean => placesOf(name).some((place) => wheel.members.has(place));
  return new Set(
    [...own.outputs].flatMap(([name, bytes]) =>
      isAtPlace(name) || (bytes.length > 0 && contents.has(fingerprint([bytes]))) ? name : [],
    ),
  );
}

/** The places of those outputs that belong in this wheel: a folder of tests is a package too. */
function placesIn(wheel: Wheel, own: OwnShipment): [place: string, name: string][] {
  const names = [...wheel.members.keys()];
  const hasPackage = (place: string): boolean =>
    names.some((name) => name.startsWith(`${nameInWheel(wheel, place.split('/')[0] ?? '')}/`));
  const tops = new Map<string, boolean>();
  const stems = new Set(names.map(withoutHash));
  const placed = own.placed((place) => stems.has(withoutHash(nameInWheel(wheel, place))));
  return [...placed].filter(([place, name]) => {
    const top = place.split('/')[0] ?? '';
    if (!tops.has(top)) tops.set(top, hasPackage(place));
    return tops.get(top) || !own.places.isInPackage(name) || place.startsWith(DATA);
  });
}

function put(wheel: Wheel, own: OwnShipment, places: readonly (readonly [string, string])[]): void {
  for (const [place, name] of places) {
    wheel.members.set(nameInWheel(wheel, place), { contents: own.outputs.get(name) ?? Buffer.alloc(0) });
  }
}

/**
 * For a wheel that the backend has just built. `source` is the sdist that it came from; a backend that worked in the
 * project's folder has left out what git ignores. Gives what the user should know.
 */
export function completeWheel(wheel: Wheel, own: OwnShipment, source: Members | undefined): Problem[] {
  const { members } = wheel;
  for (const name of installedIn(wheel, own)) members.delete(name);
  for (const place of own.stale.flatMap((name) => own.places.of(name))) members.delete(nameInWheel(wheel, place));
  const lacking = (): [string, string][] =>
    placesIn(wheel, own).filter(([place]) => !members.has(nameInWheel(wheel, place)));
  if (!source && own.followsGit) put(wheel, own, lacking());

  const shipped = shippedIn(wheel, own);
  const hasNone = ![...shipped].some((name) => own.places.of(name).length > 0 && isForAPage(name));
  const dropped = lacking().filter(([, name]) => !shipped.has(name) && (hasNone || !OPTIONAL.test(name)));
  const forced = dropped.filter(([, name]) => hasNone || own.declared.has(name));
  put(wheel, own, forced);
  if (shipped.size + forced.length === 0 && !isMadeByHook(wheel, source)) throw nowhere(own, [...own.outputs.keys()]);
  // A stats file in the package is of no use without the bundles that it lists.
  const hasOnlyLists = [...shipped, ...forced.map(([, name]) => name)].every((name) => name.endsWith('.json'));
  const needed = own.declared.size === 0 && hasOnlyLists ? [...own.outputs.keys()].filter(isLoaded) : [...own.declared];
  const unplaced = needed.filter(
    (name) => !shipped.has(name) && own.places.of(name).length === 0 && !OPTIONAL.test(name),
  );
  if (unplaced.length > 0 && !isMadeByHook(wheel, source)) throw nowhere(own, unplaced);

  const warn = (message: string, places: readonly (readonly [string, string])[]): Problem[] => {
    const names = unique(places.map(([, name]) => name));
    return names.length > 0
      ? [{ package: own.owner.name, message: message.replace('%', () => listed(names)), hint: adviceOn(own, names) }]
      : [];
  };
  return [
    ...warn('The wheel has %, but an install from the sdist will not.', forced),
    ...warn(
      'The build wrote %, which the backend leaves out of the wheel.',
      dropped.filter((one) => !forced.includes(one)),
    ),
  ];
}

/** For a wheel that was built elsewhere, or earlier. */
export function updateWheel(wheel: Wheel, own: OwnShipment): void {
  const places = placesIn(wheel, own);
  if (places.length === 0) throw nowhere(own, [...own.outputs.keys()]);
  for (const name of outdatedIn(wheel, own)) wheel.members.delete(name);
  put(wheel, own, places);
}

/** The members that an older build gave. */
function outdatedIn(wheel: Wheel, own: OwnShipment): string[] {
  const wanted = placesIn(wheel, own).map(([place]) => nameInWheel(wheel, place));
  const stems = new Set(wanted.filter(isHashed).map(withoutHash));
  const stale = own.stale.flatMap((name) => own.places.of(name)).map((place) => nameInWheel(wheel, place));
  return [...wheel.members.keys()].filter(
    (name) => !wanted.includes(name) && (stale.includes(name) || (isHashed(name) && stems.has(withoutHash(name)))),
  );
}

/** For `--check`. */
export function faultsIn(wheel: Wheel, own: OwnShipment): string[] {
  const places = placesIn(wheel, own);
  if (places.length === 0) {
    return shippedIn(wheel, own).size > 0 ? [] : ['none of the built files is in it as it is built now'];
  }
  const faults = places.flatMap(([place, name]) => {
    const member = wheel.members.get(nameInWheel(wheel, place));
    if (!member) return OPTIONAL.test(name) ? [] : `${place} is missing`;
    return own.outputs.get(name)?.equals(member.contents) ? [] : `${place} is out of date`;
  });
  return [...faults, ...outdatedIn(wheel, own).map((name) => `${name} is no longer built`)];
}

/** Whether the wheel has a page's files that its sdist has not: a hook has made them, from the outputs perhaps. */
function isMadeByHook({ members, distInfo }: Wheel, source: Members | undefined): boolean {
  const known = new Set([...(source?.values() ?? [])].map(({ contents }) => fingerprint([contents])));
  return (
    source !== undefined &&
    [...members].some(
      ([name, { contents }]) =>
        !name.startsWith(distInfo) &&
        (isForAPage(name) || name.endsWith('.zip')) &&
        !known.has(fingerprint([contents])),
    )
  );
}

function nowhere({ builds, places }: OwnShipment, names: readonly string[]): WheelpackError {
  const [home = 'PACKAGE'] = places.packages;
  return new WheelpackError('publish', {
    ...builds[0]?.placeOf(),
    message: `The build wrote ${listed(names)}, outside the Python package, and the backend does not take that into the wheel. So none was written.`,
    hint: `Have the script write into the package, as in ${home}/static, or name a second script or a "command" that copies them there. A site needs no wheel: run "wheelpack artifact".`,
  });
}

function adviceOn({ root, places, pyproject }: OwnShipment, names: readonly string[]): string {
  const backend = backendOf(pyproject);
  const settings = places.packages.flatMap((folder) => {
    const own = names.filter((name) => name.startsWith(`${folder}/`)).map((name) => name.slice(folder.length + 1));
    const patterns = unique(own.map((name) => path.posix.join(path.posix.dirname(name), `*${path.extname(name)}`)));
    const module = (places.of(folder)[0] ?? '').replaceAll('/', '.');
    return own.length > 0 && backend.include ? backend.include({ module, folder, patterns }) : [];
  });
  const advice =
    (dig(pyproject, 'project') ?? dig(pyproject, 'tool', 'poetry'))
      ? adviceFor(settings, readPyproject(root))
      : undefined;
  return `If pages need them, have ${backend.name} include them as package data. ${advice ?? ''}`.trim();
}
