// What a calmjs package declares, said in the native declaration so that it gives the same module ids.
import path from 'node:path';
import { extensionOf, isScript, loaderFor, withoutExtension } from '../catalog/file-types.js';
import type { CatalogPackage, DeclaredArtifact, SourceFile } from '../catalog/model.js';
import { nativeKind } from '../catalog/native/listing.js';
import { localPathOf } from '../npm/merging/ranges.js';
import type { PackageFolder } from '../python/distribution.js';
import { filesBelow, relativePosix } from '../support/disk/files.js';
import { Problems } from '../support/messages/errors.js';
import { groupBy, sortedObject, unique } from '../support/values/collections.js';
import { escapeGlob } from '../support/values/escape.js';
import { entriesAt, type JsonObject } from '../support/values/json.js';

/**
 * The `wheelpack` key for the package.json of `folder`, which is in the source tree. `files` are all that calmjs's
 * registries gave. The first folder gets the package's own keys, and is told of `allFolders`.
 */
export function translateFolder(
  owner: CatalogPackage,
  folder: PackageFolder,
  files: readonly SourceFile[],
  allFolders: readonly PackageFolder[] | undefined,
): JsonObject {
  const relative = ({ place }: SourceFile): string => path.posix.relative(folder.importPath, place);
  const own = files.filter(({ place }) => place.startsWith(`${folder.importPath}/`));
  const ids = new Map<string, string>();
  const aliases = new Map(allFolders ? targetsOf(owner.aliases) : []);
  const loaders = new Map<string, string>();
  const problems = new Problems();
  const refuse = (name: string, cause: string, hint: string): void =>
    problems.add({
      package: owner.name,
      file: path.join(folder.path, name),
      message: `${cause} Nothing was changed.`,
      hint,
    });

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
    if (main.kind !== 'resource' && main.kind !== nativeKind(name, main.testOnly)) {
      refuse(
        name,
        `It is a ${main.kind}, but by its name or folder the native declaration takes it for a ${nativeKind(name, main.testOnly)}.`,
        'Rename or move it, install the package again, and run again.',
      );
    }
  }

  // calmjs looked into no subfolder, and the native declaration looks into all.
  const declared = new Set(own.map(relative));
  const strays = filesBelow(folder.path).filter(
    (name) =>
      !/(^|\/)(\.|node_modules\/)/.test(name) && (isScript(name) || loaderFor(name, loaders)) && !declared.has(name),
  );
  const registered = new Set(
    own.filter(({ kind }) => kind !== 'resource').map(({ place }) => path.posix.dirname(place)),
  );
  const unseen = strays.find(
    (name) => name.endsWith('.js') && registered.has(path.posix.dirname(`${folder.importPath}/${name}`)),
  );
  if (unseen !== undefined) {
    refuse(
      unseen,
      'The installed package lacks this file, so it would be left out.',
      'Install the source tree with "pip install -e", and run again.',
    );
  }
  const artifacts = allFolders
    ? owner.artifacts.map((one) => translateArtifact(one, owner, allFolders, files, problems))
    : [];
  problems.throwIfAny('declaration');

  const sources = own.filter(({ testOnly }) => !testOnly).map(relative);
  const tests = [...declared].filter((name) => !sources.includes(name));
  return {
    ...withoutEmpty({
      aliases: sortedObject(aliases),
      loaders: sortedObject(loaders),
      ids: sortedObject(ids),
      exclude: patternsFor(strays, [...declared]),
      artifacts: Object.fromEntries(artifacts),
    }),
    calmjs: withoutEmpty({
      tests: patternsFor(tests, sources),
      scssAliases: sortedObject(allFolders ? targetsOf(owner.scssAliases) : []),
    }),
  };
}

/** Its package_json, with local paths that start at `folder` as they started at the working folder. */
export function translateNpm({ npm }: CatalogPackage, folder: PackageFolder, workingDir: string): JsonObject {
  const rebased = (spec: unknown): unknown => {
    const local = typeof spec === 'string' ? localPathOf(spec) : undefined;
    return local === undefined ? spec : `file:${relativePosix(folder.path, path.resolve(workingDir, local))}`;
  };
  const { dependencies, devDependencies, ...others } = npm[0]?.value ?? {};
  const section = (table: unknown): object =>
    Object.fromEntries(entriesAt(table).map(([name, spec]) => [name, rebased(spec)]));
  return {
    ...others,
    ...withoutEmpty({ dependencies: section(dependencies), devDependencies: section(devDependencies) }),
  };
}

/** Patterns that match `names` and none of `others`, with whole folders where they can be. */
function patternsFor(names: readonly string[], others: readonly string[]): string[] {
  const widest = (name: string): string => {
    const parents = name
      .split('/')
      .slice(0, -1)
      .map((_part, depth, parts) => `${parts.slice(0, depth + 1).join('/')}/`);
    const unused = ['', ...parents].find((parent) => !others.some((one) => one.startsWith(parent)));
    return unused === undefined ? escapeGlob(name) : `${escapeGlob(unused)}**`;
  };
  return unique(names.map(widest)).sort();
}

function translateArtifact(
  { name, format, minify }: DeclaredArtifact,
  owner: CatalogPackage,
  allFolders: readonly PackageFolder[],
  files: readonly SourceFile[],
  problems: Problems,
): [string, object] {
  // A stylesheet starts from the index of each declared folder, and a folder inside another is no longer declared.
  const indexesIn = (folders: readonly PackageFolder[]): string[] =>
    unique(folders.map(({ importPath }) => `${importPath}/index.scss`)).filter((index) =>
      files.some(({ place }) => place === index),
    );
  const sheets = format === 'css' ? indexesIn(owner.folders) : [];
  const nested = sheets.length > indexesIn(allFolders).length;
  if (nested && sheets.length > 1) {
    problems.add({
      package: owner.name,
      message: `${name} starts from ${sheets.join(' and ')}, and a native artifact has one entry. Nothing was changed.`,
      hint: 'Have one index.scss import the others under new names, install the package again, and run again.',
    });
  }
  return [
    name,
    { ...(nested && { entry: sheets[0] }), ...(format === 'amd' && { format }), ...(minify && { minify }) },
  ];
}

function targetsOf(aliases: CatalogPackage['aliases']): [string, string | null][] {
  return [...aliases].map(([id, { target }]) => [id, target]);
}

function withoutEmpty(tables: Readonly<Record<string, object>>): JsonObject {
  return Object.fromEntries(Object.entries(tables).filter(([, table]) => Object.keys(table).length > 0));
}
