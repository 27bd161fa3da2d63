import type { ParseError } from 'jsonc-parser';
import { readBytes } from '../disk/files.js';
import { lazyLibrary } from '../lazy.js';
import { messageOf, WheelpackError } from '../messages/errors.js';
import { decodeLoosely, positionAt, readText } from './text.js';

const jsonc = lazyLibrary<typeof import('jsonc-parser')>('jsonc-parser');

export type JsonObject = Readonly<Record<string, unknown>>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value at a path of own keys, or undefined. */
export function dig(value: unknown, ...keys: readonly string[]): unknown {
  return keys.reduce((found, key) => (isObject(found) && Object.hasOwn(found, key) ? found[key] : undefined), value);
}

export function entriesAt(value: unknown, ...keys: readonly string[]): [string, unknown][] {
  const found = dig(value, ...keys);
  return isObject(found) ? Object.entries(found) : [];
}

export function textAt(value: unknown, ...keys: readonly string[]): string | undefined {
  const found = dig(value, ...keys);
  return typeof found === 'string' ? found : undefined;
}

export function listAt(value: unknown, ...keys: readonly string[]): unknown[] {
  const found = dig(value, ...keys);
  return Array.isArray(found) ? found : [];
}

export function textsAt(value: unknown, ...keys: readonly string[]): string[] {
  return listAt(value, ...keys).filter((item) => typeof item === 'string');
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // V8 gives no position for some mistakes, and no cause that a person would recognise.
    const errors: ParseError[] = [];
    jsonc().parse(text.replace(/\[{1000,}/, ''), errors, { disallowComments: true });
    const offset = errors[0]?.offset ?? 0;
    const comma = /^[}\]]/.test(text.slice(offset)) && text.slice(0, offset).trimEnd().endsWith(',');
    const code = errors[0] ? jsonc().printParseErrorCode(errors[0].error) : messageOf(error);
    const cause = comma
      ? 'a trailing comma is not allowed'
      : code === 'InvalidCommentToken'
        ? 'comments are not allowed'
        : code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
    const position = positionAt(text, comma ? text.lastIndexOf(',', offset) : offset);
    throw new WheelpackError('declaration', {
      file,
      ...position,
      message: `Invalid JSON: ${cause}.`,
      hint: 'Correct it and run again.',
    });
  }
}

export function lineOfProperty(text: string, keys: readonly string[]): number | undefined {
  const tree = jsonc().parseTree(text);
  const node = tree && jsonc().findNodeAtLocation(tree, [...keys]);
  return node && positionAt(text, (node.parent ?? node).offset).line;
}

/** A JSON file that a person wrote, with its text for finding lines. */
export interface JsonFile {
  readonly file: string;
  readonly text: string;
  readonly value: JsonObject;
}

export function readJsonFile(file: string): JsonFile | undefined {
  const text = readText(file);
  if (text === undefined) return undefined;
  const value = parseJson(text, file);
  if (isObject(value)) return { file, text, value };
  throw new WheelpackError('declaration', { file, line: 1, message: 'The file must hold a JSON object, in { }.' });
}

/** For files that may be missing or damaged without harm: caches, and other tools' records. */
export function peekJson(file: string): unknown {
  try {
    return parseLoosely(readBytes(file));
  } catch {
    return undefined;
  }
}

export function parseLoosely(bytes: Buffer | undefined): unknown {
  try {
    return bytes && JSON.parse(decodeLoosely(bytes));
  } catch {
    return undefined;
  }
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
