// The record of a finished install, by which a later run knows that it is current and whole.
import fs from 'node:fs';
import path from 'node:path';
import { isTypeDeclaration } from '../../catalog/file-types.js';
import { entriesOf, isFile } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { dig, peekJson } from '../../support/values/json.js';
import { refreshCopy, type LocalPackages } from '../project/local-packages.js';

const STAMP_NAME = '.wheelpack-stamp';
const STAMP_VERSION = 1;
/** A third of a typical node_modules, which no build reads. */
const UNUSED = /^\.(bin|cache|wheelpack-stamp)$|\.([cm]?[jt]s|css)\.map$|^(readme|change(log|s)|history)[^.]*\.md$/i;

export interface Installation {
  /** Of all that decided what was installed. */
  readonly key: string;
  /** Of what a manager would not notice a change in, so that it has to start from nothing. */
  readonly basis?: string;
  /** The installed copies of local folders: where each is, from the stamp's folder, and its source. */
  readonly copies?: readonly (readonly [place: string, source: string])[];
  /** What was installed though the project's lock file does not have it. */
  readonly unlocked?: readonly string[];
}

interface Record extends Installation {
  readonly contents: string | undefined;
  readonly files: readonly string[];
  readonly signatures: readonly number[];
}

/** Checks that installed files are whole. They take a look at thousands, which a run that reads none can spare itself. */
export type Checks = (() => boolean)[];

/** If the record is of just this install, the check of its files is added to `putOff`, where that is given. */
interface Presumption extends Pick<Record, 'key' | 'contents'> {
  readonly putOff: Checks | undefined;
}

export class Stamp {
  private readonly file: string;

  constructor(private readonly folder: string) {
    this.file = path.join(folder, STAMP_NAME);
  }

  /** Whether we have installed here, or begun to. */
  exists(): boolean {
    return isFile(this.file);
  }

  /** The last install, if it was finished and none of its files has gone or changed. Only a type check reads types. */
  intact(withTypes = true, presumption?: Presumption): Record | undefined {
    const stored = peekJson(this.file);
    if (dig(stored, 'version') !== STAMP_VERSION) return undefined;
    const record = stored as Record;
    const isWhole = (): boolean =>
      record.files.every(
        (name, index) => (!withTypes && isTypeDeclaration(name)) || this.signatureOf(name) === record.signatures[index],
      );
    if (presumption?.key === record.key && presumption.contents === record.contents && presumption.putOff) {
      presumption.putOff.push(isWhole);
      return record;
    }
    return isWhole() ? record : undefined;
  }

  /** Marks an install as under way. Whatever a killed one leaves behind cannot be trusted. */
  begin(fromNothing: boolean): void {
    if (fromNothing) {
      if (this.exists()) replaceFile(this.file, '');
      fs.rmSync(this.folder, { recursive: true, force: true });
    }
    replaceFile(this.file, '');
  }

  /** Brings the copies of local folders up to date, and records it all. */
  finish({ key, basis, copies = [], unlocked }: Installation, locals?: LocalPackages, scriptsRan = false): void {
    replaceFile(this.file, '');
    for (const [place, source] of copies) {
      const local = locals?.folders.get(source);
      if (local) refreshCopy(local, path.join(this.folder, place), scriptsRan);
    }
    const list = (prefix: string): string[] =>
      entriesOf(path.join(this.folder, prefix))
        .filter(({ name }) => !UNUSED.test(name))
        .flatMap((entry) => (entry.isDirectory() ? list(`${prefix}${entry.name}/`) : prefix + entry.name));
    const files = list('');
    const signatures = files.map((name) => this.signatureOf(name));
    const record: Record = { key, basis, copies, unlocked, contents: locals?.contents(), files, signatures };
    replaceFile(this.file, JSON.stringify({ version: STAMP_VERSION, ...record }));
  }

  /** Size and whole seconds, which survive the archives that CI keeps its caches in. */
  private signatureOf(name: string): number {
    try {
      const stat = fs.lstatSync(`${this.folder}/${name}`);
      return stat.isSymbolicLink() ? 0 : stat.size * 1e6 + (Math.floor(stat.mtimeMs / 1000) % 1e6);
    } catch {
      return -1;
    }
  }
}
