import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { realPath } from '../disk/files.js';
import { startProgram } from './programs.js';

/** Lends an empty folder. A guard removes it, however this process ends. */
export async function withScratch<T>(work: (scratch: string) => Promise<T>): Promise<T> {
  const scratch = realPath(fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-')));
  const keeper = startProgram(process.execPath, ['-e', 'setInterval(() => {}, 1e9)'], { scratch });
  try {
    return await work(scratch);
  } finally {
    await keeper.stop();
  }
}
