import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '../messages/errors.js';
import { isWithin, namesIn, readBytes, statOf } from './files.js';
import { renameOver } from './rename.js';

export type Contents = string | Uint8Array;

const TEMPORARY = /^\.wheelpack-(\d+)-\d+\.tmp$/;
let temporaries = 0;

/**
 * Replaces files by renaming, so that each is always whole and nothing is written through a link.
 * All are written before the first is renamed: a full disk leaves every one as it was.
 */
export function replaceFiles(files: Iterable<readonly [file: string, contents: Contents]>): void {
  const pending: [temporary: string, file: string][] = [];
  const swept = new Set<string>();
  try {
    for (const [file, contents] of files) {
      const folder = path.dirname(file);
      if (!swept.has(folder)) prepareFolder(folder);
      swept.add(folder);
      if (holds(file, contents)) continue;
      const temporary = path.join(folder, `.wheelpack-${process.pid}-${temporaries++}.tmp`);
      pending.push([temporary, file]);
      writeInPlaceOf(file, temporary, contents);
    }
    for (const [temporary, file] of pending) renameOver(temporary, file);
  } catch (error) {
    for (const [temporary] of pending) fs.rmSync(temporary, { force: true });
    throw error;
  }
}

export function replaceFile(file: string, contents: Contents): void {
  replaceFiles([[file, contents]]);
}

export function holds(file: string, contents: Contents): boolean {
  return readBytes(file)?.equals(typeof contents === 'string' ? Buffer.from(contents) : contents) ?? false;
}

function writeInPlaceOf(file: string, temporary: string, contents: Contents): void {
  const existing = statOf(file);
  try {
    if (existing?.isDirectory()) throw Object.assign(new Error(`${file} is a folder`), { code: 'EISDIR' });
    fs.writeFileSync(temporary, contents, { mode: existing?.mode });
  } catch (error) {
    throw Object.assign(error as Error, { path: file });
  }
}

/** Makes the folder, and removes what killed runs left in it. */
function prepareFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const name of namesIn(folder)) {
    const pid = TEMPORARY.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) fs.rmSync(path.join(folder, name), { force: true });
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Removes a file, and the folders below `top` that this leaves empty. */
export function removeFile(file: string, top: string): void {
  fs.rmSync(file, { force: true });
  for (let folder = path.dirname(file); folder !== top && isWithin(folder, top); folder = path.dirname(folder)) {
    if (!removeIfEmpty(folder)) return;
  }
}

export function removeIfEmpty(folder: string): boolean {
  try {
    fs.rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}
