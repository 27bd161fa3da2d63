import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode } from '../messages/errors.js';
import { fingerprint } from '../values/hash.js';

const links = new Set<string>();

/**
 * The same place by a path with no `?` in it, which every bundler would take for the start of a query.
 * The way there is a link in the temporary folder, with the same name each time so that caches stay valid.
 */
export function plainPath(file: string): string {
  const odd = /^.*\?[^/]*/s.exec(file)?.[0];
  if (odd === undefined) return file;
  const link = path.join(fs.realpathSync(os.tmpdir()), `wheelpack-${fingerprint([process.getuid?.(), odd])}`);
  try {
    if (!links.has(link)) fs.symlinkSync(odd, link);
  } catch (error) {
    if (
      errorCode(error) !== 'EEXIST' ||
      fs.lstatSync(link).uid !== process.getuid?.() ||
      fs.readlinkSync(link) !== odd
    ) {
      throw error;
    }
  }
  links.add(link);
  return link + file.slice(odd.length);
}

/** If so, a bundler must not follow links back to the real paths. */
export function usesPlainPaths(): boolean {
  return links.size > 0;
}
