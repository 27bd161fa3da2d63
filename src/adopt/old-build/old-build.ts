// What a project's present build does, in terms that are the same for every tool.
import path from 'node:path';
import { defaultLoaderFor, isScript, scriptSpellings, withoutExtension } from '../../catalog/file-types.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { readLoosely } from '../../python/environments/site.js';
import type { Format } from '../../run/options.js';
import { isFile, relativePosix } from '../../support/disk/files.js';
import { at, isPlain, isTable, Opaque } from './plain-values.js';

export interface OldOutput {
  /** Absolute paths, or names in npm. */
  readonly entries: readonly string[];
  /** The absolute path of what it writes, with any hash left out. */
  readonly file: string;
  /** The same for its CSS, if that is extracted. */
  readonly stylesheet?: string;
  readonly format: Format;
  readonly global?: string;
  readonly globalExport?: string;
  /** What it exports is for its own chunks alone. */
  readonly hidesExports?: boolean;
  /** What the stats file calls it. */
  readonly statsName?: string;
  /** For a page: where its paths with a first slash start. */
  readonly root?: string;
  readonly keepNames?: boolean;
  readonly minify: boolean;
  readonly hash?: boolean;
  /** False if `import()` gives no file of its own. */
  readonly chunks?: boolean;
  readonly external: readonly string[];
  readonly target?: readonly string[];
}

const HASH = /[.\-_]?\[(content|chunk|full)?hash(:\d+)?\]/g;
/** Our engine makes these of their members. */
const ENVIRONMENT = /^(process|import\.meta)(\.env)?$/;

