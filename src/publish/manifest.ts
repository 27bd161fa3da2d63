import { filesOf, type Artifact, type OutputFile } from '../bundle/artifact.js';
import { GENERATOR, MANIFEST_ENDING } from '../support/disk/own-output.js';
import { WheelpackError } from '../support/messages/errors.js';
import { sortedObject, unique } from '../support/values/collections.js';
import { dig, formatJson, isObject } from '../support/values/json.js';
import { integritiesOf } from './integrity.js';

const MANIFEST_VERSION = 1;

type Versions = Readonly<Record<string, string | null>>;

interface ManifestArtifact {
  readonly format: string;
  readonly entry?: string;
  readonly origin: Artifact['origin'];
  readonly loadOrder: readonly string[];
  readonly files: readonly string[];
  readonly python: Versions;
  readonly npm: Versions;
}

export interface Manifest {
  readonly version: number;
  readonly generator: string;
  readonly package: string;
  readonly loadOrder: readonly string[];
  readonly artifacts: Readonly<Record<string, ManifestArtifact>>;
  readonly files: Readonly<Record<string, { readonly size: number; readonly integrity: string }>>;
  readonly python: Versions;
  readonly npm: Versions;
}

export function manifestName(owner: string): string {
  return owner + MANIFEST_ENDING;
}

/** A manifest of ours, or undefined for any other document. */
export function asManifest(document: unknown, file: string): Manifest | undefined {
  if (dig(document, 'generator') !== GENERATOR) return undefined;
  if (Number(dig(document, 'version')) > MANIFEST_VERSION) {
    throw new WheelpackError('publish', {
      file,
      message: 'A later wheelpack wrote this manifest.',
      hint: 'Upgrade gulp-wheelpack.',
    });
  }
  const lists = (entry: unknown): boolean => ['files', 'loadOrder'].every((key) => Array.isArray(dig(entry, key)));
  const artifacts = dig(document, 'artifacts');
  return isObject(artifacts) && Object.values(artifacts).every(lists) && isObject(dig(document, 'files'))
    ? (document as Manifest)
    : undefined;
}

/** All that a page must name for an artifact, those that it builds on included. */
export function fullLoadOrder(artifact: Artifact, all: readonly Artifact[]): string[] {
  return [
    ...(artifact.after ?? []).flatMap((name) => all.find((other) => other.name === name)?.loadOrder ?? []),
    ...artifact.loadOrder,
  ];
}

/** The manifest of `artifacts`, and of those in `earlier` that `keep` names. `others` are no artifact's files. */
export function makeManifest(
  owner: string,
  artifacts: readonly Artifact[],
  earlier?: Manifest,
  keep: (entry: ManifestArtifact) => boolean = () => false,
  others: readonly OutputFile[] = [],
): Manifest {
  const kept = Object.entries(earlier?.artifacts ?? {}).filter(
    ([name, entry]) => keep(entry) && !artifacts.some((artifact) => artifact.name === name),
  );
  const fresh = artifacts.map((artifact): [string, ManifestArtifact] => {
    const { name, format, entry, origin, files, python, npm } = artifact;
    return [
      name,
      {
        format,
        entry,
        origin,
        loadOrder: fullLoadOrder(artifact, artifacts),
        files: files.map((file) => file.name),
        python,
        npm,
      },
    ];
  });
  const written = [...filesOf(artifacts), ...others];
  const integrities = integritiesOf(written);
  const entries = [...kept, ...fresh].map(([, entry]) => entry);
  return {
    version: MANIFEST_VERSION,
    generator: GENERATOR,
    package: owner,
    loadOrder: unique(entries.flatMap(({ loadOrder }) => loadOrder)),
    artifacts: sortedObject([...kept, ...fresh]),
    files: sortedObject([
      ...Object.entries(earlier?.files ?? {}).filter(([name]) => kept.some(([, entry]) => entry.files.includes(name))),
      ...written.map(
        ({ name, contents }) => [name, { size: contents.length, integrity: integrities.get(name) ?? '' }] as const,
      ),
    ]),
    python: sortedObject(entries.flatMap(({ python }) => Object.entries(python ?? {}))),
    npm: sortedObject(entries.flatMap(({ npm }) => Object.entries(npm ?? {}))),
  };
}

export function manifestFile(manifest: Manifest): OutputFile {
  return { name: manifestName(manifest.package), contents: Buffer.from(formatJson(manifest)) };
}
