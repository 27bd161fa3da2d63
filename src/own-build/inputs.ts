// What an own build may read. A needless build costs seconds and a stale one ships, so in doubt a thing counts.
import path from 'node:path';
import { LOCK_FILES } from '../npm/project/project.js';
import { LOCK_NAME } from '../npm/unlocked/lock-file.js';
import type { Settings } from '../run/options.js';
import { isFile, isWithin, namesIn, readBytes, relativePosix, statOf } from '../support/disk/files.js';
import { filesPublishedIn, MANIFEST_ENDING } from '../support/disk/own-output.js';
import { lazyLibrary } from '../support/lazy.js';
import { unique } from '../support/values/collections.js';
import { globsOf, isCompilerState, isEditable, isForAPage, matcherOf, NOISE } from './file-kinds.js';
import type { FrontEnd } from './front-end.js';
import { git, projectFilesIn, type Listing, type Tree } from './tree.js';

const glob = lazyLibrary<typeof import('tinyglobby')>('tinyglobby');

/** Those that the tools themselves read, or hand on to the page. */
const OF_TOOLS =
  /^((VITE|REACT_APP|VUE_APP|NEXT_PUBLIC|NUXT|GATSBY|PUBLIC|PARCEL|SVELTE|TAILWIND|BROWSERSLIST|BABEL|SASS|WEBPACK|ROLLUP|NG_APP)(_.*)?|NODE_ENV|NODE_OPTIONS|GENERATE_SOURCEMAP|BUILD_PATH|INLINE_RUNTIME_CHUNK|IMAGE_INLINE_SIZE_LIMIT|SOURCE_DATE_EPOCH)$/;