/** As in webpack, each string in it is code. */
function codeOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(codeOf).join(', ')}]`;
  if (!isTable(value)) return String(value);
  const members = Object.entries(value).map(([key, one]) => `${JSON.stringify(key)}: ${codeOf(one)}`);
  return `{ ${members.join(', ')} }`;
}

/** For files that the old build never put into data: URLs, in which only pictures, fonts and media do as well. */
export function loaderOfFiles(ending: string): string {
  return /^(svg|pdf)$/.test(ending) || defaultLoaderFor(`a.${ending}`) !== 'asset' ? 'resource' : 'asset';
}

/** Pages are left out, since they share without being told. */
export function mayShare({ file, chunks }: OldOutput): boolean {
  return chunks !== false && /\.[cm]?js$/.test(file);
}

export class OldBuild {
  readonly outputs: OldOutput[] = [];
  readonly define = new Map<string, string>();
  readonly provide = new Map<string, string | string[]>();
  /** To an absolute path, or to a name in npm. */
  readonly aliases = new Map<string, string>();
  readonly loaders = new Map<string, string>();
  /** From an absolute path to another. */
  readonly copy = new Map<string, string>();
  /** The outputs of each have one instance of a module between them. */
  sharing: (readonly OldOutput[])[] = [];
  /** Several entries may load the same file, though each may have its own instances of the modules in it. */
  hasSharedChunks = false;
  stats?: string;
  /** If the stats file is Vite's manifest: the folder that its names start at. */
  manifestFolder?: string;
  /** It finds its entries by a pattern, or by looking into a folder. */
  listsEntries = false;
  /** webpack's public path is that of a folder above a script's own. */
  hasNestedScripts = false;
  /** It adds a comment to its files. */
  hasBanner = false;
  /** The URL of a folder. */
  served?: { readonly folder: string; readonly at: string };
  /** What `process.env.NODE_ENV` is in its bundles, where the tool decides that by itself. */
  nodeEnv?: string;
  /** It lowers syntax to a level that its configuration does not name. */
  lowersSyntax = false;
  /** The endings of files whose URL it leaves empty. */
  readonly emptied = new Set<string>();
  readonly tools = new Set<string>();
  /** The scripts of package.json that it runs. */
  readonly scripts = new Set<string>();
  /** Its configuration files, and those of the project's that they load. */
  readonly files = new Set<string>();
  /** Other tools may read these too. */
  readonly babelFiles = new Set<string>();
  /** The programs that it runs only to check the code. */
  readonly checks = new Set<string>();
  /** The files that it was read from. */
  readonly origins = new Set<string>();
  /** All that is neither carried over nor known to make no difference. */
  readonly leftBehind = new Set<string>();
  private origin = '';

  /** `folder` is where its commands run, and `root` is the Python project's. */
  constructor(
    readonly folder: string,
    readonly root: string,
  ) {}

  readFrom(file: string): void {
    this.origin = file;
  }

  add(output: OldOutput): void {
    const isStyle = output.entries.every((entry) => path.isAbsolute(entry) && /\.(s?css|sass|less|pcss)$/.test(entry));
    const file = isStyle ? (output.stylesheet ?? output.file.replace(/\.[cm]?js$/, '.css')) : output.file;
    this.origins.add(this.origin);
    if (this.outputs.some((other) => other.file === file)) {
      this.leave(`${relativePosix(this.root, file)} is written twice`);
    } else this.outputs.push({ ...output, file });
  }

  shareAmong(outputs: readonly OldOutput[]): void {
    const scripts = outputs.filter(mayShare);
    if (scripts.length > 1) this.sharing.push(scripts);
  }

  leave(what: string): void {
    this.leftBehind.add(`${relativePosix(this.root, this.origin)}: ${what}`);
  }

  /** Notes each key of a table that is set and not among those that we carry over or can do without. */
  leaveOthers(table: unknown, where: string, handled: RegExp): void {
    if (table instanceof Opaque) return this.leave(`${where || 'the configuration'} is computed`);
    for (const [key, value] of Object.entries(isTable(table) ? table : {})) {
      if (key === '…') this.leave(`part of ${where || 'the configuration'} is computed`);
      else if (!handled.test(key) && value !== undefined) this.leave([where, key].filter(Boolean).join('.'));
    }
  }

  /** Notes each of these keys whose value is set and is not one that we know. */
  leaveUnless(table: unknown, where: string, known: Readonly<Record<string, RegExp>>): void {
    for (const [key, values] of Object.entries(known)) {
      const [value, name] = [at(table, key), [where, key].filter(Boolean).join('.')];
      if (table instanceof Opaque || value === undefined) continue;
      if (!isPlain(value)) this.leave(`${name} is computed`);
      else if (!values.test(String(value))) this.leave(`${name} = ${JSON.stringify(value)}`);
    }
  }

  /** A declaration has one table of each kind for all of its artifacts. */
  put<T>(table: Map<string, T>, key: string, value: T): void {
    if (table.has(key) && String(table.get(key)) !== String(value)) this.leave(`${key} has two meanings`);
    table.set(key, value);
  }

  /** Our resolver tries the endings of scripts and JSON, in an order of its own. */
  checkExtensions(extensions: unknown, where: string): void {
    const endings = [extensions ?? []]
      .flat()
      .map(String)
      .filter((one) => !['...', '*', '.*', ''].includes(one));
    const odd = endings.filter((one) => !/^\.([cm]?[jt]sx?|json|vue|svelte|wasm|s?css|sass|less)$/.test(one));
    if (odd.length > 0) this.leave(`${where} has ${odd.join(', ')}`);
    const files = new Set(projectFilesIn(this.folder).map((name) => path.join(this.folder, name)));
    for (const stem of new Set([...files].filter(isScript).map(withoutExtension))) {
      const [theirs, ours] = [endings.map((one) => stem + one), scriptSpellings(stem)].map((all) =>
        all.find((one) => files.has(one)),
      );
      if (theirs !== undefined && theirs !== ours) {
        this.leave(`${where} prefers ${relativePosix(this.root, theirs)}, and we another of that name`);
      }
    }
  }

  /** The entries of a table whose values are plain. The others are noted. */
  plainEntries(table: unknown, where: string): [string, unknown][] {
    if (table !== undefined && !isTable(table)) this.leave(`${where} is computed`);
    return Object.entries(isTable(table) ? table : {}).filter(
      ([key, value]) => isPlain(value) || this.leave(`${where}.${key} is computed`),
    );
  }

  /** Undefined, and noted, unless each is a file or a name in npm. */
  entriesOf(given: unknown, from: string, where: string): string[] | undefined {
    const entries = [given].flat().map((one) => {
      if (typeof one !== 'string') return undefined;
      // To Vite, / is the project's root.
      const file = [path.resolve(from, one), path.join(from, one)].flatMap(scriptSpellings).find(isFile);
      return file ?? (/^[@\w][^!?]*$/.test(one) && Array.isArray(given) && one !== given.at(-1) ? one : undefined);
    });
    if (entries.every((entry) => entry !== undefined)) return entries;
    this.leave(isPlain(given) ? `${where}: there is no file ${[given].flat().join(' or ')}` : `${where} is computed`);
    return undefined;
  }

  /** A file name from a pattern such as `js/[name].[contenthash].js`. */
  nameFrom(pattern: unknown, fallback: string, name: string, where: string): { name: string; hash: boolean } {
    if (pattern !== undefined && typeof pattern !== 'string') {
      this.leave(`${where} is computed, so ${fallback} stands for it`);
    }
    const text = (typeof pattern === 'string' ? pattern : fallback).replace(/\?.*/, '');
    const plain = text.replace(HASH, '');
    return { name: plain.replaceAll('[name]', name), hash: plain !== text };
  }

  /** A table in it gives a name to each member, and to the whole. */
  addDefines(table: unknown, where: string, prefix = ''): void {
    for (const [key, value] of isTable(table) ? Object.entries(table) : this.plainEntries(table, where)) {
      const name = prefix + key;
      if (isTable(value)) {
        this.addDefines(value, where, `${name}.`);
        if (!ENVIRONMENT.test(name)) this.put(this.define, name, codeOf(value));
      } else if (!isPlain(value)) this.leave(`${where}: ${name} is computed`);
      else if (!/^[\w$.]+$/.test(name)) this.leave(`${where}: "${name}" is not a name`);
      else if (name === 'process.env.NODE_ENV') this.nodeEnv = String(value).replace(/["'`]/g, '');
      else this.put(this.define, name, codeOf(value));
    }
  }

  addAliases(table: unknown, where: string): void {
    for (const [name, target] of this.plainEntries(table, where)) {
      if (typeof target !== 'string') this.leave(`${where}.${name}`);
      else {
        const local = /^\.\.?\//.test(target) ? path.resolve(this.folder, target) : target;
        this.put(
          this.aliases,
          name.replace(/[$/]$/, ''),
          local.replaceAll('\\', '/').replace(/^.*\/node_modules\/|\/$/g, ''),
        );
      }
    }
  }

  /** Our CSS modules give each class under its own name alone. `convention` is what the old build is set to. */
  checkClassNames(convention: unknown, where: string): void {
    if (convention === undefined || /^as-?is$/i.test(String(convention))) return;
    const renamed = projectFilesIn(this.folder)
      .filter((name) => /\.module\.\w+$/.test(name))
      .flatMap(
        (name) => /(?:\.[a-z]\w*?|&)[-_]+\w+(?=[^;{}]*\{)/i.exec(readLoosely(path.join(this.folder, name)) ?? '') ?? [],
      );
    if (renamed.length > 0 || !isPlain(convention)) {
      this.leave(
        `${where} may give ${renamed[0] ?? 'a class'} another name in scripts: write it in the CSS as they have it`,
      );
    }
  }

  /** A comment does nothing to a page. */
  checkBanner(text: unknown, where: string): void {
    if (typeof text === 'string' && text.replace(/\/\*[^]*?\*\/|\/\/.*/g, '').trim() === '') this.hasBanner = true;
    else if (text !== undefined) this.leave(where);
  }

  leavePlugin(plugin: unknown): void {
    const name = plugin instanceof Opaque ? plugin.name : isTable(plugin) && plugin.name;
    if (plugin) this.leave(typeof name === 'string' && name ? `the plugin ${name}` : 'a plugin of its own');
  }
}
