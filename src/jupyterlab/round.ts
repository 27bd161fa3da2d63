// What one run of the bundler knows and learns. Another follows if it has missed an npm package.
import path from 'node:path';
import { npmFolderOf } from '../bundle/output/licences.js';
import { isWithin, readBytes } from '../support/disk/files.js';
import type { Reads } from '../support/disk/reads.js';
import { once } from '../support/lazy.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { npmNameOf } from '../support/tools.js';
import { textAt, textsAt } from '../support/values/json.js';
import type { Core } from './core.js';
import { declarationsBelow, enumsIn, type DeclaredEnums, type Enums } from './declared-enums.js';
import type { Extension } from './extension.js';
import type { Packages } from './packages.js';
import { sharedBy, type Shared } from './sharing.js';
import { Sources } from './sources.js';

export class Round {
  readonly own: Sources;
  /** The extension's, and those of its workspace, by name. */
  readonly sources: ReadonlyMap<string, Sources>;
  readonly shared: ReadonlyMap<string, Shared>;
  /** The files that went in. */
  readonly bundled = new Set<string>();
  /** What our loaders have refused. */
  readonly problems: Problem[] = [];

  constructor(
    readonly extension: Extension,
    readonly core: Core,
    readonly packages: Packages,
    private readonly enums: DeclaredEnums,
    readonly reads: Reads,
  ) {
    this.own = new Sources(extension.folder, packages.folders, reads);
    const members = [...packages.members].map(
      ([name, folder]) => [name, new Sources(folder, packages.folders, reads)] as const,
    );
    this.sources = new Map([...members, [extension.name, this.own]]);
    this.shared = sharedBy(extension, core, this.own.entry(extension.main));
    const { own, missing = [] } = this.own.tsconfig ?? {};
    if (missing.length === 0) return;
    this.problems.push(
      ...missing.map((one) => ({ ...one, hint: 'Bring that file along, or write its settings here.' })),
    );
    for (const base of [textAt(own, 'extends') ?? textsAt(own, 'extends')].flat()) {
      if (!base.startsWith('.')) packages.find(npmNameOf(base), extension.folder);
    }
  }

  /** The package of the project that a file belongs to. */
  sourcesOf(file: string): Sources | undefined {
    const around = [...this.sources.values()].filter(({ folder }) => isWithin(file, folder));
    return npmFolderOf(file) ? undefined : around.sort((a, b) => b.folder.length - a.folder.length)[0];
  }

  isFromPage(request: string): boolean {
    return this.shared.get(request)?.import === false;
  }

  /** For a stylesheet's request of a package: what to ask for, and in which folder. */
  placeOf(request: string, from: string): { request: string; from: string } | undefined {
    const name = npmNameOf(request);
    const local = this.sources.get(name);
    if (local) return { request: `.${request.slice(name.length)}`, from: local.folder };
    const folder = this.packages.find(name, from);
    return folder === undefined ? undefined : { request, from: folder };
  }

  hintFor(request: string): string {
    const name = npmNameOf(request);
    const isPackage = /^[@\w]/.test(request) && !this.sources.has(name) && this.packages.declared(name) === undefined;
    return isPackage
      ? `Correct it, or add ${name} to "dependencies" in package.json.`
      : 'Correct the path. If a script makes the file, declare that script as an own-build, which runs first.';
  }

  noteBundled(file: string): void {
    this.reads.add(file);
    this.bundled.add(file);
  }

  readonly enumsOf = (request?: string): Enums | undefined => {
    if (request === undefined) return this.globalEnums();
    const name = npmNameOf(request);
    return /^[@\w]/.test(request) ? this.enums.of(name, !this.isFromPage(name)) : undefined;
  };

  /** For a loader, so that our words reach the user and not the bundler's. */
  async attempt(work: () => Promise<string>): Promise<string> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof WheelpackError)) throw error;
      this.problems.push(...error.problems);
      return 'module.exports = {};';
    }
  }

  private readonly globalEnums = once(() => {
    const { rootDir, folder } = this.own;
    const files = declarationsBelow(rootDir ?? path.join(folder, 'src'));
    this.reads.add(...files);
    return enumsIn(files.map((file) => readBytes(file)));
  });
}
