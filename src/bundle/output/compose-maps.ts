// Leads a minifier's source map through the bundler's. General libraries make an array of each segment, which for a
// script of ordinary size takes longer than minifying it. This keeps the numbers in one typed array.
import type { SourceMap } from '../../transpile/source-maps.js';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const VALUES = new Int8Array(128);
for (const [value, digit] of [...DIGITS].entries()) VALUES[digit.charCodeAt(0)] = value;
const [COMMA, SEMICOLON] = [44, 59];
/** Column, source, original line, original column, name. The source or the name is -1 where there is none. */
const FIELDS = 5;

interface Segments {
  readonly numbers: Int32Array;
  /** Where each line starts in `numbers`, and then where the last ends. */
  readonly lines: readonly number[];
}

function decode(mappings: string): Segments {
  const text = Buffer.from(`${mappings};`, 'latin1');
  // A segment and its comma take two signs at least. Memory that is never written costs nothing.
  const numbers = new Int32Array((text.length >> 1) * FIELDS);
  const [lines, last] = [[0], new Int32Array(FIELDS)];
  let [end, field, value, shift] = [0, 0, 0, 0];
  for (let index = 0; index < text.length; index++) {
    const sign = text[index] as number;
    if (sign !== COMMA && sign !== SEMICOLON) {
      const digit = VALUES[sign] as number;
      value |= (digit & 31) << shift;
      shift += 5;
      if (digit & 32) continue;
      numbers[end + field] = last[field] = (last[field] as number) + (value & 1 ? -(value >>> 1) : value >>> 1);
      field++;
      value = shift = 0;
      continue;
    }
    if (field === 1) numbers[end + 1] = -1;
    if (field > 0 && field < FIELDS) numbers[end + 4] = -1;
    if (field > 0) end += FIELDS;
    field = 0;
    if (sign === SEMICOLON) last[0] = (lines.push(end), 0);
  }
  return { numbers: numbers.subarray(0, end), lines };
}

/** The last segment of a line that starts at or before a column, or -1. */
function segmentAt({ numbers, lines }: Segments, line: number, column: number): number {
  const start = lines[line] ?? 0;
  let low = 0;
  for (let high = ((lines[line + 1] ?? start) - start) / FIELDS; low < high;) {
    const middle = (low + high) >> 1;
    if ((numbers[start + middle * FIELDS] as number) <= column) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? -1 : start + (low - 1) * FIELDS;
}

/** Reads `first` now, which can be while the minifier works. Gives the function that takes the minifier's map. */
export function composeAfter(first: SourceMap): (second: Pick<SourceMap, 'mappings' | 'names'>) => SourceMap {
  const inner = decode(first.mappings);
  return (second) => {
    const { numbers, lines } = decode(second.mappings);
    const names = new Map<string, number>();
    // A number has at most seven digits.
    const output = Buffer.allocUnsafe(numbers.length * 8 + lines.length);
    const last = new Int32Array(FIELDS);
    let size = 0;
    const write = (field: number, value: number): void => {
      const delta = value - (last[field] as number);
      last[field] = value;
      for (let rest = delta < 0 ? (-delta << 1) | 1 : delta << 1; ; rest >>>= 5) {
        output[size++] = DIGITS.charCodeAt(rest > 31 ? (rest & 31) | 32 : rest);
        if (rest <= 31) return;
      }
    };
    for (let line = 0; line + 1 < lines.length; line++) {
      if (line > 0) output[size++] = SEMICOLON;
      last[0] = 0;
      let previous: number | undefined;
      for (let at = lines[line] as number; at < (lines[line + 1] as number); at += FIELDS) {
        const hit =
          numbers[at + 1] === -1 ? -1 : segmentAt(inner, numbers[at + 2] as number, numbers[at + 3] as number);
        const found = hit >= 0 && inner.numbers[hit + 1] === -1 ? -1 : hit;
        const name =
          found < 0
            ? undefined
            : (first.names[inner.numbers[found + 4] as number] ?? second.names[numbers[at + 4] as number]);
        if (found === previous && name === undefined) continue;
        if (previous !== undefined) output[size++] = COMMA;
        previous = found;
        write(0, numbers[at] as number);
        for (let field = 1; found >= 0 && field < 4; field++) write(field, inner.numbers[found + field] as number);
        if (name !== undefined) write(4, names.get(name) ?? names.set(name, names.size).size - 1);
      }
    }
    return { ...first, names: [...names.keys()], mappings: output.toString('latin1', 0, size) };
  };
}
