// The modules, resources and tests below a declared folder.
import path from 'node:path';
import type { Distribution, PackageFolder } from '../../python/distribution.js';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { groupBy } from '../../support/values/collections.js';
import { scriptKind } from '../calmjs/modules.js';
import type { Scan } from '../convention.js';
import {
  DEFAULT_LOADERS,
  extensionOf,
  isScript,
  loaderFor,
  SCRIPT_EXTENSIONS,
  scriptLoaderFor,
  takesAsData,
  withoutExtension,
} from '../file-types.js';
import type { Declaration, Patterns, SourceFile } from '../model.js';
import type { FoundFile } from '../walk.js';
import { setupFilesAround } from './setup-files.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

const TEST_FILE = /(^|\/)(test_[^/]*|[^/]*\.(test|spec)\.[^/]*)$/;
const TEST_FOLDER = /(^|\/)(tests|__tests__|__mocks__|__snapshots__)\//;
const SETUP_FILE = /(^|\/)((jest|vitest|tests?)[.-]?setup|setup[.-]?(tests?|jest|vitest))(\.[^/.]+)+$/i;
const CONFIGURATION =
  /(^|\/)((package|package-lock|wheelpack-lock|[tj]sconfig(\.[^/]*)?)\.json|(eslint|babel|postcss|tailwind|svelte|jest|vitest|vite)\.config\.[^/]*)$/;

/** What a script is, by its path from the declared folder. */
export function nativeKind(relative: string, inCalmjsTests = false): SourceFile['kind'] {
  if (TEST_FILE.test(relative)) return 'test';
  if (inCalmjsTests) return scriptKind(relative, true);
  return TEST_FOLDER.test(relative) || SETUP_FILE.test(relative) ? 'helper' : 'module';
}

export function isConfiguration(place: string): boolean {
  return CONFIGURATION.test(place);
}

/** A pattern that names a folder takes in all below it. */
export function matcherOf(patterns: readonly string[]): (relative: string) => boolean {
  const all = patterns
    .map((pattern) => pattern.replace(/^\.\/|\/$/g, ''))
    .flatMap((pattern) => [pattern, `${pattern}/**`]);
  return all.length > 0 ? picomatch()(all) : (): boolean => false;
}

function fileMatcherOf(lists: readonly Patterns[]): (file: string) => boolean {
  const used = lists.filter(({ patterns }) => patterns.length > 0);
  const matchers = used.map(({ folder, patterns }) => ({ folder, matches: matcherOf(patterns) }));
  return (file) => matchers.some(({ folder, matches }) => matches(relativePosix(folder, file)));
}

export interface Listing {
  readonly files: readonly SourceFile[];
  readonly excluded: readonly SourceFile[];
}

/** `declarations` are those that hold for this folder. `skip` are the folders that are listed apart, or not at all. */
export function listFolder(
  distribution: Distribution,
  root: string,
  folder: PackageFolder,
  declarations: readonly Declaration[],
  loaders: ReadonlyMap<string, string>,
  skip: readonly string[],
  scan: Scan,
): Listing {
  const ids = new Map(declarations.flatMap((declaration) => [...declaration.ids]));
  const renamed = new Set([...ids.keys()].map((file) => path.basename(file)));
  const found = scan.walker.walk(distribution, folder, {
    recursive: true,
    accept: (name) =>
      isScript(name) ||
      renamed.has(name) ||
      DEFAULT_LOADERS.has(extensionOf(name)) ||
      loaderFor(name, loaders) !== undefined,
    skip,
  });
  const matches = fileMatcherOf(declarations.map(({ exclude }) => exclude));
  const inCalmjsTests = fileMatcherOf(declarations.flatMap(({ calmjs }) => calmjs?.tests ?? []));
  const testFolders = declarations.flatMap(({ tests }) => tests).filter((tests) => isWithin(tests, folder.path));
  const setUp = setupFilesAround(folder.path, distribution.sourceRoot && root, scan.reads);
  const isExcluded = (file: FoundFile): boolean => isConfiguration(file.relative) || matches(file.path);
  const convention = declarations.some(({ calmjs }) => calmjs) ? 'calmjs' : 'native';

  const describe = ({ path: file, place, relative }: FoundFile): SourceFile => {
    const common = { path: file, place, package: distribution.name, convention };
    const given = ids.get(file);
    const amongTests = testFolders.some((tests) => isWithin(file, tests));
    if (isScript(place) && !takesAsData(scriptLoaderFor(place, loaders))) {
      const kind = nativeKind(
        amongTests || setUp.has(withoutExtension(file)) ? `tests/${relative}` : relative,
        inCalmjsTests(file),
      );
      return {
        ...common,
        id: given ?? withoutExtension(place),
        kind,
        reach: kind === 'module' ? 'offered' : 'dynamic',
        testOnly: kind !== 'module',
      };
    }
    // A resource that was given an id is offered under it, as calmjs offers `text!a/b.txt`.
    const testOnly = amongTests || TEST_FOLDER.test(relative) || inCalmjsTests(file);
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
  return {
    files: found.filter((file) => !isExcluded(file)).map(describe),
    excluded: found.filter(isExcluded).map((file) => ({ ...describe(file), reach: 'imported' })),
  };
}

/** A vendored library may come as x.js and x.mjs. Where only imports bring files in, an import's ending can choose. */
export function withoutTwins(files: readonly SourceFile[], entries: readonly string[]): SourceFile[] {
  const rank = (file: SourceFile): number =>
    entries.includes(file.path) ? -1 : SCRIPT_EXTENSIONS.indexOf(`.${extensionOf(file.place)}`);
  return [...groupBy(files, ({ id }) => id).values()].flatMap((twins) =>
    twins.some(({ kind }) => kind === 'test') ? twins : twins.sort((a, b) => rank(a) - rank(b)).slice(0, 1),
  );
}
