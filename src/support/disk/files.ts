import fs from 'node:fs';
import path from 'node:path';
import { errorCode, WheelpackError } from '../messages/errors.js';
import { mebibytes } from '../messages/limits.js';

const ABSENT = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'];

function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (ABSENT.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

export function statOf(file: string): fs.Stats | undefined {
  return unlessAbsent(() => fs.statSync(file, { throwIfNoEntry: false }));
}

export function isFolder(file: string): boolean {
  return statOf(file)?.isDirectory() ?? false;
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

export function entriesOf(folder: string): fs.Dirent[] {
  return unlessAbsent(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
}

export function namesIn(folder: string): string[] {
  return unlessAbsent(() => fs.readdirSync(folder))?.sort() ?? [];
}

/** Every file below a folder, as relative paths with forward slashes, but for names to `skip`. Links count as files. */
export function filesBelow(folder: string, skip?: RegExp): string[] {
  return entriesOf(folder)
    .filter(({ name }) => !skip?.test(name))
    .flatMap((entry) =>
      entry.isDirectory()
        ? filesBelow(path.join(folder, entry.name), skip).map((file) => `${entry.name}/${file}`)
        : entry.name,
    );
}

/** The same, without what is hidden or installed. */
export function ownFilesBelow(folder: string): string[] {
  return filesBelow(folder, /^(\.|node_modules$)/);
}

/** The contents of a regular file, or undefined where there is none. */
export function readBytes(file: string, limit = Infinity): Buffer | undefined {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const descriptor = unlessAbsent(() => fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
  if (descriptor === undefined) return undefined;
  try {
    const stat = fs.fstatSync(descriptor);
    if (!stat.isFile()) return undefined;
    if (stat.size > limit) {
      const message = `The file has ${mebibytes(stat.size)}, above the limit of ${mebibytes(limit)}.`;
      throw new WheelpackError('declaration', {
        file,
        message,
        hint: 'Make it smaller, or move it out of the package.',
      });
    }
    const contents = Buffer.allocUnsafe(stat.size);
    // One call nearly always reads it all, and spares `readFileSync` its own look at the size.
    const read = fs.readSync(descriptor, contents);
    return read === stat.size ? contents : fs.readFileSync(file);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The path without links, as far as it exists. */
export function realPath(file: string): string {
  const parent = path.dirname(file);
  const real = unlessAbsent(() => fs.realpathSync.native(file));
  return real ?? (parent === file ? file : path.join(realPath(parent), path.basename(file)));
}

/** Whether `file` is `folder` or lies below it. */
export function isWithin(file: string, folder: string): boolean {
  // Most paths tell by their text, and `relative` is slow.
  if (folder !== '' && file.startsWith(folder + path.sep) && !file.includes('..')) return true;
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

export function relativePosix(folder: string, file: string): string {
  return path.relative(folder, file).split(path.sep).join('/');
}

/** Whether a name from metadata stays below the folder that it is joined to, on every system. */
export function staysInside(name: string): boolean {
  const parts = name.split(/[\\/]/);
  return !/^[a-z]:/i.test(name) && !name.includes('\0') && parts.every((part) => !['', '.', '..'].includes(part));
}

/** A folder and its parents, ending at `top`, or at the root of the disk if `top` is not among them. */
export function foldersUpTo(folder: string, top?: string): string[] {
  const parent = path.dirname(folder);
  return folder === top || parent === folder ? [folder] : [folder, ...foldersUpTo(parent, top)];
}

/** The deepest folder that holds all of these. */
export function commonFolder([first = '', ...others]: readonly string[]): string {
  return foldersUpTo(first).find((folder) => others.every((other) => isWithin(other, folder))) ?? first;
}
