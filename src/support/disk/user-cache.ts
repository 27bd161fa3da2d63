import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode, WheelpackError } from '../messages/errors.js';
import { foldersUpTo } from './files.js';

/** The folder that all of a user's projects share. */
export function userCache(): string {
  const { WHEELPACK_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (WHEELPACK_CACHE_DIR) return path.resolve(WHEELPACK_CACHE_DIR);
  const usual = path.join(os.homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return path.resolve((process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME) || usual, 'wheelpack');
}

/** Whether files can be put in a folder, which need not exist yet. */
export function canWrite(folder: string): boolean {
  const nearest = foldersUpTo(folder).find((one) => fs.existsSync(one)) ?? folder;
  try {
    fs.accessSync(nearest, fs.constants.W_OK);
    return fs.statSync(nearest).isDirectory();
  } catch {
    return false;
  }
}

/** An error from writing to the cache, with the way out if it is the folder that is at fault. */
export function cacheError(error: unknown, what: string): unknown {
  if (!['EACCES', 'EPERM', 'EROFS', 'ENOENT', 'ENOTDIR', 'EEXIST'].includes(errorCode(error) ?? '')) return error;
  const message = `The cache lacks ${what}, in whole or in part, and cannot be written.`;
  const hint = 'Set WHEELPACK_CACHE_DIR to a folder that you can write.';
  return new WheelpackError('system', { file: userCache(), message, hint }, { cause: error });
}
