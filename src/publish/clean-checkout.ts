// An installer's build leaves `git status` as it was. A version that is taken from git would otherwise say "dirty".
import fs from 'node:fs';
import path from 'node:path';
import { foldersUpTo, isWithin, readBytes, relativePosix, statOf } from '../support/disk/files.js';
import { replaceFile } from '../support/disk/write.js';
import { findProgram, runProgram } from '../support/processes/programs.js';

/** What wheelpack.backend must know of the files that were put back. Paths start at the project's folder. */
export interface Undone {
  /** What the build wrote, in base64. */
  readonly held: Record<string, string>;
  /** What the build had deleted. */
  readonly stale: string[];
  /** New files, and then their folders. The project's backend may want to see them, so they go only after it. */
  readonly temporary: string[];
}

/** Files that a build is about to write or delete, and that only make sense together. */
export class Snapshot {
  private readonly before: ReadonlyMap<string, Buffer | undefined>;
  private readonly newFolders: readonly string[];

  constructor(
    private readonly root: string,
    files: readonly string[],
  ) {
    const inside = files.filter((file) => isWithin(file, root));
    this.before = new Map(inside.map((file) => [file, readBytes(file)]));
    const folders = new Set(inside.flatMap((file) => foldersUpTo(path.dirname(file), root)));
    this.newFolders = [...folders].filter((folder) => !statOf(folder)).sort((a, b) => b.length - a.length);
  }

  /** Puts them all back, if git shows a change to any. */
  async undo(undone: Undone): Promise<void> {
    const nameOf = (file: string): string => relativePosix(this.root, file);
    const changed = [...this.before]
      .map(([file, old]) => ({ file, old, now: readBytes(file) }))
      .filter(({ old, now }) => (old && now ? !old.equals(now) : old !== now));
    if (changed.length === 0) return;
    const shown = await this.shownByGit();
    if (!changed.some(({ file }) => shown.has(nameOf(file)))) return;
    // Beside an earlier build's files, new ones would be listed by no manifest.
    const isFirst = changed.every(({ old }) => !old);
    for (const { file, old, now } of changed) {
      if (now) undone.held[nameOf(file)] = now.toString('base64');
      else undone.stale.push(nameOf(file));
      if (old) replaceFile(file, old);
      else if (isFirst) undone.temporary.push(nameOf(file));
      else fs.rmSync(file);
    }
    undone.temporary.push(...this.newFolders.map(nameOf));
  }

  private async shownByGit(): Promise<Set<string>> {
    const git = findProgram('git');
    const args = ['ls-files', '-z', '--modified', '--others', '--exclude-standard'];
    const outcome = git === undefined ? undefined : await runProgram(git, args, { cwd: this.root });
    return new Set(outcome?.ok ? outcome.stdout.split('\0') : []);
  }
}
