import fs from 'node:fs';
import path from 'node:path';
import { bundledAmong, filesOf, type Artifact, type OutputFile } from '../bundle/artifact.js';
import { nothingToBundle } from '../bundle/plan/artifact-plans.js';
import type { Catalog } from '../catalog/model.js';
import { OPTIONS, type Settings } from '../run/options.js';
import { isFile, isWithin, namesIn, realPath } from '../support/disk/files.js';
import { filesListedIn, filesPublishedIn, GENERATOR, PENDING_ENDING } from '../support/disk/own-output.js';
import { removeFile, replaceFile, replaceFiles } from '../support/disk/write.js';
import { WheelpackError } from '../support/messages/errors.js';
import { groupBy } from '../support/values/collections.js';
import { peekJson } from '../support/values/json.js';
import { asManifest, makeManifest, manifestFile, manifestName } from './manifest.js';
import { refuseHandWritten, refuseOthersFiles } from './not-ours.js';
import { statsFile } from './stats.js';

export const PACKAGE_PENDING = `.package${PENDING_ENDING}`;

/** Puts artifacts in `<out>`. Other packages' files stay, and so do other `--export-target`s. */
export function publish(all: readonly Artifact[], catalog: Catalog, settings: Settings): void {
  const { out, exportTarget } = settings;
  const { ownsOut, stats } = catalog.treatment;
  if (all.length === 0) throw nothingToBundle(catalog);
  refuseUnconfirmed(catalog);
  const artifacts = bundledAmong(all);
  const byOwner = groupBy(artifacts, (artifact) => artifact.owner);
  for (const [owner, own] of byOwner) refuseOthersFiles(out, filesOf(own), path.join(out, manifestName(owner)));
  // To name a file with --export-target is to ask for it to be replaced.
  if (exportTarget === undefined && !ownsOut) {
    refuseHandWritten(out, filesOf(artifacts), filesPublishedIn(out, namesIn(out)));
  }
  const forTemplates = stats
    ? [{ name: stats.name, contents: Buffer.from(statsFile(artifacts, catalog, settings)) }]
    : [];
  for (const [owner, own] of byOwner) {
    const file = path.join(out, manifestName(owner));
    const manifest = makeManifest(
      owner,
      own,
      asManifest(peekJson(file), file),
      ({ origin }) => exportTarget !== undefined || origin === 'requested',
      forTemplates,
    );
    const pending = `.${owner}${PENDING_ENDING}`;
    const others = filesPublishedIn(
      out,
      namesIn(out).filter((name) => name !== manifestName(owner) && name !== pending),
    );
    const stale = [...filesListedIn(file), ...filesListedIn(path.join(out, pending))].filter(
      (name) => !Object.hasOwn(manifest.files, name) && !others.includes(name),
    );
    writeFolder(out, pending, [...filesOf(own), ...forTemplates, manifestFile(manifest)], stale);
  }
  // The usual <out> is served by no site: its files are copies of those that the package gets.
  const isUsual = out === path.resolve(settings.workingDir, OPTIONS.out.default);
  writeStats(artifacts, catalog, settings, isUsual ? undefined : out);
}

export function refuseUnconfirmed({ named }: Catalog): void {
  const problems = named.flatMap((one) => one.package.unconfirmed ?? []);
  if (problems.length > 0) throw new WheelpackError('declaration', problems);
}

export function writeStats(all: readonly Artifact[], catalog: Catalog, settings: Settings, from?: string): void {
  const artifacts = all.filter(({ format }) => format !== 'files');
  if (settings.stats !== undefined && artifacts.length > 0) {
    replaceFile(settings.stats, statsFile(artifacts, catalog, settings, from));
  }
}

/** The files in a folder that are ours under this manifest, itself included, and that no other there lists too. */
export function filesUnder(manifest: string, folder: string): string[] {
  const own = [manifest, PACKAGE_PENDING];
  const others = filesPublishedIn(
    folder,
    namesIn(folder).filter((name) => !own.includes(name)),
  );
  return filesPublishedIn(folder, own).filter((name) => name !== PACKAGE_PENDING && !others.includes(name));
}

/** Makes `files` the only files in a folder that are ours under their manifest, which comes last among them. */
export function replaceOurFiles(folder: string, files: readonly OutputFile[]): void {
  const manifest = files.at(-1)?.name ?? '';
  refuseOthersFiles(folder, files, path.join(folder, manifest));
  const stale = filesUnder(manifest, folder).filter((name) => !files.some((file) => file.name === name));
  writeFolder(folder, PACKAGE_PENDING, files, stale);
}

/** New files first and the manifest last, then the stale ones go: at every moment, what a manifest names is there. */
function writeFolder(
  folder: string,
  pendingName: string,
  files: readonly OutputFile[],
  stale: readonly string[],
): void {
  const pending = path.join(folder, pendingName);
  const wasPending = isFile(pending);
  const absent = files.map(({ name }) => name).filter((name) => !isFile(path.join(folder, name)));
  const inDoubt = [...filesListedIn(pending), ...absent, ...stale];
  if (inDoubt.length > 0) {
    replaceFile(
      pending,
      JSON.stringify({ generator: GENERATOR, files: Object.fromEntries(inDoubt.map((name) => [name, {}])) }),
    );
  }
  try {
    replaceFiles(files.map(({ name, contents }) => [path.join(folder, name), contents]));
  } catch (error) {
    if (!wasPending && !absent.some((name) => isFile(path.join(folder, name)))) fs.rmSync(pending, { force: true });
    throw error;
  }
  for (const file of stale.map((name) => path.join(folder, name))) {
    if (isRemovable(file, folder)) removeFile(file, folder);
  }
  fs.rmSync(pending, { force: true });
}

/** A list is data: a name in it must not reach outside the folder through a link. */
export function isRemovable(file: string, folder: string): boolean {
  return isFile(file) && isWithin(realPath(path.dirname(file)), realPath(folder));
}
