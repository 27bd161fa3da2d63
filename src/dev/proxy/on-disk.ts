// Python reads the manifest, the stats file and pages from disk. Those of a real build are kept there, so that nothing
// live can reach a wheel, and the names in them are answered with the live files.
import fs from 'node:fs';
import path from 'node:path';
import type { Artifact } from '../../bundle/artifact.js';
import type { LiveBuild } from '../../bundle/live/live-bundler.js';
import type { Catalog } from '../../catalog/model.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { asManifest, manifestName } from '../../publish/manifest.js';
import type { Settings } from '../../run/options.js';
import { isFile, readBytes } from '../../support/disk/files.js';
import { MANIFEST_ENDING } from '../../support/disk/own-output.js';
import { fingerprint } from '../../support/values/hash.js';
import { peekJson } from '../../support/values/json.js';

const hasStyles = (loadOrder: readonly string[]): boolean => loadOrder.some((name) => name.endsWith('.css'));

export class FilesOnDisk {
  private shape: string | undefined;

  /** Whether what Python reads there no longer leads to the live files. */
  isBehind(build: LiveBuild, catalog: Catalog, settings: Settings): boolean {
    if (shapeOf(build) === this.shape) return false;
    const isFirst = this.shape === undefined;
    const hasPages = build.artifacts.some(({ format }) => format === 'html');
    const isBehind =
      hasPages ||
      catalog.treatment.noWheel !== undefined ||
      (settings.stats !== undefined && !(isFirst && isFile(settings.stats))) ||
      (!build.artifacts.every((artifact) => isListed(artifact, catalog)) && isManifestRead(build, catalog, settings));
    if (isBehind) return true;
    // Starlette refuses to start without its folder.
    const folders = catalog.named.flatMap((one) => one.package.outFolder?.path ?? []);
    for (const folder of folders) fs.mkdirSync(folder, { recursive: true });
    this.wrote(build);
    return false;
  }

  wrote(build: LiveBuild): void {
    this.shape = shapeOf(build);
  }
}

function shapeOf({ artifacts, files }: LiveBuild): string {
  return fingerprint([
    artifacts.map(({ owner, name, hash, loadOrder }) => [owner, name, hash, hasStyles(loadOrder)]),
    ...files.filter(({ role }) => role === 'page').map((page) => page.contents()),
  ]);
}

function isListed({ owner, name, loadOrder }: Artifact, catalog: Catalog): boolean {
  const one = catalog.named.find(({ label }) => label === owner)?.package;
  if (!one?.outFolder) return true;
  const file = path.join(one.outFolder.path, manifestName(one.name));
  const listed = asManifest(peekJson(file), file)?.artifacts[name];
  return listed !== undefined && hasStyles(listed.loadOrder) === hasStyles(loadOrder);
}

function isManifestRead({ artifacts, sharedStems }: LiveBuild, { named }: Catalog, settings: Settings): boolean {
  const isNamedIn = (root: string): boolean =>
    projectFilesIn(root).some(
      (name) => name.endsWith('.py') && readBytes(path.join(root, name))?.includes(MANIFEST_ENDING),
    );
  return (
    settings.stats !== undefined ||
    sharedStems.length > 0 ||
    artifacts.some(({ hash }) => hash) ||
    named.some(({ package: { project } }) => isNamedIn(project?.root ?? settings.workingDir))
  );
}
