// A project may keep source maps and licence files out of its wheel. What is shipped must then not point to them.
import path from 'node:path';
import type { Artifact, OutputFile } from '../bundle/artifact.js';
import type { Catalog } from '../catalog/model.js';
import { Exclusions } from '../python/source-trees/exclusions.js';
import { relativePosix } from '../support/disk/files.js';
import { integrityOf } from '../support/values/hash.js';

/** The ending that such a file adds to the name of the one that it is about. */
const COMPANION = /\.(map|LICENSE\.txt)$/;
const MAP_COMMENT = / ?(\/\/|\/\*)[#@]\s*sourceMappingURL=[^\n]*\n?$/;

export function isCompanion(name: string): boolean {
  return COMPANION.test(name);
}

/** The artifacts as their packages are to have them. */
export function withoutExcluded(artifacts: readonly Artifact[], { named }: Catalog): Artifact[] {
  const rules = new Map(
    named.flatMap(({ label, package: { node, outFolder } }) => {
      const root = node.distribution.sourceRoot;
      if (root === undefined || !outFolder) return [];
      const exclusions = new Exclusions(root);
      const fromRoot = (name: string): string => relativePosix(root, path.join(outFolder.path, name));
      return [[label, (name: string) => exclusions.singleOut(fromRoot(name), fromRoot(name.replace(COMPANION, '')))]];
    }),
  );
  return artifacts.map((artifact) => without(artifact, (name) => rules.get(artifact.owner)?.(name) ?? false));
}

/** Django's collectstatic fails on a comment that names a map which is not there, so that goes too. */
function without(artifact: Artifact, isExcluded: (name: string) => boolean): Artifact {
  if (artifact.inPlace) return artifact;
  const gone = new Set(artifact.files.map(({ name }) => name).filter((name) => isCompanion(name) && isExcluded(name)));
  if (gone.size === 0) return artifact;
  const withoutComment = ({ name, contents }: OutputFile): OutputFile => ({
    name,
    contents: Buffer.from(contents.toString('latin1').replace(MAP_COMMENT, ''), 'latin1'),
  });
  const kept = artifact.files.filter(({ name }) => !gone.has(name));
  const changed = new Map(kept.filter(({ name }) => gone.has(`${name}.map`)).map((one) => [one, withoutComment(one)]));
  const isPage = ({ name }: OutputFile): boolean => artifact.format === 'html' && name === artifact.main;
  const files = kept.map((file) => (isPage(file) ? withIntegrities(file, changed) : (changed.get(file) ?? file)));
  return { ...artifact, files };
}

function withIntegrities({ name, contents }: OutputFile, changed: ReadonlyMap<OutputFile, OutputFile>): OutputFile {
  const text = [...changed].reduce(
    (page, [old, now]) => page.replaceAll(integrityOf(old.contents), integrityOf(now.contents)),
    contents.toString(),
  );
  return { name, contents: Buffer.from(text) };
}
