// A tool joins many files into one text, yet each url() and @import in it is relative to the file that wrote it.
import { lazyLibrary } from '../../support/lazy.js';
import type { Reference, Sheet } from './sheet.js';

const tracing = lazyLibrary<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');

export const REFERENCE = 'wheelpack-reference:';
/** A URL that no file of ours answers: one with a scheme, from the site's root, or within the page. */
export const ELSEWHERE = /^([a-z][a-z\d+.-]*:|\/|#|%23|$)/i;

const STRING = String.raw`"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;
/** Comments and other strings are matched only to be passed over. */
const TOKENS = new RegExp(
  String.raw`/\*[^]*?\*/|(?<![\w-])url\(\s*(${STRING}|(?:[^\s"'()\\]|\\.)*)\s*\)|(?=["'])(?<=@import\s*|(image-set)\((?:[^;{}]*,)?\s*)(${STRING})|${STRING}`,
  'gi',
);

/** A tool's map does not come along. A string that only looks like such a comment stays. */
export function withoutMapComments(css: string): string {
  if (!css.includes('sourceMappingURL')) return css;
  return css.replace(TOKENS, (token) => (/^\/\*[#@] sourceMappingURL=.*$/.test(token) ? '' : token));
}

/** Puts a numbered stand-in for each relative URL, and adds what it stands for to `references`. */
export function markReferences(
  { css, map, rebased, writers: known }: Sheet,
  file: string,
  references: Reference[],
): string {
  const trace = map && new (tracing().TraceMap)(map);
  const origin = (line: number, column: number): { source?: string | null; line?: number | null } => {
    if (!trace) return { source: file, line };
    const [, index, original] = tracing().traceSegment(trace, line - 1, Math.max(0, column)) ?? [];
    return index === undefined ? {} : { source: map.sources[index], line: (original ?? 0) + 1 };
  };
  let [line, lineStart] = [1, 0];
  return css.replace(
    TOKENS,
    (token, inUrl: string | undefined, inSet: string | undefined, imported: string | undefined, offset: number) => {
      const written = inUrl ?? imported;
      const url = written?.replace(/^(["'])([^]*)\1$/, '$2').replace(/\\([\da-f]{1,6}) ?|\\([^])/gi, unescape);
      if (url === undefined || ELSEWHERE.test(url)) return token;
      for (let end; (end = css.indexOf('\n', lineStart)) >= 0 && end < offset; lineStart = end + 1) line++;
      // The value may come from a variable of one file, and the declaration from a mixin of another.
      const indent = css.slice(lineStart, offset).search(/\S/);
      const origins = [origin(line, offset - lineStart), origin(line, indent)].filter(({ source }) => source);
      const told = known?.get(url) ?? [];
      const mapped = origins.map(({ source }) => source ?? file);
      const writers = [...(rebased ? [file] : told.length === 1 ? told : []), ...mapped, ...told, file];
      const place = writers[0] === origins[0]?.source ? origins[0]?.line : undefined;
      const mark = `"${REFERENCE}${references.push({ url, writers: [...new Set(writers)], line: place ?? undefined }) - 1}"`;
      return inUrl === undefined && inSet === undefined ? mark : `url(${mark})`;
    },
  );
}

function unescape(_escape: string, hex: string | undefined, sign: string): string {
  return hex === undefined ? sign : String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff));
}
