import os from 'node:os';
import path from 'node:path';

/** The folder that all of a user's projects share. */
export function userCache(): string {
  const { WHEELPACK_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (WHEELPACK_CACHE_DIR) return path.resolve(WHEELPACK_CACHE_DIR);
  const usual = path.join(os.homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return path.resolve((process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME) || usual, 'wheelpack');
}
