import { fingerprint } from '../values/hash.js';
import { namesIn, realPath, statOf } from './files.js';

/** Ends the path of a folder whose list of names counts, and not only that it is there. */
export const LISTING = '/*';

/** The change time is the kernel's own: no edit can keep it, as one can keep the size and modification time. */
export function signatureOf(file: string): string {
  if (file.endsWith(LISTING)) return fingerprint(namesIn(file.slice(0, -LISTING.length)));
  const stat = statOf(file);
  if (!stat) return 'absent';
  // A link to a folder can be pointed elsewhere, and the files that were read through it are known by their real paths.
  return stat.isDirectory() ? `folder ${realPath(file)}` : `${stat.size} ${stat.ino} ${stat.ctimeMs}`;
}

export function areUnchanged(entries: readonly (readonly [file: string, signature: string])[]): boolean {
  return entries.every(([file, signature]) => signatureOf(file) === signature);
}

/**
 * All that a build read or looked for apart from the catalog's own files, each as it was then.
 * The cache is valid, and `watch` is at rest, for as long as none of it changes.
 */
export class Reads {
  private readonly signatures = new Map<string, string>();

  /** To be called before reading, so that an edit in between is not missed. */
  add(...files: readonly string[]): void {
    for (const file of files) if (!this.signatures.has(file)) this.signatures.set(file, signatureOf(file));
  }

  /** For what another tool has read since the time `started`. A file that is newer may have been read before its edit. */
  addSince(started: number, files: Iterable<string>): void {
    for (const file of files) {
      if (this.signatures.has(file)) continue;
      const signature = signatureOf(file);
      this.signatures.set(file, Number(/^\d+ \d+ (.*)/.exec(signature)?.[1]) > started ? 'unknown' : signature);
    }
  }

  /** Takes over an earlier record. */
  restore(entries: Iterable<readonly [file: string, signature: string]>): void {
    for (const [file, signature] of entries) this.signatures.set(file, signature);
  }

  get size(): number {
    return this.signatures.size;
  }

  has(file: string): boolean {
    return this.signatures.has(file);
  }

  entries(): [file: string, signature: string][] {
    return [...this.signatures];
  }

  /** The paths that have changed. From now on they count as they are. */
  refresh(): string[] {
    const changed = this.entries().flatMap(([file, before]) => {
      const now = signatureOf(file);
      return now === before ? [] : [[file, now] as const];
    });
    this.restore(changed);
    return changed.map(([file]) => file);
  }
}
