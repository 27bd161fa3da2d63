import path from 'node:path';
import { bundledAmong, filesOf, type Artifact, type OutputFile } from '../bundle/artifact.js';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import { PINNED_TOOLS } from '../npm/tools/tool-cache.js';
import { closureOf } from '../python/graph.js';
import { hasComputedVersion } from '../python/source-trees/source-tree.js';
import { BUNDLERS, type Settings } from '../run/options.js';
import { staysInside } from '../support/disk/files.js';
import { GENERATOR, MANIFEST_ENDING } from '../support/disk/own-output.js';
import { usageError } from '../support/messages/errors.js';
import { findTool, ownRoot, versionAt } from '../support/tools.js';
import { sortedObject } from '../support/values/collections.js';
import { entriesAt, parseLoosely, textAt } from '../support/values/json.js';
import { makeManifest, manifestFile } from './manifest.js';
import { OwnShipment } from './own/own-shipment.js';
import { Placement } from './placement.js';

export const CALMJS_FOLDER = 'calmjs_artifacts';
export const CALMJS_RECORD = 'calmjs_artifacts.json';

/** What goes into one Python package. */
export interface Shipment {
  readonly owner: CatalogPackage;
  /** Those of our engine. */
  readonly artifacts: readonly Artifact[];
  readonly own?: OwnShipment;
  /** The artifacts' files, and their manifest. */
  readonly files: readonly OutputFile[];
  readonly placement: Placement;
  /** Whether its Python code looks for them in the metadata folder, as calmjs taught it to. */
  readonly inMetadata: boolean;
}

export function shipmentsOf(all: readonly Artifact[], catalog: Catalog): Shipment[] {
  return catalog.named.flatMap(({ package: owner, label }) => {
    const owned = all.filter((artifact) => artifact.owner === label);
    const artifacts = bundledAmong(owned);
    const [inPlace] = owned.flatMap((artifact) => artifact.inPlace ?? []);
    const own =
      inPlace &&
      new OwnShipment(
        inPlace.build.root,
        owner,
        owned.filter((artifact) => artifact.inPlace),
      );
    const placement = new Placement(owner);
    if (own && artifacts.length === 0) {
      // Its `sources` only hold tests.
      return {
        owner: { ...owner, project: undefined, folders: [] },
        artifacts,
        own,
        placement,
        files: [],
        inMetadata: false,
      };
    }
    const inMetadata = owner.outFolder === undefined || artifacts.some(({ builder }) => builder !== undefined);
    if (inMetadata && artifacts.some(({ hash }) => hash)) {
      throw usageError(`${owner.name} finds its artifacts by name, as calmjs packages do, so they cannot take --hash.`);
    }
    return artifacts.length === 0
      ? []
      : {
          owner,
          artifacts,
          own,
          placement,
          inMetadata,
          files: [...filesOf(artifacts), manifestFile(makeManifest(owner.name, artifacts.map(asShipped(owner))))],
        };
  });
}

/** A version that git gives changes with the commit of the manifest, and is known only to some builds. */
function asShipped({ name, node }: CatalogPackage): (artifact: Artifact) => Artifact {
  const { sourceRoot } = node.distribution;
  const isComputed = sourceRoot !== undefined && hasComputedVersion(sourceRoot);
  return (one) => (isComputed && name in one.python ? { ...one, python: { ...one.python, [name]: null } } : one);
}

/** The folders that a shipment goes to, on disk. */
export function foldersOnDisk({ owner, inMetadata }: Shipment): string[] {
  const { metadataFolder } = owner.node.distribution;
  return [
    owner.outFolder?.path ?? [],
    inMetadata && metadataFolder ? path.join(metadataFolder, CALMJS_FOLDER) : [],
  ].flat();
}

/** The members of an archive's folder that an earlier build of ours put there, by the manifests in it. */
export function ourMembers(members: ReadonlyMap<string, { contents: Buffer }>, folder: string): string[] {
  return [...members]
    .filter(([name]) => path.posix.dirname(name) === folder && name.endsWith(MANIFEST_ENDING))
    .flatMap(([name, { contents }]) => {
      const manifest = parseLoosely(contents);
      const listed = entriesAt(manifest, 'files')
        .map(([file]) => file)
        .filter(staysInside);
      return textAt(manifest, 'generator') === GENERATOR ? [name, ...listed.map((file) => `${folder}/${file}`)] : [];
    })
    .filter((name) => members.has(name));
}

/** calmjs_artifacts.json, in calmjs's shape. Earlier entries stay for as long as their files do. */
export function calmjsRecord(
  { owner, artifacts }: Shipment,
  earlier: Buffer | undefined,
  exists: (name: string) => boolean,
  { bundler }: Settings,
): Buffer {
  const tool = BUNDLERS[bundler];
  const toolchain = {
    toolchain_bases: [
      { 'gulp-wheelpack:Wheelpack': { project_name: 'gulp-wheelpack', version: versionAt(ownRoot()) } },
    ],
    toolchain_bin: [bundler, versionAt(findTool(tool) ?? '/') ?? textAt(PINNED_TOOLS, tool)],
  };
  const entries = [
    ...entriesAt(parseLoosely(earlier), 'calmjs_artifacts').filter(([name]) => exists(name)),
    ...artifacts.map(({ name, builder = 'gulp-wheelpack:Wheelpack' }) => [name, { ...toolchain, builder }] as const),
  ];
  const versions = [...closureOf(owner.node)]
    .map(({ distribution }) => `${distribution.name} ${distribution.version ?? '0'}`)
    .sort();
  return Buffer.from(JSON.stringify({ calmjs_artifacts: sortedObject(entries), versions }));
}
