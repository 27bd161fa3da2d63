// What a library's wheel needs beyond the files of its import package, so that dependants can build on it.
import path from 'node:path';
import type { OutputFile } from '../bundle/artifact.js';
import { reachedFrom } from '../bundle/plan/needed-files.js';
import { isTypeDeclaration } from '../catalog/file-types.js';
import type { Catalog, CatalogPackage, Project } from '../catalog/model.js';
import { isConfiguration } from '../catalog/native/listing.js';
import { pathOfPlace } from '../catalog/native/places.js';
import { ARTIFACT_OPTIONS } from '../catalog/native/schema.js';
import { isWithin, ownFilesBelow, readBytes, relativePosix } from '../support/disk/files.js';
import { GENERATOR } from '../support/disk/own-output.js';
import { sortedObject, unique } from '../support/values/collections.js';
import { escapeGlob } from '../support/values/escape.js';
import { formatJson } from '../support/values/json.js';
import { tsconfigOf } from '../transpile/tsconfig.js';
import type { Shipment } from './shipment.js';

/** Below the entry point's folder, this stands for the project's, if relative imports leave the sources. */
const MIRROR = '_project';
const NPM_KEYS = ['dependencies', 'peerDependencies', 'peerDependenciesMeta', 'optionalDependencies', 'overrides'];

/** The files of its project that a package's modules and artifacts are made from. */
export function sourceFilesOf({ owner, artifacts }: Shipment, project: Project, catalog: Catalog): string[] {
  const own = [...catalog.files, ...catalog.neighbours].filter(
    (file) => file.package === owner.name && !file.testOnly && !file.generated && !isConfiguration(file.place),
  );
  const reached = [...reachedFrom(own, catalog)].filter((file) => file.package === owner.name && !file.testOnly);
  const built = artifacts.flatMap(({ sources }) => sources).flatMap((place) => pathOfPlace(place, project) ?? []);
  const [sources = project.home] = project.folders;
  const types = ownFilesBelow(sources.path).filter(isTypeDeclaration);
  return unique([...reached.map((file) => file.path), ...built, ...types.map((name) => path.join(sources.path, name))])
    .filter((file) => isWithin(file, project.root))
    .sort();
}

/** Named from the entry point's folder. None where that folder has all that it takes, as its backend ships it. */
export function libraryFiles(shipment: Shipment, catalog: Catalog): OutputFile[] {
  const { owner } = shipment;
  const { project } = owner;
  if (!project?.isLibrary || owner.node.distribution.sourceRoot === undefined) return [];
  const { home, root } = project;
  const [sources = home, ...others] = project.folders;
  const files = sourceFilesOf(shipment, project, catalog).filter(
    (file) => !others.some((one) => isWithin(file, one.path)),
  );
  const mirrored = files.some((file) => !isWithin(file, sources.path));
  const nameOf = (file: string): string =>
    mirrored ? path.posix.join(MIRROR, relativePosix(root, file)) : relativePosix(sources.path, file);
  const moved = mirrored || sources.path !== home.path;
  const declaredOutside = project.declaredIn.some(
    (file) => !project.folders.some((one) => one.path === path.dirname(file)),
  );

  const json = (name: string, value: object): OutputFile => ({ name, contents: Buffer.from(formatJson(value)) });
  const tsconfig = tsconfigOf(owner);
  const { baseUrl, paths = {}, ...options } = tsconfig?.options ?? {};
  const compilerOptions = {
    ...options,
    baseUrl: baseUrl && `./${nameOf(baseUrl)}`,
    paths: sortedObject(
      Object.entries(paths).map(([pattern, targets]) => [
        pattern,
        targets.map((target) => `./${path.posix.relative(`/${baseUrl ? nameOf(baseUrl) : ''}`, `/${nameOf(target)}`)}`),
      ]),
    ),
  };
  return [
    ...(moved ? files.map((file) => ({ name: nameOf(file), contents: readBytes(file) ?? Buffer.alloc(0) })) : []),
    ...(moved || declaredOutside
      ? [json('package.json', shippedManifest(owner, project, files, nameOf, catalog))]
      : []),
    ...(tsconfig && (moved || !tsconfig.standsAlone || path.dirname(tsconfig.file) !== home.path)
      ? [json('tsconfig.json', { compilerOptions })]
      : []),
  ];
}

