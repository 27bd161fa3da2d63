import path from 'node:path';
import { namesIn, readBytes } from '../../support/disk/files.js';
import { LISTING, type Reads } from '../../support/disk/reads.js';
import { oncePer } from '../../support/lazy.js';
import { remembered, sortedBy } from '../../support/values/collections.js';
import { peekJson, textAt } from '../../support/values/json.js';
import { decodeLoosely } from '../../support/values/text.js';

export interface NpmPackage {
  readonly name: string;
  readonly version: string;
  readonly licence: string | undefined;
  /** Of its licence files. */
  readonly texts: readonly string[];
  /** Its licence and notices, as most licences require of whoever ships the code. */
  readonly notices: string;
}

export function npmFolderOf(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
}

/** A build's artifacts have most of their packages in common. */
const knownTo = oncePer<Reads, Map<string, NpmPackage | undefined>>(() => new Map());

/** The npm packages that these files belong to. */
export function npmPackagesOf(files: readonly string[], reads: Reads): NpmPackage[] {
  const packages = [...new Set(files.flatMap((file) => npmFolderOf(file) ?? []))]
    .flatMap((folder) => remembered(knownTo(reads), folder, () => readPackage(folder, reads)) ?? [])
    .map((one) => [`${one.name} ${one.version}`, one] as const);
  return sortedBy(new Map(packages), ([label]) => label).map(([, one]) => one);
}

function readPackage(folder: string, reads: Reads): NpmPackage | undefined {
  reads.add(path.join(folder, 'package.json'), folder + LISTING);
  const manifest = peekJson(path.join(folder, 'package.json'));
  const [name, version = '0.0.0'] = [textAt(manifest, 'name'), textAt(manifest, 'version')];
  if (name === undefined) return undefined;
  const licence = textAt(manifest, 'license') ?? textAt(manifest, 'license', 'type');
  const files = namesIn(folder)
    .filter((file) => /^(mit-)?(licen[cs]e|copying|notice)\b/i.test(file))
    .map((file) => path.join(folder, file));
  reads.add(...files);
  const texts = files.flatMap((file) => readBytes(file) ?? []).map((bytes) => decodeLoosely(bytes).trim());
  const notices = [`${name} ${version} (${licence ?? 'no licence stated'})`, ...texts].join('\n\n');
  return { name, version, licence, texts, notices };
}

export function licenceText(packages: readonly NpmPackage[], comments: readonly string[]): string {
  const sections = [...packages.map(({ notices }) => notices), ...(comments.length > 0 ? [comments.join('\n')] : [])];
  return `${sections.join(`\n\n${'-'.repeat(79)}\n\n`)}\n`;
}
