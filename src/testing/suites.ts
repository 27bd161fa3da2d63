// Which runner each test is for. Jest, Vitest and node:test each run a suite: the tests around one package.json.
import path from 'node:path';
import { contentsOf } from '../catalog/contents.js';
import {
  treeOf,
  buildsItself,
  isForCalmjs,
  type Catalog,
  type CatalogPackage,
  type SourceFile,
} from '../catalog/model.js';
import { RUNNER_CONFIGURATION } from '../catalog/native/setup-files.js';
import { declaredBy } from '../npm/project/project.js';
import { mayHaveTests } from '../own-build/test-files.js';
import type { Settings } from '../run/options.js';
import { foldersUpTo, isFile, isWithin, namesIn } from '../support/disk/files.js';
import { oncePer } from '../support/lazy.js';
import { groupBy, remembered, unique } from '../support/values/collections.js';
import { dig, entriesAt, peekJson, textAt } from '../support/values/json.js';
import { decodeLoosely } from '../support/values/text.js';
import { flagIn } from './flag-in.js';

export type OtherRunner = 'jest' | 'vitest' | 'node';

export interface Suite {
  /** `script` is whatever the `test` script starts, in a project that builds with its own tools. */
  readonly runner: OtherRunner | 'script';
  readonly owner: CatalogPackage;
  /** The folder that the runner starts in. */
  readonly root: string;
  /** The package.json there, if there is one. */
  readonly manifest: unknown;
  /** The words of the npm script that starts the runner. */
  readonly script: readonly string[];
  /** It lies in a Python environment, where nothing may be written. */
  readonly isInstalled: boolean;
  /** Those that a scan takes for tests. The runner's own patterns may find others. */
  readonly files: readonly SourceFile[];
}

export const RUNNER_NAMES: Record<Suite['runner'], string> = {
  jest: 'Jest',
  vitest: 'Vitest',
  node: 'node:test',
  script: 'its test script',
};
/** The oldest major versions that we can drive. */
export const OLDEST = { jest: 27, vitest: 3 };

