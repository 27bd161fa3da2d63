import path from 'node:path';
import { sortedBy } from '../../support/collections.js';
import { namesIn, readBytes } from '../../support/files.js';
import { peekJson, textAt } from '../../support/json.js';
import { LISTING, type Reads } from '../../support/reads.js';
import { decodeLoosely } from '../../support/text.js';

export interface NpmPackage {
  readonly name: string;
  readonly version: string;
  readonly folder: string;
}

export function npmFolderOf(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
}

/** The npm packages that these files belong to. */
export function npmPackagesOf(files: readonly string[], reads: Reads): NpmPackage[] {
  const packages = [...new Set(files.flatMap((file) => npmFolderOf(file) ?? []))].flatMap((folder) => {
    reads.add(path.join(folder, 'package.json'));
    const manifest = peekJson(path.join(folder, 'package.json'));
    const [name, version = '0.0.0'] = [textAt(manifest, 'name'), textAt(manifest, 'version')];
    return name === undefined ? [] : [[`${name} ${version}`, { name, version, folder }] as const];
  });
  return sortedBy(new Map(packages), ([label]) => label).map(([, one]) => one);
}

/** Each package's licence and notices, as most licences require of whoever ships the code. */
export function licenceText(packages: readonly NpmPackage[], reads: Reads): string {
  const sections = packages.map(({ name, version, folder }) => {
    const manifest = peekJson(path.join(folder, 'package.json'));
    const kind = textAt(manifest, 'license') ?? textAt(manifest, 'license', 'type') ?? 'no licence stated';
    reads.add(folder + LISTING);
    const files = namesIn(folder)
      .filter((file) => /^(mit-)?(licen[cs]e|copying|notice)\b/i.test(file))
      .map((file) => path.join(folder, file));
    reads.add(...files);
    const texts = files.flatMap((file) => readBytes(file) ?? []).map((bytes) => decodeLoosely(bytes).trim());
    return [`${name} ${version} (${kind})`, ...texts].join('\n\n');
  });
  return `${sections.join(`\n\n${'-'.repeat(79)}\n\n`)}\n`;
}
