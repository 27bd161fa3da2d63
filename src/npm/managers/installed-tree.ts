// What a node_modules really holds, found as Node and the bundlers find it, whichever manager filled it.
import fs from 'node:fs';
import path from 'node:path';
import { filesBelow, foldersUpTo, isWithin, realPath, statOf } from '../../support/disk/files.js';
import { reachable } from '../../support/values/collections.js';
import { dig, entriesAt, peekJson, textAt, textsAt } from '../../support/values/json.js';
import { COPY_MARK } from '../project/local-packages.js';

export interface Installed {
  /** Without links. */
  readonly folder: string;
  readonly name: string | undefined;
  readonly version: string | undefined;
  readonly manifest: unknown;
}

export interface Edge {
  /** Undefined for what the top asks for. */
  readonly from?: Installed;
  readonly name: string;
  readonly spec: string;
  readonly kind: 'required' | 'optional' | 'peer';
  readonly to: Installed | undefined;
}

const KINDS = { peerDependencies: 'peer', dependencies: 'required', optionalDependencies: 'optional' } as const;

/** Undefined also for the husk that some sdists carry, whose patterns took in each package.json and no code. */
export function installedManifest(folder: string): unknown {
  const manifest = peekJson(path.join(folder, 'package.json'));
  const main = textAt(manifest, 'main');
  const isHusk =
    main &&
    !statOf(path.join(folder, main)) &&
    filesBelow(folder).every((name) => path.basename(name) === 'package.json');
  return isHusk ? undefined : manifest;
}

export class InstalledTree {
  private readonly packages = new Map<string, Installed | undefined>();
  private readonly top: string;

  /** No node_modules above `top` counts. */
  constructor(top: string) {
    this.top = realPath(top);
  }

  find(name: string, from = this.top): Installed | undefined {
    for (const folder of foldersUpTo(from, this.top)) {
      const found = this.at(path.join(folder, 'node_modules', name));
      if (found) return found;
    }
    return undefined;
  }

  /** What a package.json in `folder` asks for, with what it gets. */
  asked(manifest: unknown, folder = this.top): Edge[] {
    return this.edges(manifest, realPath(folder), { devDependencies: 'required', ...KINDS });
  }

  /** Without what a package carries inside itself, which neither locks nor overrides decide. */
  needs(from: Installed): Edge[] {
    const carried = dig(from.manifest, 'bundleDependencies') ?? dig(from.manifest, 'bundledDependencies');
    return this.edges(from.manifest, from.folder, KINDS)
      .filter(({ name }) => carried !== true && !textsAt({ carried }, 'carried').includes(name))
      .map((edge) => ({ ...edge, from }));
  }

  /** These edges and all below them. */
  below(starts: readonly Edge[]): Edge[] {
    const seen = new Set<string>();
    return [
      ...reachable(starts, ({ to }) => {
        if (!to || seen.has(to.folder) || !isWithin(to.folder, this.top)) return [];
        seen.add(to.folder);
        return this.needs(to);
      }),
    ];
  }

  private edges(manifest: unknown, folder: string, kinds: Readonly<Record<string, Edge['kind']>>): Edge[] {
    const all = Object.entries(kinds).flatMap(([section, kind]) =>
      entriesAt(manifest, section).flatMap(([name, spec]) =>
        typeof spec === 'string' ? [[name, { name, spec, kind, to: this.find(name, folder) }] as const] : [],
      ),
    );
    return [...new Map(all).values()];
  }

  private at(place: string): Installed | undefined {
    if (!this.packages.has(place)) {
      const manifest = installedManifest(place);
      const [name, version] = [textAt(manifest, 'name'), textAt(manifest, 'version')];
      this.packages.set(place, manifest ? { folder: realPath(place), name, version, manifest } : undefined);
    }
    return this.packages.get(place);
  }
}

/** Where a manager put the copies of local folders, as paths from `base`. `sources` are in the order of their marks. */
export function copiesAmong(edges: readonly Edge[], base: string, sources: readonly string[]): [string, string][] {
  const copies = edges.flatMap(({ to }): [string, string][] => {
    const source = sources[Number(dig(to?.manifest, COPY_MARK))];
    return to && source !== undefined ? [[path.relative(realPath(base), to.folder), source]] : [];
  });
  return [...new Map(copies)];
}

/** A junction, on Windows, needs no privilege. */
export function linkFolder(target: string, link: string): void {
  fs.rmSync(link, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(target, link, 'junction');
}
