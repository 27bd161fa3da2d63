import { staysInside } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { LIMITS, mebibytes } from '../../support/messages/limits.js';

export interface Member {
  readonly contents: Buffer;
  readonly mode?: number;
  /** In an sdist it is newer than the rest, since hooks tell by that whether to build it. */
  readonly isBuilt?: boolean;
}

/** The files of a wheel or an sdist, by name. */
export type Members = Map<string, Member>;

export function badArchive(file: string, message: string): WheelpackError {
  return new WheelpackError('publish', { file, message, hint: 'It was left as it is. Build it again.' });
}

/** Checks each member as an archive announces it, before any memory is spent on it. */
export function memberChecker(file: string, { mayRepeat = false } = {}): (name: string, size: number) => void {
  const seen = new Set<string>();
  let total = 0;
  return (name, size) => {
    if (!staysInside(name.replace(/\/$/, ''))) {
      throw badArchive(file, `Its member "${name}" would lie outside its folder.`);
    }
    if (seen.has(name) && !mayRepeat) throw badArchive(file, `It holds "${name}" twice.`);
    if (seen.add(name).size > LIMITS.archiveMembers || (total += size) > LIMITS.archiveBytes) {
      throw badArchive(
        file,
        `Unpacked, it passes the limit of ${mebibytes(LIMITS.archiveBytes)} or ${LIMITS.archiveMembers} files.`,
      );
    }
  };
}
