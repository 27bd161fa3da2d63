// The workspaces of npm, yarn and pnpm, and the specs that only mean something inside one.
import path from 'node:path';
import { foldersUpTo, isFile } from '../../support/disk/files.js';
import { lazyLibrary, once } from '../../support/lazy.js';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { dig, peekJson, textAt, textsAt } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';
import { isMetBy, localPathOf } from '../merging/ranges.js';

const yaml = lazyLibrary<typeof import('js-yaml')>('js-yaml');
const glob = lazyLibrary<typeof import('tinyglobby')>('tinyglobby');

export const PNPM_WORKSPACE = 'pnpm-workspace.yaml';
export const YARN_SETTINGS = '.yarnrc.yml';

/** The last document, since pnpm's lock may start with one about pnpm itself. */
export function parseYaml(text: string, file: string): unknown {
  try {
    return yaml().loadAll(text).at(-1);
  } catch (error) {
    const message = `Invalid YAML: ${messageOf(error).split('\n')[0]}.`;
    throw new WheelpackError('npm', { file, message, hint: 'Correct it and run again.' });
  }
}

export function readYaml(file: string): unknown {
  const text = readText(file);
  return text === undefined ? undefined : parseYaml(text, file);
}

export interface Member {
  readonly folder: string;
  readonly name: string | undefined;
  readonly version: string | undefined;
}

export interface Workspace {
  readonly root: string;
  /** npm and yarn take a member for any range that it meets. pnpm wants `workspace:`. */
  readonly linksByRange: boolean;
  /** With the root. */
  members(): readonly Member[];
}

/** Finds workspaces, each once, and notes the files that it read. */
export class Workspaces {
  private readonly known = new Map<string, Workspace | undefined>();

  constructor(readonly read = new Set<string>()) {}

  /** The workspace that a package is a member or the root of. */
  of(folder: string): Workspace | undefined {
    return this.above(folder).find((workspace) => workspace.members().some((member) => member.folder === folder));
  }

  /** A spec that means the same anywhere: a local one as `file:` and an absolute path. Undefined if it leads nowhere. */
  resolve(name: string, spec: string, folder: string): string | undefined {
    const local = localPathOf(spec);
    if (local !== undefined) return `file:${path.resolve(folder, local)}`;
    if (spec.startsWith('catalog:')) {
      const listed = this.inCatalog(name, spec.slice('catalog:'.length) || 'default', folder);
      return listed && this.resolve(name, listed.spec, listed.root);
    }
    if (spec.startsWith('workspace:')) {
      const wanted = /^workspace:(@?[^@]+)@/.exec(spec)?.[1] ?? name;
      const member = this.above(folder)
        .flatMap((workspace) => workspace.members())
        .find((one) => one.name === wanted);
      return member && `file:${member.folder}`;
    }
    const workspace = this.of(folder);
    const member = workspace?.members().find((one) => one.name === name && one.folder !== workspace.root);
    const fits = member && isMetBy(spec, { name, version: member.version ?? '0.0.0' }, name);
    return fits && workspace?.linksByRange ? `file:${member.folder}` : spec;
  }

  private inCatalog(name: string, catalog: string, folder: string): { spec: string; root: string } | undefined {
    for (const root of foldersUpTo(folder)) {
      for (const file of [PNPM_WORKSPACE, YARN_SETTINGS].map((one) => path.join(root, one)).filter(isFile)) {
        this.read.add(file);
        const settings = readYaml(file);
        const spec =
          dig(settings, 'catalogs', catalog, name) ?? (catalog === 'default' ? dig(settings, 'catalog', name) : null);
        if (spec != null && !String(spec).startsWith('catalog:')) return { spec: String(spec), root };
      }
    }
    return undefined;
  }

  private above(folder: string): Workspace[] {
    return foldersUpTo(folder).flatMap((root) => {
      if (!this.known.has(root)) this.known.set(root, this.at(root));
      return this.known.get(root) ?? [];
    });
  }

  private at(root: string): Workspace | undefined {
    const linksByRange = !isFile(path.join(root, PNPM_WORKSPACE));
    const file = path.join(root, linksByRange ? 'package.json' : PNPM_WORKSPACE);
    const listed = linksByRange ? dig(peekJson(file), 'workspaces') : (readYaml(file) ?? {});
    if (listed === undefined) return undefined;
    this.read.add(file);
    const patterns = textsAt(Array.isArray(listed) ? { packages: listed } : listed, 'packages');
    const members = once(() => {
      const manifests = patterns.map((pattern) => `${pattern.replaceAll('\\', '/').replace(/\/$/, '')}/package.json`);
      const found = glob().globSync(manifests, { cwd: root, ignore: ['**/node_modules/**'], expandDirectories: false });
      return [...new Set(['package.json', ...found.sort()])].map((relative) => {
        const manifest = path.join(root, relative);
        const value = peekJson(manifest);
        this.read.add(manifest);
        return { folder: path.dirname(manifest), name: textAt(value, 'name'), version: textAt(value, 'version') };
      });
    });
    return { root, linksByRange, members };
  }
}

export function unresolved(name: string, spec: string): { message: string; hint: string } {
  return {
    message: `"${name}" is asked for as ${spec}, but no ${spec.split(':')[0]} at or above this folder has it.`,
    hint: 'Add it there, or give a version or a path, such as "^1.2.3" or "file:../lib".',
  };
}
