import type { Token as Found } from 'acorn';
import { lazyLibrary } from '../../support/lazy.js';

const acorn = lazyLibrary<typeof import('acorn')>('acorn');

export type Token = Found & { readonly value?: unknown };

/** Of a script that is newer than the parser, those before the first that it does not know. */
export function tokensOf(code: string): Token[] {
  const tokens: Token[] = [];
  try {
    for (const token of acorn().tokenizer(code, { ecmaVersion: 'latest' })) tokens.push(token);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return tokens;
}