const SIGNS: Record<OtherRunner, { listed?: RegExp; command: RegExp; imported: RegExp }> = {
  vitest: { listed: /^(vitest$|@vitest\/(?!eslint))/, command: /\bvitest\b/, imported: /["']vitest["']/ },
  jest: {
    listed: /^(jest|ts-jest|react-scripts)$/,
    command: /\bjest\b|\breact-scripts test\b/,
    imported: /["']@jest\/globals["']|\bjest\.(fn|mock|spyOn|useFakeTimers)\(/,
  },
  node: { command: /\b(node|tsx)\b[^&|]* --test\b/, imported: /["']node:test["']/ },
};
const RUNNERS = Object.keys(SIGNS) as OtherRunner[];
/** What mocha and chai would not run. */
const NOT_MOCHA = /\)\s*\.\s*((not|resolves|rejects)\.)*to[A-Z]\w*\(|^\s*test(\.\w+)*\(|\bvi\.\w+\(/m;

export interface Found {
  readonly suites: Suite[];
  /** The files that are left for mocha or Jasmine. */
  readonly bundled: SourceFile[];
}

export function findSuites(packages: readonly CatalogPackage[], catalog: Catalog, settings: Settings): Found {
  const found = packages.map((owner) => remembered(foundIn(catalog), owner, () => suitesOf(owner, catalog, settings)));
  return { suites: found.flatMap(({ suites }) => suites), bundled: found.flatMap(({ bundled }) => bundled) };
}

const foundIn = oncePer<Catalog, Map<CatalogPackage, Found>>(() => new Map());

function suitesOf(owner: CatalogPackage, catalog: Catalog, settings: Settings): Found {
  const [suites, bundled]: [Suite[], SourceFile[]] = [[], []];
  const tree = treeOf(owner) ?? owner.treatment.suiteRoot;
  const [known, listing] = [new Map<string, string>(), new Map<string, boolean>()];
  const namesRunner = (folder: string): boolean =>
    remembered(listing, folder, () => listedIn(folder, peekJson(path.join(folder, 'package.json'))) !== undefined);
  const rootOf = (folder: string): string =>
    remembered(known, folder, () => rootAround(folder, owner, tree, namesRunner));
  const own = catalog.files.filter((file) => file.package === owner.name);
  const named = own.filter(({ kind }) => kind === 'test');
  // To Jest, every script in __tests__ is a test. For us they only tell where a suite is.
  const tests =
    named.length > 0 ? named : own.filter(({ kind, place }) => kind === 'helper' && place.includes('/__tests__/'));
  const byRoot = groupBy(tests, (file) => rootOf(path.dirname(file.path)));
  // A project's tests may all lie where only its runner looks.
  const isOpen =
    tests.length === 0 && tree !== undefined && (owner.project !== undefined || owner.folders.length === 0);
  const home =
    isOpen && (owner.ownBuilds.length === 0 || owner.ownBuilds.some(mayHaveTests))
      ? [rootOf(owner.folders[0]?.path ?? tree)]
      : [];
  const builders = buildsItself(owner) ? owner.ownBuilds.filter(mayHaveTests).map(({ folder }) => folder) : [];
  for (const root of unique([...byRoot.keys(), ...builders, ...home])) {
    const signs = byRoot.get(root) ?? [];
    const files = named.length > 0 ? signs : [];
    const manifest = peekJson(path.join(root, 'package.json'));
    const known = runnerOf(root, manifest, signs, owner, settings);
    const isScript =
      builders.includes(root) &&
      settings.framework === undefined &&
      testScriptOf(manifest) !== undefined &&
      !canDrive(known, manifest);
    const runner = isScript ? 'script' : known;
    if (runner) {
      suites.push({
        runner,
        owner,
        root,
        manifest,
        script: runner === 'script' ? [] : scriptFor(runner, root, manifest),
        isInstalled: tree === undefined,
        files,
      });
    } else bundled.push(...files);
  }
  return { suites, bundled };
}

/** The nearest folder with a runner's configuration or a package.json. One that names a runner counts first. */
function rootAround(
  folder: string,
  { folders }: CatalogPackage,
  tree: string | undefined,
  namesRunner: (folder: string) => boolean,
): string {
  const top = [tree, ...folders.map((one) => one.path)].find((one) => one !== undefined && isWithin(folder, one));
  const around = foldersUpTo(folder, top ?? folder);
  // Tests in a folder of their own may belong to the package.json of the sources.
  const sources =
    tree !== undefined && folders[0] && isWithin(folders[0].path, tree) ? foldersUpTo(folders[0].path, tree) : [];
  return (
    [...around, ...sources].find(namesRunner) ??
    around.find((one) => isFile(path.join(one, 'package.json'))) ??
    top ??
    folder
  );
}

/** `test` first, then those for unit tests. */
function scriptsOf(manifest: unknown): string[] {
  const all = entriesAt(manifest, 'scripts').filter(([name]) => name.includes('test'));
  return [...all.filter(([name]) => name === 'test'), ...all.filter(([name]) => name.includes('unit')), ...all].map(
    ([, line]) => String(line),
  );
}

/** The first that starts the runner, and names no configuration that is gone. */
function scriptFor(runner: OtherRunner, root: string, manifest: unknown): string[] {
  const isUsable = (words: readonly string[]): boolean => {
    const configuration = flagIn(words, '--config', '-c');
    return configuration === undefined || isFile(path.resolve(root, configuration));
  };
  const all = scriptsOf(manifest)
    .filter((line) => SIGNS[runner].command.test(line))
    .map((line) => [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, a, b]) => a ?? b ?? word));
  return all.find(isUsable) ?? [];
}

/** Unless it only says that there are no tests, as npm's own first one does. */
export function testScriptOf(manifest: unknown): string | undefined {
  const line = textAt(manifest, 'scripts', 'test');
  return line === undefined || /^\s*((echo\b[^&;]*|exit \d|true)\s*(&&|;|$)\s*)*$/.test(line) ? undefined : line;
}

/** Not one that is too old, or that another tool configures and starts. */
export function canDrive(runner: OtherRunner | undefined, manifest: unknown): boolean {
  if (runner === undefined || !scriptsOf(manifest).some((line) => SIGNS[runner].command.test(line))) return false;
  const major = Number(/\d+/.exec(declaredBy(manifest).get(runner) ?? '')?.[0]);
  const isOldStarter = /^\D*[1-4]\./.test(declaredBy(manifest).get('react-scripts') ?? '');
  return runner === 'node' || !(major < OLDEST[runner] || isOldStarter);
}

export function listedIn(root: string, manifest: unknown): OtherRunner | undefined {
  const names = [...declaredBy(manifest).keys()];
  const configured = namesIn(root).flatMap((name) => RUNNER_CONFIGURATION.exec(name)?.[1] ?? []);
  return (
    RUNNERS.find((runner) => SIGNS[runner].command.test(scriptsOf(manifest)[0] ?? '')) ??
    RUNNERS.find(
      (runner) =>
        names.some((name) => SIGNS[runner].listed?.test(name)) ||
        configured.includes(runner) ||
        dig(manifest, runner) !== undefined,
    )
  );
}

function runnerOf(
  root: string,
  manifest: unknown,
  files: readonly SourceFile[],
  { project }: CatalogPackage,
  { framework }: Settings,
): OtherRunner | undefined {
  if (framework !== undefined) return RUNNERS.find((runner) => runner === framework);
  const texts = files.map((file) => decodeLoosely(contentsOf(file)));
  const listed = listedIn(root, manifest);
  const imported = [listed ?? [], RUNNERS]
    .flat()
    .find((runner) => texts.some((text) => SIGNS[runner].imported.test(text)));
  // Version 0.1 ran a library's tests with mocha, whatever its package.json listed.
  const isOfFirstRelease =
    files.some((file) => file.convention === 'native' || isForCalmjs(file)) &&
    (!project || (project.isLibrary && !project.declaredIn.some((file) => file.endsWith('.toml'))));
  if (isOfFirstRelease && !imported && !texts.some((text) => NOT_MOCHA.test(text))) return undefined;
  return listed ?? imported;
}
