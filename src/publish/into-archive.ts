import type { OutputFile } from '../bundle/artifact.js';
import { isScript } from '../catalog/file-types.js';
import type { Catalog, Project } from '../catalog/model.js';
import type { Members } from '../python/archives/archive.js';
import type { Wheel } from '../python/archives/wheel.js';
import { nameInWheel } from '../python/archives/wheel-names.js';
import { normalizeName } from '../python/standards/names.js';
import { isSameVersion } from '../python/standards/versions.js';
import type { Settings } from '../run/options.js';
import { isWithin, relativePosix } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { libraryFiles } from './library-files.js';
import { pinned, pinsOf } from './pins.js';
import { CALMJS_FOLDER, CALMJS_RECORD, calmjsRecord, ourMembers, type Shipment } from './shipment.js';
import { statsFile } from './stats.js';
import { membersFor } from './wheel-members.js';

/** Makes `files` the only files of ours in an archive's folder. */
export function replaceMembers(members: Members, folder: string, files: readonly OutputFile[]): void {
  for (const name of ourMembers(members, folder)) members.delete(name);
  for (const { name, contents } of files) members.set(`${folder}/${name}`, { contents });
}

export function addToWheel(wheel: Wheel, shipment: Shipment, catalog: Catalog, settings: Settings): void {
  const { members, distInfo } = wheel;
  const { project } = shipment.owner;
  const home = project ? nameInWheel(wheel, project.home.importPath) : '';
  for (const name of project ? unservedSources(project, shipment, members, home) : []) members.delete(name);
  for (const { name, contents } of libraryFiles(shipment, catalog)) {
    members.set(`${home}/${name}`, { contents });
  }
  // Django reads the stats file at run time, and git may ignore it.
  const stats = project && settings.stats && isWithin(settings.stats, project.home.path) ? settings.stats : undefined;
  if (project && stats) {
    const contents = Buffer.from(statsFile(shipment.artifacts, catalog, settings));
    members.set(`${home}/${relativePosix(project.home.path, stats)}`, { contents });
  }
  const { wanted, stale } = membersFor(wheel, shipment);
  for (const name of stale) members.delete(name);
  for (const [name, { contents }] of wanted) members.set(name, { contents });
  const metadata = members.get(`${distInfo}/METADATA`);
  if (metadata) {
    members.set(`${distInfo}/METADATA`, { contents: pinned(metadata.contents, pinsOf(shipment, settings)) });
  }
  if (!shipment.inMetadata) return;
  const record = `${distInfo}/${CALMJS_RECORD}`;
  const exists = (name: string): boolean => members.has(`${distInfo}/${CALMJS_FOLDER}/${name}`);
  members.set(record, { contents: calmjsRecord(shipment, members.get(record)?.contents, exists, settings) });
}

/** The sources of an application's bundles, where a folder of their own in its package shows that no page loads them. */
function unservedSources(project: Project, { owner, artifacts }: Shipment, members: Members, top: string): string[] {
  const {
    isLibrary,
    home,
    folders: [sources = home],
  } = project;
  const folder = `${top}/${relativePosix(home.path, sources.path)}/`;
  const inside = [...members.keys()].filter((name) => name.startsWith(folder));
  const isServed = /\/(static|templates)\//.test(folder) || isWithin(owner.outFolder?.path ?? '', sources.path);
  if (
    isLibrary ||
    project.shipsSources ||
    isServed ||
    sources.path === home.path ||
    inside.some((name) => name.endsWith('.py'))
  ) {
    return [];
  }
  const bundled = new Set(artifacts.flatMap((artifact) => artifact.sources));
  return inside.filter(
    (name) =>
      /\.([cm]?ts|[jt]sx|vue|svelte|s[ac]ss|less)$/.test(name) ||
      (isScript(name) && bundled.has(`${sources.importPath}/${name.slice(folder.length)}`)),
  );
}

/** The shipment whose package a wheel is of. */
export function shipmentFor(wheel: Wheel, file: string, shipments: readonly Shipment[]): Shipment {
  const found = shipments.find(
    ({ owner }) =>
      normalizeName(owner.name) === normalizeName(wheel.name) &&
      (owner.version === undefined || isSameVersion(owner.version, wheel.version)),
  );
  if (found) return found;
  const built = shipments.map(({ owner }) => [owner.name, owner.version].filter(Boolean).join(' ')).join(', ');
  const message = `This wheel is of ${wheel.name} ${wheel.version}, but the artifacts are of ${built}.`;
  throw new WheelpackError('publish', {
    file,
    message,
    hint: 'It was left as it is. Point --project or --python at the sources that it was built from.',
  });
}
