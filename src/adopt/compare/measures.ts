// What a build costs: its time, its output and its npm packages.
import fs from 'node:fs';
import path from 'node:path';
import type { Mount } from './page/protocol.js';
import { BY_PRODUCT } from './sides.js';

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

function bytesOf(files: readonly string[]): number {
  return files.reduce((sum, file) => sum + (fs.lstatSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
}

export function sizeOf({ root, written }: Mount): number {
  return bytesOf(written.filter((name) => !BY_PRODUCT.test(name)).map((name) => path.join(root, name)));
}

export function sizeOfFolders(folders: readonly string[]): number {
  const existing = [...new Set(folders)].filter((folder) => fs.existsSync(folder));
  return bytesOf(
    existing.flatMap((folder) =>
      fs
        .readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => path.join(entry.parentPath, entry.name)),
    ),
  );
}
