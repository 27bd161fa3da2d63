// The files of a project, and what git says of them. Names start at the project's folder, with forward slashes.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Ignore } from 'ignore';
import { entriesOf, isWithin, readBytes, realPath, relativePosix, statOf } from '../support/disk/files.js';
import { BUILD_MARK } from '../support/disk/own-output.js';
import { lazyLibrary, once } from '../support/lazy.js';
import { decodeLoosely } from '../support/values/text.js';
import { IN_NODE_MODULES } from './file-kinds.js';

const ignore = lazyLibrary<typeof import('ignore').default>('ignore');

/** What tools keep for themselves. */
const NO_FILES_OF_THE_PROJECT =
  /^(\.(git|hg|svn|tox|nox|eggs|pixi|nodeenv|cache|turbo|wireit|nx|next|nuxt|svelte-kit|angular|astro|docusaurus|nyc_output|idea|hypothesis|ipynb_checkpoints|[\w-]+[_-]cache)|bower_components|elm-stuff|__pycache__|.*\.egg-info)$/;
const MARKS_OF_A_TOOL = new Set(['pyvenv.cfg', 'conda-meta', 'CACHEDIR.TAG', BUILD_MARK]);
const MARKS_OF_AN_INSTALL = /^\.(bin|pnpm|package-lock\.json|modules\.yaml|yarn-.*|cache|vite.*|tmp)$/;
const STATE_OF_YARN = /(^|\/)\.yarn\/(cache|unplugged|install-state\.gz)$/;

export interface Listing {
  /** Each file, and whether git ignores it. */
  readonly files: ReadonlyMap<string, boolean>;
  readonly folders: readonly string[];
}

type IsIgnored = (name: string, isFolder: boolean) => boolean;

export function git(folder: string, ...args: string[]): string | undefined {
  const env = { ...process.env, GIT_OPTIONAL_LOCKS: '0' };
  const { status, stdout } = spawnSync('git', args, { cwd: folder, env, encoding: 'utf8', maxBuffer: Infinity });
  return status === 0 ? stdout : undefined;
}

export class Tree {
  /** Empty where there is no repository. */
  readonly tracked = once(
    (): ReadonlySet<string> =>
      new Set(
        this.tops.flatMap((top) =>
          (git(top, 'ls-files', '-z', '--recurse-submodules') ?? '')
            .split('\0')
            .filter(Boolean)
            .map((name) => this.prefixOf(top) + name),
        ),
      ),
  );
  private readonly tops: readonly string[];

  /** `others` are folders that belong to it wherever they lie, and `skipped` those that do not. */
  constructor(
    readonly root: string,
    others: readonly string[] = [],
    private readonly skipped: readonly string[] = [],
  ) {
    const all = [...new Set([root, ...others])];
    this.tops = all.filter((one) => !all.some((other) => other !== one && isWithin(one, other)));
  }

  pathOf(name: string): string {
    return path.join(this.root, name);
  }

  list({ withIgnored }: { withIgnored: boolean }): Listing {
    const [files, folders] = [new Map<string, boolean>(), [] as string[]];
    const linked = new Set<string>();
    const visit = (folder: string, prefix: string, outer: IsIgnored | undefined, inIgnored: boolean): void => {
      const entries = entriesOrNone(folder);
      if (outer && entries.some(({ name }) => MARKS_OF_A_TOOL.has(name))) return;
      const isRepository = entries.some(({ name }) => name === '.git');
      const isIgnored = outer && !isRepository ? outer : rulesAt(folder, prefix);
      folders.push(prefix);
      for (const entry of entries) {
        const [name, file] = [prefix + entry.name, folder + path.sep + entry.name];
        if (NO_FILES_OF_THE_PROJECT.test(entry.name) || STATE_OF_YARN.test(name)) continue;
        if (entry.name === 'node_modules' && (prefix === '' || isInstall(entry, file, entries))) continue;
        const type = entry.isSymbolicLink() ? statOf(file) : entry;
        const ignored = inIgnored || isIgnored(name, entry.isDirectory());
        if (ignored && !withIgnored) continue;
        if (type?.isFile()) files.set(name, ignored);
        if (!type?.isDirectory() || this.skipped.includes(file)) continue;
        if (entry.isSymbolicLink()) {
          const real = realPath(file);
          const overlaps = this.tops.map(realPath).some((top) => isWithin(real, top) || isWithin(top, real));
          if (overlaps || linked.size === linked.add(real).size) continue;
        }
        // Above the project, names start with ../, and the way back in must end that.
        if (file === this.root) visit(file, '', rulesAt(file, ''), ignored);
        else visit(file, prefix.startsWith('../') ? this.prefixOf(file) : `${name}/`, isIgnored, ignored);
      }
    };
    for (const top of this.tops) visit(top, this.prefixOf(top), undefined, false);
    return { files, folders };
  }

  private prefixOf(folder: string): string {
    return folder === this.root ? '' : `${relativePosix(this.root, folder)}/`;
  }
}

/** The names of one folder's files, from that folder. */
export function projectFilesIn(folder: string, { withIgnored = false } = {}): string[] {
  return [...new Tree(folder).list({ withIgnored }).files.keys()].filter((name) => !IN_NODE_MODULES.test(name));
}

/** Rollup's preserveModules and Expo give the name node_modules to a folder of outputs too, which pages then load. */
function isInstall(entry: fs.Dirent, folder: string, beside: readonly fs.Dirent[]): boolean {
  return (
    entry.isSymbolicLink() ||
    beside.some(({ name }) => name === 'package.json') ||
    entriesOrNone(folder).some(({ name }) => MARKS_OF_AN_INSTALL.test(name))
  );
}

/** A folder that is not ours to read, such as a database's, is no script's either. */
function entriesOrNone(folder: string): fs.Dirent[] {
  try {
    return entriesOf(folder);
  } catch {
    return [];
  }
}

/** git's own answer. Outside a repository, or where one ignores the whole folder, that of the .gitignore files. */
function rulesAt(top: string, prefix: string): IsIgnored {
  const said = git(top, 'ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory')?.split('\0');
  if (said && !said.includes('./')) {
    const ignored = new Set(said.map((name) => prefix + name.replace(/\/$/, '')));
    return (name) => ignored.has(name);
  }
  const known = new Map<string, Ignore | undefined>();
  const rulesIn = (folder: string): Ignore | undefined => {
    if (!known.has(folder)) {
      const text = readBytes(path.join(top, folder, '.gitignore'));
      known.set(folder, text && ignore()({ ignorecase: false }).add(decodeLoosely(text)));
    }
    return known.get(folder);
  };
  return (name, isFolder) => {
    const below = name.slice(prefix.length);
    for (let end = below.lastIndexOf('/'); ; end = below.lastIndexOf('/', end - 1)) {
      const rest = below.slice(end + 1) + (isFolder ? '/' : '');
      const verdict = /^\.+\/?$/.test(rest) ? undefined : rulesIn(below.slice(0, end + 1))?.test(rest);
      if (verdict?.ignored || verdict?.unignored || end < 0) return verdict?.ignored ?? false;
    }
  };
}
