// Also run by keeper.ts, so it imports little of ours.
import fs from 'node:fs';
import path from 'node:path';
import { renameOver } from '../support/disk/rename.js';

/** Lists where each entry of its folder came from. The entries are named by their index. */
export const JOURNAL = 'journal.json';

export function move(from: string, to: string): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  try {
    renameOver(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    fs.cpSync(from, to, { recursive: true, preserveTimestamps: true, verbatimSymlinks: true });
    fs.rmSync(from, { recursive: true });
  }
}

/** Returns what was set aside in `folder` to where it was, if that is `wanted`, and drops the rest. */
export function putBack(folder: string, wanted: (file: string, kept: string) => boolean = () => true): void {
  const journal = path.join(folder, JOURNAL);
  const files = fs.existsSync(journal) ? (JSON.parse(fs.readFileSync(journal, 'utf8')) as string[]) : [];
  for (const [index, relative] of files.entries()) {
    const [kept, file] = [path.join(folder, String(index)), path.resolve(folder, relative)];
    const stat = fs.lstatSync(kept, { throwIfNoEntry: false });
    if (!stat || !wanted(file, kept)) continue;
    if (stat.isDirectory()) fs.rmSync(file, { recursive: true, force: true });
    move(kept, file);
  }
  fs.rmSync(folder, { recursive: true, force: true });
}
