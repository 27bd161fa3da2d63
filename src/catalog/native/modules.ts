// The `wheelpack` entry point: every script below the folder that it names is a module.
import path from 'node:path';
import type { Distribution, PackageFolder } from '../../python/distribution.js';
import { readJsonFile, type JsonFile } from '../../support/json.js';
import { lazyLibrary } from '../../support/lazy.js';
import { scriptKind } from '../calmjs/modules.js';
import type { Convention, Scan } from '../convention.js';
import { DEFAULT_LOADERS, extensionOf, isScript, loaderFor, withoutExtension } from '../file-types.js';
import type { Contribution, SourceFile } from '../model.js';
import { readNativeDeclaration, type NativeDeclaration } from './declaration.js';
import { PACKAGE_DATA_HINT, type FoundFile } from '../walk.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

export const NATIVE_GROUP = 'wheelpack';
const TEST_FILE = /(^|\/)(test_[^/]*|[^/]*\.(test|spec)\.[^/]*)$/;
const TEST_FOLDER = /(^|\/)(tests|__mocks__)\//;
const CONFIGURATION =
  /(^|\/)((package|package-lock|wheelpack-lock|[tj]sconfig(\.[^/]*)?)\.json|(eslint|babel)\.config\.[^/]*)$/;

interface Declared {
  readonly folder: PackageFolder;
  readonly manifest: JsonFile | undefined;
  readonly declaration: NativeDeclaration;
}

/** What a script is, by its path from the declared folder. */
export function nativeKind(relative: string, inCalmjsTests = false): SourceFile['kind'] {
  return TEST_FILE.test(relative)
    ? 'test'
    : inCalmjsTests
      ? scriptKind(relative, true)
      : TEST_FOLDER.test(relative)
        ? 'helper'
        : 'module';
}

/** A pattern that names a folder takes in all below it. */
export function matcherOf(patterns: readonly string[]): (relative: string) => boolean {
  const all = patterns
    .map((pattern) => pattern.replace(/^\.\/|\/$/g, ''))
    .flatMap((pattern) => [pattern, `${pattern}/**`]);
  return all.length > 0 ? picomatch()(all) : (): boolean => false;
}

export const native: Convention = {
  read({ distribution }, scan): Contribution {
    const folders = distribution.entryPoints
      .filter((entry) => entry.group === NATIVE_GROUP)
      .flatMap((entry) => scan.walker.foldersOf(distribution, entry));
    const declared = folders.map((folder): Declared => {
      const file = path.join(folder.path, 'package.json');
      const manifest = distribution.ownership(folder)(file) ? readJsonFile(file) : undefined;
      return { folder, manifest, declaration: readNativeDeclaration(manifest) };
    });
    const home = declared.find(({ declaration }) => declaration.outDir !== undefined) ?? declared[0];
    if (!home) return {};

    const outDir = home.declaration.outDir ?? `static/${distribution.name}`;
    const outFolder = { path: path.join(home.folder.path, outDir), importPath: `${home.folder.importPath}/${outDir}` };
    const loaders = new Map(declared.flatMap(({ declaration }) => [...declaration.loaders]));
    const listed = declared.map((one) => list(distribution, one, loaders, [outFolder, ...folders], scan));
    return {
      folders,
      outFolder,
      loaders,
      files: listed.flatMap(({ files }) => files),
      neighbours: listed.flatMap(({ excluded }) => excluded),
      npm: declared.flatMap(({ manifest, declaration }) =>
        manifest ? { ...manifest, legacy: false, ignoresPeers: declaration.calmjs !== undefined } : [],
      ),
      scssAliases: new Map(declared.flatMap(({ declaration }) => [...(declaration.calmjs?.scssAliases ?? [])])),
      aliases: new Map(
        declared.flatMap(({ folder, declaration }) =>
          [...declaration.aliases].map(([id, { target }]) => [
            id,
            { target: target?.startsWith('./') ? path.posix.join(folder.importPath, target) : target },
          ]),
        ),
      ),
      artifacts: declared.flatMap(({ declaration }) => declaration.artifacts),
    };
  },
};

function list(
  distribution: Distribution,
  { folder, declaration }: Declared,
  loaders: ReadonlyMap<string, string>,
  others: readonly PackageFolder[],
  scan: Scan,
): { files: SourceFile[]; excluded: SourceFile[] } {
  const renamed = new Set([...declaration.ids.keys()].map((file) => path.posix.basename(file)));
  const found = scan.walker.walk(distribution, folder, {
    recursive: true,
    accept: (name) =>
      isScript(name) ||
      renamed.has(name) ||
      DEFAULT_LOADERS.has(extensionOf(name)) ||
      loaderFor(name, loaders) !== undefined,
    skip: others.map((other) => other.path),
  });
  const matches = matcherOf(declaration.exclude);
  const inCalmjsTests = matcherOf(declaration.calmjs?.tests ?? []);
  const isExcluded = ({ relative }: FoundFile): boolean => CONFIGURATION.test(relative) || matches(relative);

  const describe = ({ path: file, place, relative }: FoundFile): SourceFile => {
    const common = {
      path: file,
      place,
      package: distribution.name,
      convention: declaration.calmjs ? 'calmjs' : 'native',
    };
    const given = declaration.ids.get(relative);
    if (isScript(place)) {
      const kind = nativeKind(relative, inCalmjsTests(relative));
      return {
        ...common,
        id: given ?? withoutExtension(place),
        kind,
        reach: kind === 'module' ? 'offered' : 'dynamic',
        testOnly: kind !== 'module',
      };
    }
    // A resource that was given an id is offered under it, as calmjs offers `text!a/b.txt`.
    const testOnly = TEST_FOLDER.test(relative) || inCalmjsTests(relative);
    const loader = /^(.+)!/.exec(given ?? '')?.[1] ?? loaderFor(place, loaders);
    return {
      ...common,
      id: given ?? place,
      kind: 'resource',
      reach: given && !testOnly ? 'offered' : loader ? 'dynamic' : 'imported',
      testOnly,
      loader,
    };
  };
  const files = found.filter((file) => !isExcluded(file)).map(describe);
  if (!files.some((file) => file.kind !== 'resource' || file.loader || /\.s?css$|\.vue$/.test(file.place))) {
    scan.warn({
      package: distribution.name,
      file: folder.path,
      message: 'This declared folder holds no scripts.',
      hint: PACKAGE_DATA_HINT,
    });
  }
  return { files, excluded: found.filter(isExcluded).map((file) => ({ ...describe(file), reach: 'imported' })) };
}