/** All declarations as one package.json, with the paths that hold in the wheel. Flags of the run stay at home. */
function shippedManifest(
  owner: CatalogPackage,
  project: Project,
  files: readonly string[],
  nameOf: (file: string) => string,
  catalog: Catalog,
): object {
  const { declarations, home } = project;
  const request = (target: string): string => (path.isAbsolute(target) ? `./${nameOf(target)}` : target);
  const table = <T>(
    entries: Iterable<readonly [string, T]>,
    value: (item: T) => unknown = (item) => item,
  ): object | undefined =>
    [...entries].length > 0 ? Object.fromEntries([...entries].map(([key, item]) => [key, value(item)])) : undefined;
  const aliasTarget = (target: string | null): string | null => target && request(target);
  const excluded = catalog.neighbours
    .filter((file) => files.includes(file.path))
    .map((file) => escapeGlob(nameOf(file.path)));
  const calmjs = declarations.find((one) => one.calmjs)?.calmjs;
  const options: Project['options'] = Object.assign({}, ...declarations.map((one) => one.options));
  const outDir = owner.outFolder && relativePosix(home.path, owner.outFolder.path);
  const npm = owner.npm
    .filter(({ legacy }) => !legacy)
    .flatMap(({ value, runtimeOnly }) =>
      Object.entries(value).filter(([key]) => !runtimeOnly || NPM_KEYS.includes(key)),
    );
  const tests = declarations.flatMap((one) => one.tests).filter((folder) => isWithin(folder, home.path));
  return {
    generator: GENERATOR,
    ...Object.fromEntries(npm.toReversed()),
    wheelpack: {
      version: 1,
      sources: nameOf(project.folders[0]?.path ?? home.path) || undefined,
      tests: tests.length > 0 ? tests.map((folder) => relativePosix(home.path, folder)) : undefined,
      outDir: outDir?.startsWith('..') ? undefined : outDir || '.',
      ...Object.fromEntries(ARTIFACT_OPTIONS.map((name) => [name, options[name]])),
      entry: options.entry && [options.entry].flat().map(request),
      share: project.share || undefined,
      define: table(project.define),
      provide: table(
        declarations.flatMap((one) => [...one.provide]),
        (steps) => steps.map(request),
      ),
      copy: table(
        project.copy.filter(({ from }) => !path.isAbsolute(from)).map(({ from, to }) => [from, to || '.'] as const),
      ),
      aliases: table(
        declarations.flatMap((one) => [...one.aliases]),
        aliasTarget,
      ),
      loaders: table(owner.loaders),
      ids: table(declarations.flatMap((one) => [...one.ids]).map(([file, id]) => [nameOf(file), id] as const)),
      exclude: excluded.length > 0 ? excluded : undefined,
      calmjs: calmjs && {
        tests: calmjs.tests.patterns.map((pattern) => nameOf(path.join(calmjs.tests.folder, pattern))),
        scssAliases: table(calmjs.scssAliases, aliasTarget),
      },
      artifacts: table(
        declarations.flatMap(({ artifacts }) => artifacts).map((artifact) => [artifact.name, artifact] as const),
        ({ entry, before = [], format, stylesheet, extractCss, global, minify, hash, chunks, external, target }) => ({
          entry: entry && [...before, entry].map(request),
          format: format === 'css' ? undefined : format,
          extractCss: stylesheet ?? extractCss,
          ...{ global, minify, hash, chunks, external, target },
        }),
      ),
    },
  };
}
