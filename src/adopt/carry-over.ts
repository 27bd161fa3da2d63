// An old build, written as [tool.wheelpack].
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { withoutExtension } from '../catalog/file-types.js';
import { nativeKind } from '../catalog/native/listing.js';
import { readLoosely } from '../python/environments/site.js';
import { backendOf } from '../python/source-trees/backends.js';
import { hookFilesOf, jupyterHookOf } from '../python/source-trees/hooks.js';
import { importPathInTree, topPackagesIn } from '../python/source-trees/layout.js';
import { tomlString } from '../python/source-trees/pyproject.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { nameOfFolder, statedName } from '../python/source-trees/source-tree.js';
import { WheelPlaces } from '../python/source-trees/wheel-places.js';
import { commonFolder, isFile, isFolder, isWithin, ownFilesBelow, relativePosix } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { dig, entriesAt, peekJson } from '../support/values/json.js';
import { formatTable, formatValue, KEPT_FALSE, saidIn, type Table } from './declaration-text.js';
import { NEW_BUNDLER } from './declare.js';
import { isSite } from './is-site.js';
import { mayShare, type OldBuild, type OldOutput } from './old-build/old-build.js';

const OUR_RUNNERS = /^(jest|vitest|@vitest\/.*)$|\b(jest|vitest|node --test|react-scripts test)\b/;
const OTHER_RUNNERS = /^(ava|tape|qunit|uvu|@playwright\/test|cypress|@web\/test-runner)$/;
/** They go to the top where all artifacts agree. */
const COMMON_KEYS = ['minify', 'keep-names', 'hash', 'external', 'target'];

export interface CarriedOver {
  readonly outputs: readonly OldOutput[];
  /** An absolute path. */
  readonly sources: string;
  /** From the root. */
  readonly outDir: string;
  readonly isInWheel: boolean;
  /** What the declaration lacks of the build. */
  readonly left: readonly string[];
  /** What the user must see to. */
  readonly notes: readonly string[];
  /** A hook that we do not skip still runs the old build. */
  readonly hasOldHook: boolean;
}

interface Manner {
  readonly guessed?: boolean;
  /** For the outputs that name none. */
  readonly target?: string;
  /** The wheel is to have all that it had. */
  readonly keepsFiles?: boolean;
}

