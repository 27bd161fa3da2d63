import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import { WheelpackError } from '../support/errors.js';
import type { Settings } from '../run/options.js';
import { normalizeName } from '../python/names.js';
import { sortedObject } from '../support/collections.js';
import { isFile } from '../support/files.js';
import { dig, entriesAt, formatJson, readJsonFile } from '../support/json.js';
import { replaceFile } from '../support/write.js';

const LOCK_NAME = 'wheelpack-lock.json';
const LOCK_VERSION = 1;

export interface LockEntry {
  readonly packageManager: string;
  /** The package.json that was installed. */
  readonly manifest: unknown;
  /** The package manager's own lock file: npm's as JSON, the others' as text. */
  readonly lock: unknown;
}

/** One set of named packages' part of wheelpack-lock.json, so that several builds can share a folder. */
export class LockFile {
  readonly file: string;
  private readonly key: string;

  constructor(catalog: Catalog, settings: Settings) {
    const trees = catalog.named.flatMap((one) => one.package.node.distribution.sourceRoot ?? []);
    const places = [settings.workingDir, ...trees.filter((tree) => settings.project.includes(tree))];
    this.file =
      places.map((folder) => path.join(folder, LOCK_NAME)).find(isFile) ?? path.join(settings.workingDir, LOCK_NAME);
    const names = catalog.named.map(({ label }) => normalizeName(label)).sort();
    this.key = [
      ...names,
      ...(settings.production ? ['--production'] : []),
      ...(settings.explicit ? ['--explicit'] : []),
    ].join(' ');
  }

  read(): LockEntry | undefined {
    return dig(this.installs(), this.key) as LockEntry | undefined;
  }

  write(entry: LockEntry): void {
    const installs = sortedObject([
      ...entriesAt(this.installs()).filter(([key]) => key !== this.key),
      [this.key, entry],
    ]);
    replaceFile(this.file, formatJson({ version: LOCK_VERSION, installs }));
  }

  private installs(): unknown {
    const document = readJsonFile(this.file)?.value;
    if (!document || document.version === LOCK_VERSION) return document?.installs;
    const message = `This wheelpack reads version ${LOCK_VERSION} of the lock file, not ${JSON.stringify(document.version)}.`;
    throw new WheelpackError('npm', {
      file: this.file,
      message,
      hint: 'Upgrade gulp-wheelpack, or delete the file to have it written anew.',
    });
  }
}
