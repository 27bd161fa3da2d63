// A copy of the project, as a fresh clone would have it, in which one of the two builds runs.
import fs from 'node:fs';
import path from 'node:path';
import { git, Tree } from '../../own-build/tree.js';
import { commonFolder, realPath } from '../../support/disk/files.js';
import { signatureOf } from '../../support/disk/reads.js';
import { displayPath } from '../../support/messages/errors.js';

/** What builds read, though git often ignores it. */
const READ_ANYWAY = /(^|\/)(\.env(\..*)?|\.npmrc|\.yarnrc(\.yml)?|package-lock\.json|yarn\.lock|pnpm-lock\.yaml)$/;

export class Copy {
  readonly root: string;
  private readonly top: string;
  private readonly tree: Tree;

  /** `folders` are those of the front end, which may lie beside the project. */
  constructor(
    private readonly original: string,
    folders: readonly string[],
    scratch: string,
  ) {
    const top = commonFolder([original, ...folders]);
    // A project with no stated name is called as its folder.
    this.top = path.join(scratch, path.basename(top));
    this.root = path.join(this.top, path.relative(top, original));
    const source = new Tree(original, folders);
    for (const [name, ignored] of source.list({ withIgnored: true }).files) {
      if (ignored && !READ_ANYWAY.test(name)) continue;
      fs.cpSync(realPath(source.pathOf(name)), this.pathOf(source.pathOf(name)));
    }
    if (git(original, 'rev-parse') !== undefined) git(this.top, 'init', '--quiet');
    this.tree = new Tree(
      this.root,
      folders.map((folder) => this.pathOf(folder)),
    );
  }

  /** Where it has a file of the project. */
  pathOf(file: string): string {
    return path.join(this.root, path.relative(this.original, file));
  }

  /** A program's words about the copy, as words about the project. */
  asOriginal(text: string): string {
    return text.replaceAll(displayPath(this.root) + path.sep, '').replaceAll(this.root, this.original);
  }

  names(): string[] {
    return [...this.tree.list({ withIgnored: true }).files.keys()];
  }

  /** The names of the files that the work writes. */
  async watch(work: () => Promise<unknown>): Promise<string[]> {
    const before = new Map(this.names().map((name) => [name, signatureOf(this.tree.pathOf(name))]));
    await work();
    return this.names()
      .filter((name) => before.get(name) !== signatureOf(this.tree.pathOf(name)))
      .sort();
  }
}