/** These differ from one terminal or caller to the next. */
const OF_THE_CALLER = /^(PATH|PWD|OLDPWD|SHLVL|INIT_CWD|TERM|TMPDIR|PYTHONPATH|VIRTUAL_ENV|(npm|PYTEST|WHEELPACK)_.*)$/;
const READS_VARIABLES =
  /process\.env|\benv\b.*["'](node:)?process["']|EnvironmentPlugin|loadEnv|\b(Bun|Deno)\.env|environ\b|getenv/;
const VARIABLE = /\b[A-Z][A-Z\d_]+\b|(?<=\benv(?:\.|\[["'])|\$\{?)[a-z]\w*|(?<=%)[A-Za-z]\w+(?=%)/g;
const ASKS_GIT = /\bgit\W{1,6}(describe|rev-parse|rev-list|log|show)\b|git-(revision|rev|describe)|setuptools_scm/;
/** Stands among the variables for the commit and its tags. */
const COMMIT = 'git describe';
const QUOTED_PATH = /(?<=["'`])[\w@~#$.-]*[./][\w@./-]+(?=["'`?])/g;
const LARGEST_SCRIPT = 200_000;

/** Windows takes a variable's name in any case. */
const spelt = (name: string): string =>
  process.platform === 'win32' ? name.toUpperCase().replace(/^NPM_/, 'npm_') : name;

/** The files that we ourselves write in a project. */
export function ourFilesIn(tree: Tree, { files }: Listing, settings: Settings): Set<string> {
  const manifests = [...files.keys()].filter((name) => name.endsWith(MANIFEST_ENDING)).map((name) => tree.pathOf(name));
  const published = unique([...manifests.map((file) => path.dirname(file)), settings.out]).flatMap((folder) =>
    filesPublishedIn(folder, namesIn(folder)).map((name) => path.join(folder, name)),
  );
  const others = [settings.junit, settings.stats, tree.pathOf(LOCK_NAME)].filter((file) => file !== undefined);
  return new Set([...published, ...archivesIn(settings.out), ...others].map((file) => relativePosix(tree.root, file)));
}

export function archivesIn(out: string): string[] {
  return namesIn(out).flatMap((name) => (/\.(whl|tar\.gz)$/.test(name) ? path.join(out, name) : []));
}

/** `earlier` are the outputs of the builds before this one. */
export function inputsOf(
  { build, installs, libraries }: FrontEnd,
  tree: Tree,
  listing: Listing,
  earlier: readonly string[],
  settings: Settings,
): string[] {
  const ours = ourFilesIn(tree, listing, settings);
  const listed = [...listing.files].flatMap(([name, ignored]) => (ignored ? [] : name));
  const homes = unique([build.root, build.folder, ...installs]);
  const inHomes = (wanted: (name: string) => boolean): string[] =>
    homes
      .flatMap((home) => namesIn(home).flatMap((name) => (wanted(name) ? path.join(home, name) : [])))
      .filter(isFile)
      .map((file) => relativePosix(tree.root, file));
  // A library's built files are ignored, and are the very ones that are imported.
  const ofLibraries = libraries
    .filter((folder) => !isWithin(build.folder, folder))
    .flatMap((folder) =>
      projectFilesIn(folder, { withIgnored: true }).map((name) => relativePosix(tree.root, path.join(folder, name))),
    );
  let names = [...listed, ...ofLibraries, ...earlier, ...inHomes((name) => /^\.env($|\.)/.test(name))].filter(
    (name) => !ours.has(name) && !NOISE.test(name) && !isCompilerState(name),
  );
  for (const pattern of build.inputs) {
    if (pattern.startsWith('!')) {
      const matches = matcherOf([pattern.slice(1)]);
      names = names.filter((name) => !matches(name));
    } else {
      const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules', '**/__pycache__', '**/.git'];
      names = names.concat(glob().globSync(globsOf(pattern), { cwd: tree.root, dot: true, ignore }));
    }
  }
  return unique([...names, ...inHomes((name) => name === 'package.json' || Object.hasOwn(LOCK_FILES, name))]);
}

export interface ProgramText {
  readonly name: string;
  readonly text: string;
}

/** The inputs that may say what else is read. */
export function programsAmong(inputs: readonly string[], { text }: FrontEnd, tree: Tree): ProgramText[] {
  const isProgram = (name: string): boolean =>
    /\.([cm]?[jt]sx?|vue|svelte|sh|s?css|sass|less)$|(^|\/)Makefile$/.test(name) ||
    (name.endsWith('.py') && text.includes(path.posix.basename(name, '.py')));
  return inputs
    .filter((name) => isProgram(name) && (statOf(tree.pathOf(name))?.size ?? 0) < LARGEST_SCRIPT)
    .map((name) => ({ name, text: readBytes(tree.pathOf(name))?.toString('latin1') ?? '' }));
}

/** Those of the `files` that its programs name, such as a generated client, local settings or _version.py. */
export function namedAmong(
  files: readonly string[],
  { text, build }: FrontEnd,
  programs: readonly ProgramText[],
): string[] {
  const home = relativePosix(build.root, build.folder);
  const paths = [
    ...text.split(/[\s="']+/).map((word) => ({ word, from: home })),
    ...programs.flatMap(({ name, text }) =>
      (text.match(QUOTED_PATH) ?? []).map((word) => ({ word, from: path.posix.dirname(name) })),
    ),
  ];
  const resolved = new Set(paths.flatMap(({ word, from }) => [from, home].map((one) => path.posix.join(one, word))));
  // Where an alias such as @/ leads is not known, nor what a bare name is joined to.
  const endings = new Set(paths.flatMap(({ word }) => /^(?:[@~#]|\$\w+)\/(.+)/.exec(word)?.[1] ?? []));
  const bare = new Set(paths.flatMap(({ word }) => (isForAPage(word) ? [] : path.posix.basename(word))));
  const isEnding = (name: string): boolean =>
    name.split('/').some((_part, at, parts) => endings.has(parts.slice(at).join('/')));
  const isNamed = (name: string): boolean => {
    const spellings = isEditable(name)
      ? [name, name.replace(/\.\w+$/, ''), name.replace(/\/index\.[jt]sx?$/, '')]
      : [name];
    return bare.has(path.posix.basename(name)) || spellings.some((one) => resolved.has(one) || isEnding(one));
  };
  return files.filter((name) => !NOISE.test(name) && !isCompilerState(name) && isNamed(name));
}

/** Every name that its scripts may take from the environment, read from their text. */
export function variablesIn({ text, manifest }: FrontEnd, texts: readonly ProgramText[]): string[] {
  const reading = texts.filter((one) => READS_VARIABLES.test(one.text) || /\.sh$|Makefile$/.test(one.name));
  const names = [text, ...reading.map((one) => one.text)].flatMap((one) => one.match(VARIABLE) ?? []);
  const asksGit = [text, manifest?.text ?? '', ...texts.map((one) => one.text)].some((one) => ASKS_GIT.test(one));
  return [...unique(names).filter((name) => !OF_THE_CALLER.test(spelt(name))), ...(asksGit ? [COMMIT] : [])];
}

/** As parts for a fingerprint, since a value may be a secret. */
export function valuesOf(variables: readonly string[], root: string): unknown[] {
  const named = new Set(variables.map(spelt));
  const commit = variables.includes(COMMIT) ? git(root, 'describe', '--tags', '--always', '--long') : undefined;
  const set = Object.entries(process.env).filter(([name]) => named.has(spelt(name)) || OF_TOOLS.test(spelt(name)));
  return [commit, set.sort()];
}
