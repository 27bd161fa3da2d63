import path from 'node:path';
import { lazyLibrary } from '../../support/lazy.js';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { dig, type JsonFile } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';

const toml = lazyLibrary<typeof import('smol-toml')>('smol-toml');

export function readPyproject(root: string): JsonFile | undefined {
  const file = path.join(root, 'pyproject.toml');
  const text = readText(file);
  return text === undefined ? undefined : parsePyproject(text, file);
}

/** For a file that may be another project's, and so may be broken without harm. */
export function peekPyproject(root: string): JsonFile['value'] | undefined {
  try {
    return readPyproject(root)?.value;
  } catch {
    return undefined;
  }
}

export function parsePyproject(text: string, file: string): JsonFile {
  try {
    return { file, text, value: toml().parse(text) };
  } catch (error) {
    const { line, column } = error as { line?: number; column?: number };
    const message = `${messageOf(error).split('\n')[0]}.`;
    throw new WheelpackError('declaration', { file, line, column, message, hint: 'Correct it and run again.' });
  }
}

/** A JSON string is a TOML basic string too. */
export function tomlString(text: string): string {
  return JSON.stringify(text);
}

/** The line that sets a key. The parser keeps no positions, so it is given one more line at a time. */
export function lineOfKey(text: string, keys: readonly string[]): number | undefined {
  const lines = text.split('\n');
  let statementStart = 1;
  for (let end = 1; end <= lines.length; end++) {
    try {
      if (dig(toml().parse(lines.slice(0, end).join('\n')), ...keys) !== undefined) return statementStart;
      statementStart = end + 1;
    } catch {
      // A value goes on in the next line.
    }
  }
  return undefined;
}

export function tomlKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : tomlString(key);
}
