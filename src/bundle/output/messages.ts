// Django's makemessages has xgettext read our scripts, and that loses its way in a bundle: at a regular expression, a
// template or a renamed import. So the messages are repeated in a plain file.
import { unique } from '../../support/values/collections.js';
import { withEscapes } from './ascii.js';
import { tokensOf, type Token } from './tokens.js';

export const MESSAGES_ENDING = '.messages.js';

/** How many of each function's first arguments are text. */
const FUNCTIONS = new Map(
  Object.entries({ _: 1, gettext: 1, gettext_noop: 1, ngettext: 2, pgettext: 2, npgettext: 3 }),
);

/** The calls whose messages are written out, each as a statement. */
export function messageCallsIn(code: string): string[] {
  if (!code.includes('gettext')) return [];
  const tokens = tokensOf(code).filter(({ type }) => type.label !== '`');
  return tokens.flatMap(({ type, value }, index) => {
    const count = type.label === 'name' ? FUNCTIONS.get(String(value)) : undefined;
    if (count === undefined) return [];
    // A bundler calls an import as `(0, module.gettext)(…)`.
    const open = index + (tokens[index + 1]?.type.label === ')' ? 2 : 1);
    const texts = tokens[open]?.type.label === '(' ? textsFrom(tokens, open + 1) : [];
    return texts.length < count ? [] : `${String(value)}(${JSON.stringify(texts.slice(0, count)).slice(1, -1)});`;
  });
}

export function messagesFile(calls: readonly string[]): Buffer {
  const lines = ['// For makemessages. No page loads this file.', 'if (false) {', ...unique(calls).sort(), '}', ''];
  return Buffer.from(withEscapes(lines.join('\n')));
}

/** The arguments up to the first that is more than strings added together. */
function textsFrom(tokens: readonly Token[], start: number): string[] {
  const texts: string[] = [];
  for (let [at, text] = [start, '']; /^(string|template)$/.test(tokens[at]?.type.label ?? ''); at += 2) {
    text += String(tokens[at]?.value);
    const next = tokens[at + 1];
    if (next?.value === '+') continue;
    if (next?.type.label === ',' || next?.type.label === ')') texts.push(text);
    if (next?.type.label !== ',') break;
    text = '';
  }
  return texts;
}
