// Our own convention: a library marks its folder with the `wheelpack` entry point, an application only declares.
import path from 'node:path';
import type { Distribution, PackageFolder } from '../../python/distribution.js';
import { findImportPackage, importPathInTree } from '../../python/source-trees/layout.js';
import { normalizeName } from '../../python/standards/names.js';
import { isFolder, isWithin, relativePosix } from '../../support/disk/files.js';
import { Problems, type Problem } from '../../support/messages/errors.js';
import { unique } from '../../support/values/collections.js';
import { literal } from '../../support/values/js-literal.js';
import type { Convention, Scan } from '../convention.js';
import type { Alias, Contribution, Declaration, DeclaredArtifact, ProjectTree, SourceFile } from '../model.js';
import { isPage, readPage } from '../pages/read-page.js';
import { PACKAGE_DATA_HINT } from '../walk.js';
import { readDeclaration, type Bounds } from './declaration.js';
import { extensionsDeclaredIn } from './extensions.js';
import { findDeclarations, manifestsIn, unreadKeys, type Found } from './find-declarations.js';
import { listFolder, withoutTwins } from './listing.js';
import { ownBuildsIn } from './own-builds.js';
import { placeInProject, reachedFile } from './places.js';

export const NATIVE_GROUP = 'wheelpack';

export const native: Convention = {
  read({ distribution }, scan): Contribution {
    const root = distribution.sourceRoot;
    const homes = distribution.entryPoints
      .filter((entry) => entry.group === NATIVE_GROUP)
      .flatMap((entry) => scan.walker.foldersOf(distribution, entry));
    const isNamed = scan.graph.roots.some((node) => node.distribution === distribution);
    // An application offers its dependants nothing, from an editable install as from its wheel.
    if (homes.length === 0 && (root === undefined || !isNamed)) return {};

    const problems = new Problems();
    const owns = (folder: PackageFolder, file: string): boolean => distribution.ownership(folder)(file);
    const found = findDeclarations({ root, folders: homes, reads: scan.reads, problems, owns });
    const { top } = found;
    const boundsOf = (folder: string): Bounds =>
      root && top && isWithin(folder, top) ? { root, top } : { root: folder, top: folder };
    const declared = found.files.map((file) => ({
      file,
      declaration: readDeclaration(file, boundsOf(file.folder), scan.reads),
    }));
    const ownBuilds =
      root !== undefined && isNamed
        ? found.files.flatMap((file) => [...ownBuildsIn(file, root), ...extensionsDeclaredIn(file, root)])
        : [];
    problems.throwIfAny('declaration');

    const declarations = declared.map(({ declaration }) => declaration);
    const isApplication = found.files.some(
      ({ value }) => value.sources ?? value.artifacts ?? value.outDir ?? value.entry,
    );
    const home = homes[0] ?? (isApplication ? homeOfApplication(distribution, declarations) : undefined);
    const contribution = home && contribute(distribution, home, homes, found, declarations, scan);
    const listed = (contribution?.neighbours ?? []).filter(({ place }) => place.endsWith('/package.json'));
    const manifests = [...(root && isNamed ? manifestsIn(root) : []), ...listed.map((file) => file.path)];
    for (const problem of unreadKeys(unique(manifests), found)) scan.warn({ ...problem, package: distribution.name });
    const npm = declared
      .filter(({ file }) => file.source.file.endsWith('.json'))
      .map(({ file, declaration }) => ({
        ...file.source,
        legacy: false,
        ignoresPeers: declaration.calmjs !== undefined,
        runtimeOnly: !homes.some((folder) => folder.path === file.folder),
      }));
    // With nothing to bundle, a runner of the project's still needs its npm packages.
    const hasRunner = found.files.some(({ value }) => /^(jest|vitest|node)$/.test(String(value.framework)));
    if (!contribution) return hasRunner && ownBuilds.length === 0 ? { npm } : { ownBuilds };
    // `sources` then only says where the tests for our runners are.
    const hasArtifacts = homes.length > 0 || found.files.some(({ value }) => value.artifacts ?? value.entry);
    if (ownBuilds.length > 0 && !hasArtifacts) return { ...contribution, ownBuilds, outFolder: undefined };

    return { ...contribution, ownBuilds, unconfirmed: unconfirmedIn(found), npm };
  },
};

function unconfirmedIn({ files }: Found): Problem | undefined {
  const file = files.find(({ value }) => value.confirmed === false);
  return (
    file && {
      ...file.placeOf(['confirmed']),
      message: 'init had to guess this declaration, so nothing is shipped from it yet.',
      hint: 'See that the entry, the name and out-dir give the file that your pages load. Then delete this line.',
    }
  );
}

/** Its modules' ids start with its import package, even if it has none. */
function homeOfApplication(
  { name, sourceRoot = '' }: Distribution,
  declarations: readonly Declaration[],
): PackageFolder {
  const outDir = declarations.find((one) => one.outDir !== undefined)?.outDir;
  const importPath = normalizeName(name).replaceAll('-', '_');
  return findImportPackage(sourceRoot, name, outDir) ?? { path: path.join(sourceRoot, importPath), importPath };
}

