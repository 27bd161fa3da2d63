import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { foldersUpTo, isFolder } from '../support/disk/files.js';
import { displayPath, type Problem } from '../support/messages/errors.js';
import { findProgram } from '../support/processes/programs.js';

/** A warning if git would leave this file out of a commit. None where there is no git, or no repository. */
export function ignoredByGit(file: string): Problem | undefined {
  const git = findProgram('git');
  if (git === undefined) return undefined;
  // With --dry-run, its folder may not be there yet.
  const cwd = foldersUpTo(path.dirname(file)).find(isFolder) ?? '.';
  const { status, stdout } = spawnSync(
    git,
    // That setting names a program for git to run.
    ['-c', 'core.fsmonitor=', 'check-ignore', '--verbose', '--stdin', '-z'],
    { cwd, input: `./${path.relative(cwd, file)}`, encoding: 'utf8', windowsHide: true },
  );
  const [source, line, pattern] = status === 0 ? stdout.split('\0') : [];
  if (!pattern || pattern.startsWith('!')) return undefined;
  const shown = displayPath(file);
  return {
    file,
    message: `git ignores this file, by "${pattern}" in ${source}, line ${line}. A fresh clone would lack it.`,
    hint: `Change that line, or run: git add --force ${/[^\w./\\:-]/.test(shown) ? `"${shown}"` : shown}`,
  };
}
