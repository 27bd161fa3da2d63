// Python reads a file in the locale's encoding unless told otherwise. So sources in ASCII must give a script in ASCII.
import type { SourceMap } from '../../transpile/source-maps.js';

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

export function sourcesAreAscii(map: SourceMap | undefined, { withNpm }: { withNpm: boolean }): boolean {
  const counts = (index: number): boolean => withNpm || !map?.sources[index]?.includes('node_modules/');
  return map?.sourcesContent?.every((text, index) => !counts(index) || isAscii(text ?? '')) ?? false;
}

/** Only for code in which all such signs stand in strings, as where a compiler has made them of escapes or entities. */
export function withEscapes(code: string): string {
  return code.replace(/[^\0-\x7f]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
