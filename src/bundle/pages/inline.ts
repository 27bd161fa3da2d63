// A file inside a page. As text it is smallest. Where HTML or a template engine would change that text, it is a data: URL.
import { lazyLibrary } from '../../support/lazy.js';
import type { Page } from '../../catalog/pages/page.js';
import { opensTag } from '../../catalog/pages/template-tags.js';
import type { OutputFile } from '../artifact.js';
import { dataUrlOf } from '../engine/data-urls.js';
import { isAscii } from '../output/ascii.js';

const acorn = lazyLibrary<typeof import('acorn')>('acorn');

/** With a quote in it, it is the end of a string. */
const LAST_MAP_COMMENT = /\n?(\/\/[#@] sourceMappingURL=[^\s'"`]+|\/\*[#@] sourceMappingURL=[^\s'"`]+ ?\*\/)\s*$/;

export function withoutLastMapComment(text: string): string {
  return text.replace(LAST_MAP_COMMENT, '\n');
}

export function dataUrl({ name, contents }: OutputFile): string {
  const isCode = /\.([cm]?js|css)$/.test(name);
  const bytes = isCode ? Buffer.from(withoutLastMapComment(contents.toString())) : contents;
  return dataUrlOf(name, bytes).replace(';', isCode ? ';charset=utf-8;' : ';');
}

/** The text for a `<script>` or `<style>`, if there is one that means the same. */
export function inlineText({ contents }: OutputFile, element: 'script' | 'style', page: Page): string | undefined {
  const text = withoutLastMapComment(
    contents
      .toString()
      .replace(/^\ufeff/, '')
      .replaceAll('\r\n', '\n'),
  );
  if (/[\0\r]/.test(text) || (!page.saysUtf8 && !isAscii(text))) return undefined;
  if (page.isTemplate && opensTag(text)) return undefined;
  return element === 'style' ? text.replace(/<\/(?=style)/gi, '<\\/') : escapedScript(text);
}

/** `</script` ends the element, and after `<!--` a `<script` keeps it from ending. */
function escapedScript(code: string): string | undefined {
  const hazards = /<script/i.test(code) ? /<\/(?=script)|<!--/gi : /<\/(?=script)/gi;
  const places = [...code.matchAll(hazards)].map(({ index }) => index);
  if (places.length === 0) return code;
  const texts = rangesOfText(code);
  if (!places.every((place) => texts.some(([start, end]) => start <= place && place < end))) return undefined;
  // The last dash, since in a regular expression the other signs may be syntax.
  return code.replace(hazards, (hazard) => (hazard === '</' ? '<\\/' : '<!-\\x2d'));
}

/** Where an escape changes nothing. A template's tag, such as String.raw, would see it. */
function rangesOfText(code: string): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  const { tokTypes, tokenizer } = acorn();
  const onComment = (_block: boolean, _text: string, start: number, end: number): void =>
    void ranges.push([start, end]);
  const tagged: boolean[] = [];
  let [last, beforeLast] = [tokTypes.eof, tokTypes.eof];
  try {
    for (const { type, start, end } of tokenizer(code, { ecmaVersion: 'latest', onComment })) {
      const isInTemplate = type === tokTypes.template && !tagged.at(-1);
      if (type === tokTypes.string || type === tokTypes.regexp || isInTemplate) ranges.push([start, end]);
      if (type === tokTypes.backQuote) {
        const closes = last === tokTypes.template || last.label === 'invalidTemplate';
        // After a dot, a keyword is a name, as in lib.default`text`.
        if (closes) tagged.pop();
        else tagged.push(beforeLast === tokTypes.dot || !(last as { beforeExpr?: boolean }).beforeExpr);
      }
      [last, beforeLast] = [type, last];
    }
  } catch {
    return [];
  }
  return ranges;
}