/** Adds the declaration. */
export function carryOver(
  build: OldBuild,
  pyproject: PyprojectText,
  { guessed, target, keepsFiles }: Manner,
): CarriedOver {
  const { root } = build;
  const inProject = (file: string): boolean => isWithin(file, root);
  const own = build.outputs.filter(({ file }) => inProject(file));
  // A build may also write for npm, or for the documentation.
  const forWheel = own.filter(({ file }) => importPathInTree(root, path.dirname(file)) !== undefined);
  const outputs = forWheel.length > 0 ? forWheel : own;
  if (outputs.length === 0) {
    throw new WheelpackError('declaration', {
      file: root,
      message: 'The build writes nothing in this project, so nothing was changed.',
    });
  }
  const written = outputs.flatMap(({ file, stylesheet = file }) => [file, stylesheet]);
  const copied = [...build.copy].map(([from, to]) => (isFile(from) || path.extname(to) ? path.dirname(to) : to));
  const outDir = commonFolder([
    ...written.map((file) => path.dirname(file)),
    ...copied,
    ...[build.manifestFolder ?? []].flat(),
  ]);
  const sources = sourcesOf(outputs, root);
  const fromRoot = (file: string): string => relativePosix(root, file) || '.';
  const request = (target: string): string => (path.isAbsolute(target) ? `./${relativePosix(root, target)}` : target);
  const table = <T>(entries: Iterable<[string, T]>, value: (item: T) => unknown = (item) => item): Table =>
    Object.fromEntries([...entries].map(([key, item]) => [key, value(item)]));

  const artifacts = outputs.map((output): [string, Table] => [
    relativePosix(outDir, output.file),
    artifactOf({ ...output, target: output.target?.length || !target ? output.target : [target] }, outDir, fromRoot),
  ]);
  const common = Object.entries(artifacts[0]?.[1] ?? {}).filter(
    ([key, value]) => COMMON_KEYS.includes(key) && artifacts.every(([, keys]) => isDeepStrictEqual(keys[key], value)),
  );
  const { keys: testKeys, notes } = testsOf(build, sources, fromRoot);
  const publicPath = publicPathOf(build, outDir);
  // Ours follows `minify`, and is left to do so where it can, so that tests get a library's development build.
  const isHidden = build.define.has('process.env') || build.define.has('process');
  const isUsual = !isHidden && outputs.every(({ minify }) => (build.nodeEnv === 'production') === minify);
  const nodeEnv =
    build.nodeEnv === undefined || isUsual ? {} : { 'process.env.NODE_ENV': JSON.stringify(build.nodeEnv) };
  const sharing = build.sharing
    .map((group) => group.filter((output) => outputs.includes(output)))
    .filter((group) => group.length > 1);
  const top: Table = {
    confirmed: guessed ? KEPT_FALSE : undefined,
    sources: fromRoot(sources),
    'out-dir': fromRoot(outDir),
    bundler: NEW_BUNDLER,
    publish: KEPT_FALSE,
    // Working code often has dormant faults, and they did not stop the old build.
    lint: KEPT_FALSE,
    'ship-sources': keepsFiles && importPathInTree(root, sources) !== undefined,
    ...testKeys,
    ...Object.fromEntries(common),
    share: sharing.length > 0,
    stats: build.stats && fromRoot(build.stats),
    'stats-format': build.manifestFolder && 'vite',
    'public-path': publicPath,
    define: { ...table(build.define), ...nodeEnv },
    provide: table(build.provide, (steps) => (Array.isArray(steps) ? steps.map(request) : request(steps))),
    aliases: table(build.aliases, request),
    loaders: table(build.loaders),
    copy: table(
      [...build.copy].map(([from, to]) => [
        fromRoot(from).replace(/^.*node_modules\//, ''),
        relativePosix(outDir, to) || '.',
      ]),
    ),
  };
  const stated = dig(pyproject.value, 'tool', 'wheelpack');
  if (stated === undefined) pyproject.append(formatTable('tool.wheelpack', top));
  for (const [key, value] of stated === undefined ? [] : saidIn(top)) {
    if (dig(stated, key) === undefined) pyproject.addKey('tool.wheelpack', key, formatValue(value));
  }
  for (const [name, keys] of artifacts) {
    const own = { ...keys, ...table(common, () => undefined) };
    pyproject.append(formatTable(`tool.wheelpack.artifacts.${tomlString(name)}`, own));
  }

  const name = statedName(root) ?? nameOfFolder(root);
  const isInWheel =
    importPathInTree(root, outDir) !== undefined || new WheelPlaces(root, name).takesFrom(fromRoot(outDir));
  const hooks = hooksOf(root, pyproject.value);
  const left = [
    ...build.leftBehind,
    ...keptApart(sharing, outputs, fromRoot),
    ...(statedName(root) === undefined && isFile(path.join(root, 'setup.py'))
      ? ['the name that setup.py computes: write it there as plain text']
      : []),
    ...build.outputs
      .filter((output) => !outputs.includes(output))
      .map(({ file }) => `${fromRoot(file)}, which lies outside the Python package`),
    ...(isInWheel || isSite(root, name, pyproject.value)
      ? []
      : [
          `${fromRoot(outDir)} lies in no Python package: use "package --in-place", or move out-dir into one for a wheel`,
        ]),
    ...(build.manifestFolder && build.manifestFolder !== outDir
      ? ["Vite's manifest, since files lie outside its folder"]
      : []),
    ...(build.served && publicPath === undefined
      ? [`the public path ${build.served.at}, since files lie outside its folder`]
      : []),
    ...(backendOf(pyproject.value).name === 'sphinx_theme_builder'
      ? [
          'the backend sphinx-theme-builder runs the old build itself: change to one that does not, such as flit_core.buildapi',
        ]
      : []),
  ];
  return {
    outputs,
    sources,
    outDir: fromRoot(outDir),
    isInWheel,
    left,
    notes: [...notes, ...hooks],
    hasOldHook: hooks.length > 0 && jupyterHookOf(pyproject.value) === undefined,
  };
}

/** The URL of `outDir`, if it follows from that of the old build's folder. */
function publicPathOf({ served }: OldBuild, outDir: string): string | undefined {
  if (!served) return undefined;
  const [at, below] = [served.at.replace(/\/?$/, '/'), relativePosix(outDir, served.folder)];
  if (isWithin(outDir, served.folder)) return at + relativePosix(served.folder, outDir).replace(/(?<=.)$/, '/');
  return at.endsWith(`/${below}/`) ? at.slice(0, -below.length - 1) : undefined;
}

/** The folder that holds the entries, unless that would take in the whole Python project. */
function sourcesOf(outputs: readonly OldOutput[], root: string): string {
  // A page often lies beside the package.json, and its scripts in src.
  const folderOf = (entry: string, beside = path.join(path.dirname(entry), 'src')): string =>
    entry.endsWith('.html') && isFolder(beside) ? beside : path.dirname(entry);
  const folders = outputs.flatMap(({ entries }) => entries.filter(path.isAbsolute).map((entry) => folderOf(entry)));
  const all = commonFolder(folders);
  return all === root || topPackagesIn(root).some((one) => isWithin(one.path, all)) ? (folders[0] ?? all) : all;
}

function artifactOf(output: OldOutput, outDir: string, fromRoot: (file: string) => string): Table {
  const { entries, file, stylesheet, format, minify, hash, chunks, external, target, statsName, root } = output;
  const global = format === 'iife' || format === 'umd' ? output.global : undefined;
  const entry = entries.map((one) => (path.isAbsolute(one) ? fromRoot(one) : one));
  const common = {
    ...{ entry: entry.length === 1 ? entry[0] : entry, minify, 'keep-names': output.keepNames, hash, external, target },
    'stats-name': statsName === withoutExtension(relativePosix(outDir, file)) ? undefined : statsName,
  };
  if (root !== undefined) {
    return { ...common, format, root: root === path.dirname(entries[0] ?? '') ? undefined : fromRoot(root) };
  }
  if (file.endsWith('.css')) return common;
  return {
    entry: undefined,
    format,
    global,
    'global-export': global && output.globalExport,
    'extract-css': stylesheet && (stylesheet === `${withoutExtension(file)}.css` || relativePosix(outDir, stylesheet)),
    chunks: chunks === false ? KEPT_FALSE : undefined,
    ...(common as Table),
  };
}

function testsOf(
  { folder }: OldBuild,
  sources: string,
  fromRoot: (file: string) => string,
): { keys: Table; notes: string[] } {
  const manifest = peekJson(path.join(folder, 'package.json'));
  const mentioned = [
    ...['devDependencies', 'dependencies'].flatMap((section) => entriesAt(manifest, section).map(([name]) => name)),
    ...entriesAt(manifest, 'scripts').map(([, line]) => String(line)),
  ];
  const holdsTests = (one: string): boolean =>
    ownFilesBelow(one).some((name) => /\.[cm]?[jt]sx?$/.test(name) && nativeKind(name) === 'test');
  const outside = [folder, path.dirname(sources)]
    .flatMap((parent) => ['test', 'tests', 'spec'].map((name) => path.join(parent, name)))
    .filter(
      (one, index, all) =>
        all.indexOf(one) === index && isWithin(one, folder) && !isWithin(one, sources) && holdsTests(one),
    );
  // Such a runner finds its tests by its own patterns.
  if (mentioned.some((text) => OUR_RUNNERS.test(text))) return { keys: {}, notes: [] };
  const runner = mentioned.map((text) => OTHER_RUNNERS.exec(text)?.[0]).find(Boolean);
  if (runner === undefined) return { keys: { tests: outside.map(fromRoot) }, notes: [] };
  const inside = holdsTests(sources);
  return {
    keys: { test: inside ? KEPT_FALSE : undefined },
    notes:
      inside || outside.length > 0 ? [`the tests, which are written for ${runner}: go on running them with it`] : [],
  };
}

/** The ways in which a build of the wheel still runs the old build. */
function hooksOf(root: string, pyproject: unknown): string[] {
  if (jupyterHookOf(pyproject) !== undefined) {
    return ['hatch\'s jupyter-builder hook: "wheelpack package" skips it, and other builds of the wheel still run it'];
  }
  return hookFilesOf(root, pyproject)
    .filter((file) => /\b(npm|pnpm|yarn|jlpm|bun)\b/.test(readLoosely(file) ?? ''))
    .map(
      (file) =>
        `${relativePosix(root, file)} still runs the old build for each wheel, which may replace our files or fail on them: take that out first`,
    );
}

/** `share` holds for all entries of a kind, so none of that kind may have had modules of its own. */
function keptApart(
  sharing: readonly (readonly OldOutput[])[],
  outputs: readonly OldOutput[],
  fromRoot: (file: string) => string,
): string[] {
  const kindOf = ({ format }: OldOutput): string => (format === 'umd' ? 'iife' : format);
  const isTogether = (one: OldOutput, other: OldOutput): boolean =>
    one === other || sharing.some((group) => group.includes(one) && group.includes(other));
  const scripts = sharing.length > 0 ? outputs.filter(mayShare) : [];
  for (const one of scripts) {
    const other = scripts.find((each) => kindOf(each) === kindOf(one) && !isTogether(one, each));
    if (other) {
      return [
        `${fromRoot(one.file)} and ${fromRoot(other.file)} each have their own instance of a module, while other entries share one: build all together, or all apart`,
      ];
    }
  }
  return [];
}
