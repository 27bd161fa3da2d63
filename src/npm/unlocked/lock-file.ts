import fs from 'node:fs';
import path from 'node:path';
import type { Catalog } from '../../catalog/model.js';
import { normalizeName } from '../../python/standards/names.js';
import type { Settings } from '../../run/options.js';
import { isFile } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { sortedObject } from '../../support/values/collections.js';
import { dig, entriesAt, formatJson, readJsonFile } from '../../support/values/json.js';
import { INSTALLED_SECTIONS, wantedBy, type InstallManifest } from '../merging/manifest.js';

export const LOCK_NAME = 'wheelpack-lock.json';
const LOCK_VERSION = 1;

export interface LockEntry {
  readonly packageManager: string;
  /** The package.json that was installed. */
  readonly manifest: unknown;
  /** The package manager's own lock file: npm's as JSON, the others' as text. */
  readonly lock: unknown;
  /** Whether a project's own lock file counts before this one. Version 0.1 read none, and did not write this. */
  readonly yields?: boolean;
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

  /** The packages whose versions stay as they are here, whatever a project's own lock file says. */
  holds(): ReadonlySet<string> | undefined {
    const entry = this.read();
    return entry && !entry.yields ? new Set(lockedSpecs(entry).keys()) : undefined;
  }

  write(entry: LockEntry): void {
    this.store([[this.key, this.holds() ? entry : { ...entry, yields: true }]]);
  }

  remove(): void {
    if (this.read()) this.store([]);
  }

  private store(own: readonly [string, LockEntry][]): void {
    const installs = [...entriesAt(this.installs()).filter(([key]) => key !== this.key), ...own];
    if (installs.length === 0) fs.rmSync(this.file);
    else replaceFile(this.file, formatJson({ version: LOCK_VERSION, installs: sortedObject(installs) }));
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

function lockedSpecs(entry: LockEntry | undefined): Map<string, unknown> {
  return new Map(INSTALLED_SECTIONS.flatMap((section) => entriesAt(entry?.manifest, section)));
}

/** `added` are packages that local ones have come to need. */
export function outOfDate(
  file: string,
  entry: LockEntry | undefined,
  manifest: InstallManifest,
  added: readonly string[] = [],
): WheelpackError {
  const [before, now] = [lockedSpecs(entry), new Map(wantedBy(manifest))];
  const changes = [...new Set([...before.keys(), ...now.keys()])]
    .filter((name) => before.get(name) !== now.get(name))
    .map((name) => `${name}: locked ${String(before.get(name) ?? 'not at all')}, wanted ${now.get(name) ?? 'no more'}`);
  const lines = [...changes, ...added.map((one) => `${one}: not locked, wanted by a local package`)];
  const message = entry
    ? ['The lock file is out of date, and --frozen forbids changing it.', ...lines].join('\n  ')
    : 'Nothing is locked for these packages, and --frozen forbids changing that.';
  return new WheelpackError('npm', {
    file,
    message,
    hint: 'Run "wheelpack npm-manifest" without --frozen, and commit the lock file.',
  });
}
