// Package managers keep their downloads in the home folder, which in a container is often missing or read-only.
import os from 'node:os';
import path from 'node:path';
import { inBuild } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { readBytes } from '../../support/disk/files.js';
import { canWrite, userCache } from '../../support/disk/user-cache.js';

/** Each variable that moves such a folder, and where that is by default. pnpm and yarn follow those of XDG. */
const HOMES = {
  npm_config_cache: '.npm',
  XDG_CACHE_HOME: '.cache',
  XDG_DATA_HOME: '.local/share',
  XDG_STATE_HOME: '.local/state',
};

/** The variables that give a manager other folders for those that it cannot write, unless the user has chosen some. */
export function spareHomes(settings: Settings, npmrc: string): Record<string, string> {
  if (process.platform === 'win32') return {};
  const chosen = (variable: string): boolean =>
    Object.entries(process.env).some(([name, value]) => value && name.toLowerCase() === variable.toLowerCase()) ||
    (variable === 'npm_config_cache' &&
      [npmrc, process.env.npm_config_userconfig ?? path.join(os.homedir(), '.npmrc')].some((file) =>
        /^\s*cache\s*=/m.test(readBytes(file)?.toString() ?? ''),
      ));
  const lacking = Object.entries(HOMES).filter(
    ([variable, usual]) => !canWrite(path.join(os.homedir(), usual)) && !chosen(variable),
  );
  const ours = path.join(userCache(), 'managers');
  const spare = lacking.length === 0 || canWrite(ours) ? ours : inBuild(settings, 'cache', 'managers');
  return Object.fromEntries(lacking.map(([variable, usual]) => [variable, path.join(spare, path.basename(usual))]));
}
