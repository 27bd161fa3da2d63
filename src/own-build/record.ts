// What is remembered of an own build's last run.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { inBuild } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import { namesIn, readBytes, relativePosix, statOf } from '../support/disk/files.js';
import { signatureOf } from '../support/disk/reads.js';
import { readStored, store } from '../support/disk/stored.js';
import { fingerprint } from '../support/values/hash.js';

const FORMAT = 'own-build 1';
const LARGEST_READ = 16 * 2 ** 20;

/** The signature is quick to compare, and the digest survives a checkout or a copy. */
export interface FileState {
  readonly signature: string;
  readonly digest: string;
}

export interface Output extends FileState {
  /** Nobody wrote it by hand, so it may be moved, and deleted once it is no longer built. */
  readonly disposable: boolean;
}

/** What is known of the files that the script writes. It holds whether or not the build is current. */
export interface Seen {
  readonly outputs: ReadonlyMap<string, Output>;
  /** Files among the outputs that a fresh clone would not get. */
  readonly stale: readonly string[];
  /** The signatures of files that looked like outputs, and proved to be none. */
  readonly settled: ReadonlyMap<string, string>;
}

export interface BuildRecord extends Seen {
  /** The project's folder, from the build folder. */
  readonly project: string;
  /** Of all but files that the outputs follow from. Undefined if they may be out of date. */
  readonly key: string | undefined;
  readonly inputs: ReadonlyMap<string, FileState>;
  /** Files that git ignores and its programs name. They are apart, for they may be private and go into no sdist. */
  readonly ignoredInputs?: ReadonlyMap<string, FileState>;
  /** The names that its files may read from the environment. */
  readonly variables: readonly string[];
}

export function stateOf(file: string, known?: FileState): FileState {
  const signature = signatureOf(file);
  if (signature === known?.signature) return known;
  const isLarge = (statOf(file)?.size ?? 0) > LARGEST_READ;
  return { signature, digest: isLarge ? signature : fingerprint([readBytes(file)]) };
}

export class RecordFile {
  readonly project: string;
  private readonly file: string;

  constructor({ root, folder, scripts, command }: OwnBuild, settings: Settings) {
    this.project = relativePosix(settings.buildDir, root);
    const identity = [this.project, relativePosix(root, folder), scripts, command];
    this.file = inBuild(settings, 'own-build', `${fingerprint(identity)}.record`);
  }

  read(): BuildRecord | undefined {
    return readStored<BuildRecord>(this.file, FORMAT);
  }

  write(record: Omit<BuildRecord, 'project'>): void {
    store(this.file, FORMAT, { ...record, project: this.project });
  }
}

export function allRecords(settings: Settings): BuildRecord[] {
  const folder = inBuild(settings, 'own-build');
  return namesIn(folder)
    .filter((name) => name.endsWith('.record'))
    .flatMap((name) => readStored<BuildRecord>(path.join(folder, name), FORMAT) ?? []);
}
