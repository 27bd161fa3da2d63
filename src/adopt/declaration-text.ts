// A declaration's tables as TOML.
import { tomlKey, tomlString } from '../python/source-trees/pyproject.js';
import { isObject } from '../support/values/json.js';

export type Table = Record<string, unknown>;

/** `false` is the default of most keys, and so is left out. */
export const KEPT_FALSE = Symbol('false');

const COMMENTS: Readonly<Record<string, string>> = {
  confirmed: '  # the entry, its name and out-dir are guesses; delete this line once they are right',
  lint: '  # builds do not wait for "wheelpack lint"; delete this line once it passes',
  test: '  # the tests are for another runner',
};

export function formatValue(value: unknown): string {
  if (value === KEPT_FALSE) return 'false';
  if (Array.isArray(value)) return `[${value.map(formatValue).join(', ')}]`;
  if (!isObject(value)) return typeof value === 'string' ? tomlString(value) : String(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `${tomlKey(key)} = ${formatValue(item)}`)
    .join(', ')} }`;
}

export function saidIn(table: Table): [string, unknown][] {
  return Object.entries(table).filter(
    ([, value]) => value && (typeof value !== 'object' || Object.keys(value).length > 0),
  );
}

export function formatTable(name: string, table: Table): string {
  const said = saidIn(table);
  return [`[${name}]`, ...said.map(([key, value]) => `${key} = ${formatValue(value)}${COMMENTS[key] ?? ''}`)].join(
    '\n',
  );
}
