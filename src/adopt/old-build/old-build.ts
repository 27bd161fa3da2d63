// What a project's present build does, in terms that are the same for every tool.
import path from 'node:path';
import { isScript, scriptSpellings } from '../../catalog/file-types.js';
import type { Format } from '../../run/options.js';
import { isFile } from '../../support/disk/files.js';
import { displayPath } from '../../support/messages/errors.js';
import { isPlain, isTable, Opaque } from './plain-values.js';

export interface OldOutput {
  /** Absolute paths, or names in npm. */
  readonly entries: readonly string[];
  /** The absolute path of what it writes, with any hash left out. */
  readonly file: string;
  /** The same for its CSS, if that is extracted. */
  readonly stylesheet?: string;
  readonly format: Format;
  readonly global?: string;
  readonly minify: boolean;
  readonly hash?: boolean;
  /** False if `import()` gives no file of its own. */
  readonly chunks?: boolean;
  readonly external: readonly string[];
  readonly target?: readonly string[];
}

const HASH = /[.\-_]?\[(content|chunk|full)?hash(:\d+)?\]/g;

export class OldBuild {
  readonly outputs: OldOutput[] = [];
  readonly define = new Map<string, string>();
  readonly provide = new Map<string, string | string[]>();
  /** To an absolute path, or to a name in npm. */
  readonly aliases = new Map<string, string>();
  readonly loaders = new Map<string, string>();
  /** From an absolute path to another. */
  readonly copy = new Map<string, string>();
  share = false;
  stats?: string;
  publicPath?: string;
  /** The files that it was read from. */
  readonly origins = new Set<string>();
  readonly leftBehind = new Set<string>();
  private origin = '';

  /** `folder` is where its commands run. */
  constructor(readonly folder: string) {}

  readFrom(file: string): void {
    this.origin = file;
  }

  add(output: OldOutput): void {
    const isStyle = output.entries.every((entry) => path.isAbsolute(entry) && !isScript(entry));
    const file = isStyle ? (output.stylesheet ?? output.file.replace(/\.[cm]?js$/, '.css')) : output.file;
    this.origins.add(this.origin);
    if (!this.outputs.some((other) => other.file === file)) this.outputs.push({ ...output, file });
  }

  leave(what: string): void {
    this.leftBehind.add(`${displayPath(this.origin)}: ${what}`);
  }

  /** Notes each key of a table that is set and not among those that we carry over or can do without. */
  leaveOthers(table: unknown, where: string, handled: RegExp): void {
    const others = Object.entries(isTable(table) ? table : {}).filter(
      ([key, value]) => !handled.test(key) && value !== undefined && value !== false,
    );
    for (const [key] of others) {
      this.leave(
        key === '…' ? `part of ${where || 'the configuration'} is computed` : [where, key].filter(Boolean).join('.'),
      );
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
    if (plain !== text) {
      this.leave('hashed names are now in our manifest and stats file, and take the form name.HASH.js');
    }
    return { name: plain.replaceAll('[name]', name), hash: plain !== text };
  }

  addDefines(table: unknown, where: string, prefix = ''): void {
    for (const [key, value] of isTable(table) ? Object.entries(table) : this.plainEntries(table, where)) {
      const name = prefix + key;
      if (isTable(value)) this.addDefines(value, where, `${name}.`);
      else if (!isPlain(value) || !/^[\w$.]+$/.test(name)) this.leave(`${where}: ${name} is computed`);
      // We set this one ourselves, so that tests get a library's development build.
      else if (name !== 'process.env.NODE_ENV') {
        this.define.set(name, Array.isArray(value) ? JSON.stringify(value) : String(value));
      }
    }
  }

  addAliases(table: unknown, where: string): void {
    for (const [name, target] of this.plainEntries(table, where)) {
      if (typeof target !== 'string') this.leave(`${where}.${name}`);
      else {
        const local = /^\.\.?\//.test(target) ? path.resolve(this.folder, target) : target;
        this.aliases.set(
          name.replace(/[$/]$/, ''),
          local.replaceAll('\\', '/').replace(/^.*\/node_modules\/|\/$/g, ''),
        );
      }
    }
  }

  leavePlugin(plugin: unknown): void {
    const name = plugin instanceof Opaque ? plugin.name : isTable(plugin) && plugin.name;
    if (plugin) this.leave(typeof name === 'string' && name ? `the plugin ${name}` : 'a plugin of its own');
  }
}