function contribute(
  distribution: Distribution,
  home: PackageFolder,
  homes: readonly PackageFolder[],
  { sources, top, files: declaring }: Found,
  declarations: readonly Declaration[],
  scan: Scan,
): Contribution {
  const all = <T>(pick: (declaration: Declaration) => Iterable<T>): T[] =>
    declarations.flatMap((one) => [...pick(one)]);
  const { name, sourceRoot } = distribution;
  const sourceFolders = [{ ...home, path: sources ?? home.path }, ...homes.slice(1)];
  const root = top && isWithin(home.path, top) ? top : home.path;
  const folders = [
    ...sourceFolders,
    ...testFolders(
      all(({ tests }) => tests),
      { root, folders: sourceFolders },
    ),
  ];
  const tree = { root, folders };

  const outPath = declarations.find(({ outDir }) => outDir)?.outDir ?? path.join(home.path, 'static', name);
  const around = [home, ...homes].find((folder) => isWithin(outPath, folder.path) && isFolder(folder.path));
  const outFolder = {
    path: outPath,
    importPath: around
      ? path.posix.join(around.importPath, relativePosix(around.path, outPath))
      : (importPathInTree(sourceRoot ?? root, outPath) ?? ''),
  };

  const loaders = new Map(all((one) => one.loaders));
  const listed = folders.map((folder) => {
    // One entry point's own package.json says nothing about another's folder.
    const own = declarations.filter(
      (_one, index) =>
        !homes.some((other) => other.path === declaring[index]?.folder && other.importPath !== folder.importPath) ||
        !sourceFolders.includes(folder),
    );
    const listing = listFolder(
      distribution,
      root,
      folder,
      own,
      loaders,
      [outPath, ...folders.map((one) => one.path)],
      scan,
    );
    const usable = (file: SourceFile): boolean =>
      file.kind !== 'resource' || Boolean(file.loader) || /\.s?css$|\.vue$/.test(file.place);
    if (homes.length > 0 && sourceFolders.includes(folder) && !listing.files.some(usable)) {
      scan.warn({
        package: name,
        file: folder.path,
        message: 'This declared folder holds no scripts.',
        hint: PACKAGE_DATA_HINT,
      });
    }
    return listing;
  });

  const options: Declaration['options'] = Object.assign({}, ...declarations.map((one) => one.options));
  const declaredArtifacts = all((one) => one.artifacts);
  const defaultEntries = [options.entry ?? []].flat();
  const entries = [
    ...defaultEntries,
    ...declaredArtifacts.flatMap(({ entry = [], before = [] }) => [before, entry].flat()),
  ];
  const hasEntries =
    defaultEntries.length > 0 || (declaredArtifacts.length > 0 && declaredArtifacts.every(({ entry }) => entry));
  const scanned = listed.flatMap((listing) => listing.files);
  const files = hasEntries ? withoutTwins(scanned, entries) : scanned;
  const neighbours = listed.flatMap(({ excluded }) => excluded);
  const idOf = (entry: string): string => {
    if (!path.isAbsolute(entry)) return entry;
    const known = files.find((file) => file.path === entry) ?? reachedFile(entry, tree, name);
    if (!files.includes(known)) files.push(known);
    return known.id;
  };
  const withIds = ({ entry, before = [], ...rest }: DeclaredArtifact): DeclaredArtifact => ({
    ...rest,
    entry: entry && idOf(entry),
    before: before.map(idOf),
  });
  const withPage = (artifact: DeclaredArtifact): DeclaredArtifact => {
    if (!isPage(artifact)) return artifact;
    const { modules, ...read } = readPage(artifact, {
      owner: name,
      tree,
      artifacts: declaredArtifacts,
      reads: scan.reads,
    });
    files.push(...modules);
    return { ...artifact, ...read };
  };
  const baseUrl = [
    'import.meta.env.BASE_URL',
    literal(scan.settings.publicPath?.replace(/\/?$/, '/') ?? './'),
  ] as const;
  const requestOf = (target: string): string => (path.isAbsolute(target) ? placeInProject(target, tree) : target);
  const aliases = (pick: (one: Declaration) => Declaration['aliases'] | undefined): Map<string, Alias> =>
    new Map(all((one) => pick(one) ?? []).map(([id, target]) => [id, { target: target && requestOf(target) }]));

  return {
    folders,
    outFolder,
    loaders,
    artifacts: declaredArtifacts.map(withPage).map(withIds),
    aliases: aliases((one) => one.aliases),
    scssAliases: aliases((one) => one.calmjs?.scssAliases),
    project: {
      ...tree,
      home,
      isLibrary: homes.length > 0,
      declaredIn: declaring.map(({ source }) => source.file),
      declarations,
      options: { ...options, entry: defaultEntries.map(idOf) },
      shipsSources: declarations.some(({ shipSources }) => shipSources),
      share: declarations.some(({ share }) => share),
      define: new Map([...(declaredArtifacts.some(isPage) ? [baseUrl] : []), ...all((one) => one.define)]),
      provide: new Map(
        all((one) => one.provide).map(([free, [module = '', ...members]]) => [free, [requestOf(module), ...members]]),
      ),
      copy: all((one) => one.copy),
    },
    files,
    neighbours,
  };
}

/** A folder of tests goes by its own name, as if it lay among the sources, where that name is free. */
function testFolders(declared: readonly string[], tree: ProjectTree): PackageFolder[] {
  const [sources] = tree.folders;
  const outside = unique(declared).filter((tests) => !tree.folders.some((folder) => isWithin(tests, folder.path)));
  return outside.map((tests) => {
    const name = path.basename(tests);
    const taken =
      isFolder(path.join(sources?.path ?? '', name)) ||
      outside.some((other) => other !== tests && path.basename(other) === name);
    return { path: tests, importPath: taken ? placeInProject(tests, tree) : `${sources?.importPath}/${name}` };
  });
}
