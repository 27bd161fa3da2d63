// Moves files out of a program's way for a while. They come back however we end: by us, by a keeper, or by the next run.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { inBuild } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import { namesIn } from '../support/disk/files.js';
import { replaceFile } from '../support/disk/write.js';
import { ownFile } from '../support/tools.js';
import { JOURNAL, move, putBack } from './put-back.js';

const PREFIX = 'aside-';

/** Ends the while. What is not `wanted` back is dropped; `kept` is where it lies meanwhile. */
export type Restore = (wanted?: Parameters<typeof putBack>[1]) => void;

/** With `copy`, the files stay where they are too. */
export function setAside(files: readonly string[], settings: Settings, { copy = false } = {}): Restore {
  if (files.length === 0) return () => undefined;
  fs.mkdirSync(inBuild(settings, 'own-build'), { recursive: true });
  const folder = fs.mkdtempSync(inBuild(settings, 'own-build', PREFIX));
  replaceFile(path.join(folder, JOURNAL), JSON.stringify(files.map((file) => path.relative(folder, file))));
  const keeper = spawn(process.execPath, [ownFile('own-build/keeper.js'), folder], {
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined },
    detached: true,
    windowsHide: true,
  }).on('error', () => undefined);
  const restore: Restore = (wanted) => {
    try {
      putBack(folder, wanted);
    } finally {
      keeper.kill();
    }
  };
  try {
    for (const [index, file] of files.entries()) {
      // A copy gets its name only once it is whole.
      const source = copy ? path.join(folder, 'partial') : file;
      if (copy) fs.cpSync(file, source, { preserveTimestamps: true, mode: fs.constants.COPYFILE_FICLONE });
      move(source, path.join(folder, String(index)));
    }
  } catch (error) {
    restore();
    // The file to name is the user's, and not its place here.
    throw Object.assign(error as Error, { dest: undefined });
  }
  return restore;
}

/** After a run that ended together with its keeper. What has been written there since is newer, and stays. */
export function recoverAside(settings: Settings): void {
  for (const name of namesIn(inBuild(settings, 'own-build')).filter((one) => one.startsWith(PREFIX))) {
    putBack(inBuild(settings, 'own-build', name), (file) => !fs.existsSync(file));
  }
}
