import type { EncodedSourceMap } from '@jridgewell/trace-mapping';
import { lazyLibrary } from '../support/lazy.js';

const tracing = lazyLibrary<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');

const INLINE_PREFIX = '//# sourceMappingURL=data:application/json;base64,';
const TRAILING_COMMENT = /^[ \t]*\/\/[#@] sourceMappingURL=[^\s'"`]*\s*$(?![^])/m;

export type SourceMap = EncodedSourceMap;

export function withInlineMap(code: string, map: object): string {
  return `${withoutMapComment(code)}\n${INLINE_PREFIX}${Buffer.from(JSON.stringify(map)).toString('base64')}\n`;
}

export function withoutMapComment(code: string): string {
  return code.includes('sourceMappingURL') ? code.replace(TRAILING_COMMENT, '') : code;
}

/** Only the last line can be a map. The same words further up may be inside a string. */
function inlineMapStart(code: string): number {
  const start = code.lastIndexOf(`\n${INLINE_PREFIX}`) + 1;
  return start > 0 && /^[\w+/=]*\s*$/.test(code.slice(start + INLINE_PREFIX.length)) ? start : 0;
}

export function hasInlineMap(code: string | Buffer): boolean {
  return code.includes(INLINE_PREFIX) && inlineMapStart(code.toString()) > 0;
}

export function splitInlineMap(code: string): { code: string; map?: SourceMap } {
  const start = inlineMapStart(code);
  if (start === 0) return { code };
  try {
    const map = JSON.parse(Buffer.from(code.slice(start + INLINE_PREFIX.length), 'base64').toString()) as SourceMap;
    return { code: code.slice(0, start), map };
  } catch {
    return { code };
  }
}

/** Where a place in compiled code comes from. Lines and columns count from 1. */
export function originalPosition(compiled: string, line: number, column: number): { line?: number; column?: number } {
  const { map } = splitInlineMap(compiled);
  if (!map) return { line, column };
  const { TraceMap, originalPositionFor, LEAST_UPPER_BOUND } = tracing();
  const [trace, place] = [new TraceMap(map), { line, column: column - 1 }];
  const found = [
    originalPositionFor(trace, place),
    originalPositionFor(trace, { ...place, bias: LEAST_UPPER_BOUND }),
  ].find((one) => one.line !== null);
  return found ? { line: found.line, column: found.column + 1 } : {};
}
