// A place is a file's path once installed. This is the name under which it waits in a wheel.
import path from 'node:path';
import type { Members } from './archive.js';

interface Contents {
  readonly members: Members;
  readonly distInfo: string;
}

/** In a place, this stands for the wheel's NAME-VERSION.data folder. */
export const DATA = '{data}';
/** A wheel may keep its packages here, and not at its top. */
const SCHEME = /^[^/]+\.data\/(purelib|platlib)\//;

/** Where a file or folder that is installed at `place` belongs: with the nearest of its folders that the wheel has. */
export function nameInWheel({ members, distInfo }: Contents, place: string): string {
  if (place.startsWith(DATA)) return distInfo.replace(/dist-info(?=\}?$)/, 'data') + place.slice(DATA.length);
  if (members.has(place)) return place;
  const names = [...members.keys()];
  for (let folder = place; folder !== '.'; folder = path.posix.dirname(folder)) {
    const found = names.find((name) => `${name.replace(SCHEME, '')}/`.startsWith(`${folder}/`));
    if (found !== undefined) return (SCHEME.exec(found)?.[0] ?? '') + place;
  }
  return place;
}

export function installedMember(wheel: Contents, place: string): Buffer | undefined {
  return wheel.members.get(nameInWheel(wheel, place))?.contents;
}
