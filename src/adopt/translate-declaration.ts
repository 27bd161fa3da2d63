// What a calmjs package declares, said in the native declaration so that it gives the same module ids.
import path from 'node:path';
import { extensionOf, isScript, loaderFor, withoutExtension } from '../catalog/file-types.js';
import type { CatalogPackage, DeclaredArtifact, SourceFile } from '../catalog/model.js';
import { nativeKind } from '../catalog/native/modules.js';
import type { PackageFolder } from '../python/distribution.js';
import { groupBy, sortedObject, unique } from '../support/collections.js';
import { filesBelow } from '../support/files.js';
import { escapeGlob } from '../support/text.js';

export interface Translation {
  /** The `wheelpack` key for this folder's package.json. */
  readonly keys: Readonly<Record<string, object>>;
  /** What cannot be said, for the user to see to. */
  readonly notes: readonly string[];
}

/** `folder` is in the source tree. `files` are all that calmjs's registries gave. Only `first` gets the package's own keys. */
export function translateFolder(
  owner: CatalogPackage,
  folder: PackageFolder,
  files: readonly SourceFile[],
  first: boolean,
): Translation {
  const relative = ({ place }: SourceFile): string => path.posix.relative(folder.importPath, place);
  const own = files.filter(({ place }) => place.startsWith(`${folder.importPath}/`));
  const ids = new Map<string, string>();
  const aliases = new Map(first ? [...owner.aliases].map(([id, { target }]) => [id, target]) : []);
  const loaders = new Map<string, string>();
  const notes: string[] = [];
  const misfits: string[] = [];

  for (const [name, same] of groupBy(own, relative)) {
    for (const file of same.filter(({ loader, id }) => loader && !id.includes('!'))) {
      loaders.set(extensionOf(name), file.loader ?? '');
    }
    const usual = (file: SourceFile): string => (file.kind === 'resource' ? file.place : withoutExtension(file.place));
    const [main, ...others] = same
      .toSorted(
        (a, b) =>
          Number(b.id === usual(b) && b.kind !== 'resource') - Number(a.id === usual(a) && a.kind !== 'resource'),
      )
      .filter((file) => file.kind !== 'resource' || file.id.includes('!'));
    if (!main) continue;
    if (main.id !== usual(main)) ids.set(name, main.id);
    for (const other of others) aliases.set(other.id, main.id);
    const kind = main.kind === 'resource' ? 'resource' : nativeKind(name);
    if (kind === main.kind) continue;
    if (main.kind === 'test') notes.push(`Rename ${main.place} to test_*.js or *.test.js, or it will not run.`);
    if (main.kind === 'module') {
      notes.push(`${main.place} is now taken for a test by its name or folder. Rename or move it.`);
    }
    if (main.testOnly && kind === 'module') misfits.push(name);
  }

  // calmjs looked into no subfolder, and the native declaration looks into all.
  const declared = new Set(own.map(relative));
  const strays = filesBelow(folder.path).filter(
    (name) =>
      !/(^|\/)(\.|node_modules\/)/.test(name) && (isScript(name) || loaderFor(name, loaders)) && !declared.has(name),
  );
  const widest = (name: string): string => {
    const parents = name
      .split('/')
      .slice(0, -1)
      .map((_part, depth, parts) => `${parts.slice(0, depth + 1).join('/')}/`);
    const unused = parents.find((parent) => ![...declared].some((one) => one.startsWith(parent)));
    return unused ? `${escapeGlob(unused)}**` : escapeGlob(name);
  };
  const keys = {
    aliases: sortedObject(aliases),
    loaders: sortedObject(loaders),
    ids: sortedObject(ids),
    exclude: unique([...strays, ...misfits].map(widest)).sort(),
    artifacts: Object.fromEntries(first ? owner.artifacts.map(translateArtifact) : []),
  };
  return { keys: Object.fromEntries(Object.entries(keys).filter(([, value]) => Object.keys(value).length > 0)), notes };
}

function translateArtifact({ name, format, minify }: DeclaredArtifact): [string, object] {
  return [name, { ...(format === 'amd' && { format }), ...(minify && { minify }) }];
}
