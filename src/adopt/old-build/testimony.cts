// A configuration as JSON can hold it, for a process that has loaded one and is to tell of it.
import fs = require('node:fs');

type Table = Record<string, unknown>;
/** What to write in place of a value that has these keys. Undefined for one that needs nothing special. */
type Special = (value: unknown, keys: readonly string[]) => unknown;

const DEEPEST = 12;

function written(value: unknown, special: Special, keys: readonly string[] = []): unknown {
  const inner = (item: unknown, key: string | number): unknown => written(item, special, [...keys, String(key)]);
  const own = special(value, keys);
  if (own !== undefined) return own;
  if (typeof value === 'function' || keys.length > DEEPEST) return { $: 'opaque', name: '' };
  if (value === undefined) return { $: 'undefined' };
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof RegExp) return { $: 'pattern', source: value.source, flags: value.flags };
  if (Array.isArray(value)) return value.map(inner);
  const table = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item, key)]));
  const kind = (value as Table).constructor?.name ?? 'Object';
  return kind === 'Object' ? table : { $: 'opaque', name: kind, members: table };
}

/** `files` are those of the project's that were loaded. */
function testify(value: unknown, files: readonly string[]): never {
  fs.writeFileSync(process.env.WHEELPACK_TESTIMONY ?? '', JSON.stringify({ value, files }));
  process.exit(0);
}

export = { written, testify };
