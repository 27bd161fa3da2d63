// The files that the user's server reads for itself: templates, Python code, and static files written by hand.
import fs from 'node:fs';
import path from 'node:path';
import { entriesOf, statOf } from '../../support/disk/files.js';
import { signatureOf } from '../../support/disk/reads.js';
import { FolderWatcher } from '../changes.js';

export type Kind = 'template' | 'static' | 'python';

const KINDS: readonly (readonly [Kind, RegExp])[] = [
  ['python', /\.py$/],
  ['template', /\.(html?|djhtml|jinja2?|j2|mako|pt|tmpl|tpl)$|\/templates\/(.*\/)?[^./][^/]*\.\w+$/],
  ['static', /\/static\/.*\.(css|m?js|svg)$/],
];
/** A server writes to the last two, which must not reload the page. */
const SKIPPED = /^(\.|(node_modules|__pycache__|htmlcov|site-packages|media|uploads)$)/;

export class ServerFiles {
  private readonly watcher: FolderWatcher;
  private roots: readonly string[] = [];
  private isOurs: (file: string) => boolean = () => false;
  private signatures = new Map<string, string>();

  constructor(
    private readonly onEdit: (file: string, kind: Kind) => void,
    poll: boolean,
  ) {
    this.watcher = new FolderWatcher(
      (touched) => this.notice(touched),
      () => undefined,
      poll,
    );
  }

  /** `isOurs` tells the files and folders that the build reads or writes. */
  follow(roots: readonly string[], isOurs: (file: string) => boolean): void {
    const isSame = roots.join() === this.roots.join();
    [this.roots, this.isOurs] = [roots, isOurs];
    if (!isSame) this.signatures = this.look();
  }

  close(): void {
    this.watcher.close();
  }

  private notice(touched: ReadonlySet<string> | undefined): void {
    const matters = (file: string): boolean =>
      !this.isOurs(file) && (kindOf(file) !== undefined || (statOf(file)?.isDirectory() ?? false));
    if (touched && ![...touched].some(matters)) return;
    const before = this.signatures;
    this.signatures = this.look();
    for (const file of new Set([...before.keys(), ...this.signatures.keys()])) {
      const kind = kindOf(file);
      if (kind && before.get(file) !== this.signatures.get(file) && !this.isOurs(file)) this.onEdit(file, kind);
    }
  }

  private look(): Map<string, string> {
    const folders = new Set(this.roots);
    const signatures = new Map<string, string>();
    for (const folder of folders) {
      for (const entry of entriesOf(folder).filter(({ name }) => !SKIPPED.test(name))) {
        const file = path.join(folder, entry.name);
        if (!entry.isDirectory()) {
          if (kindOf(file)) signatures.set(file, signatureOf(file));
        } else if (!this.isOurs(file) && !isEnvironment(file)) folders.add(file);
      }
    }
    this.watcher.follow(new Map([...folders].map((folder) => [folder, undefined])));
    return signatures;
  }
}

function isEnvironment(folder: string): boolean {
  return ['pyvenv.cfg', 'conda-meta'].some((name) => fs.existsSync(path.join(folder, name)));
}

function kindOf(file: string): Kind | undefined {
  return KINDS.find(([, pattern]) => pattern.test(file.replaceAll('\\', '/')))?.[0];
}
