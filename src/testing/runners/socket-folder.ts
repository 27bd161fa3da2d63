import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { WheelpackError } from '../../support/messages/errors.js';

/** The path of a socket is cut at about 104 bytes, and Chromium adds 46 to its temporary folder. */
const LONGEST = 56;

/** The temporary folder, or another if sockets cannot be made in it. */
export function socketFolder(): string {
  if (process.platform === 'win32') return os.tmpdir();
  const found = [os.tmpdir(), '/tmp', '/var/tmp', '/dev/shm'].find(
    (folder) => Buffer.byteLength(folder) <= LONGEST && isWritable(folder),
  );
  if (found) return found;
  throw new WheelpackError('system', {
    message: 'Tests need a temporary folder with a short path, and there is none to write in.',
    hint: `Set TMPDIR to a folder whose path has at most ${LONGEST} characters.`,
  });
}

/** A new address for a local socket. */
export function socketAddress(): string {
  const name = `wheelpack-${randomUUID().slice(0, 13)}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : path.join(socketFolder(), `${name}.sock`);
}

function isWritable(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
