// An sdist with an own build's outputs in it, from which the project's backend makes the wheel with no Node.
import path from 'node:path';
import { IN_NODE_MODULES } from '../../own-build/file-kinds.js';
import type { Members } from '../../python/archives/archive.js';
import { backendOf } from '../../python/source-trees/backends.js';
import type { Settings } from '../../run/options.js';
import { readBytes, relativePosix, statOf } from '../../support/disk/files.js';
import { OPTIONAL, type OwnShipment } from './own-shipment.js';

/** Whether a name in an sdist is of our work, or of an older build's. */
export function unwantedIn(
  { root, stale, outputs }: OwnShipment,
  { out, buildDir }: Settings,
): (name: string) => boolean {
  const [archives, work] = [out, buildDir].map((folder) => `${relativePosix(root, folder)}/`);
  return (name) =>
    (IN_NODE_MODULES.test(name) && !outputs.has(name)) ||
    name.startsWith(work ?? '') ||
    (name.startsWith(archives ?? '') && /\.(whl|tar\.gz)$/.test(name)) ||
    stale.includes(name);
}

/** The lines that have the backend take these files in, and the file that they go to. */
export function linesFor(own: OwnShipment, names: readonly string[]): { file: string; lines: string } | undefined {
  const { name: backend } = backendOf(own.pyproject);
  const inPackage = names.filter((name) => own.places.isInPackage(name));
  const text = (lines: readonly string[]): string => `\n${lines.join('\n')}\n`;
  const unmapped = names.filter((name) => !own.places.isSentElsewhere(name));
  if (/^(hatchling|scikit_build_core)/.test(backend) && unmapped.length > 0) {
    return { file: '.gitignore', lines: text(unmapped.map((name) => `!/${name.replace(/[\\[\]*?]/g, '\\$&')}`)) };
  }
  return backend === 'setuptools' && inPackage.length > 0
    ? { file: 'MANIFEST.in', lines: text(inPackage.map((name) => `include ${name.replace(/[\s[\]#]/g, '?')}`)) }
    : undefined;
}

export function addToSdist(members: Members, own: OwnShipment, settings: Settings): void {
  const isUnwanted = unwantedIn(own, settings);
  for (const name of members.keys()) if (isUnwanted(name)) members.delete(name);
  for (const name of own.sources().filter((one) => !members.has(one))) {
    const file = path.join(own.root, name);
    const contents = readBytes(file);
    if (contents) members.set(name, { contents, mode: statOf(file)?.mode });
  }

  const inside = [...own.outputs.keys()].filter((name) => !name.startsWith('../'));
  const lacking = inside.filter((name) => !members.has(name));
  // A backend that took all but the source maps was told to.
  const added = lacking.every((name) => OPTIONAL.test(name)) ? [] : lacking;
  const wasNotTold = inside.every((name) => lacking.includes(name) || !own.places.isInPackage(name));
  for (const name of inside.filter((one) => members.has(one) || added.includes(one))) {
    // A hook that has built them again may have given them other contents.
    members.set(name, { contents: own.outputs.get(name) ?? Buffer.alloc(0), ...members.get(name), isBuilt: true });
  }
  const wanted =
    own.followsGit || wasNotTold
      ? inside.filter((name) => members.has(name))
      : added.filter((name) => own.declared.has(name));
  const { file, lines } = (own.followsGit || added.length > 0 ? linesFor(own, wanted) : undefined) ?? {};
  if (file === undefined) return;
  const theirs = members.get(file)?.contents.toString() ?? '';
  // In MANIFEST.in the later line counts, and what the project excludes is to stay out.
  members.set(file, {
    contents: Buffer.from(file === 'MANIFEST.in' ? `${lines?.trimStart()}${theirs}` : `${theirs}${lines}`),
  });
}
