// An import of a name that is not exported. Code that suits several versions of a library asks before it uses one.
import { escapeRegExp } from '../../support/values/escape.js';
import { isRelative } from '../resolve/resolver.js';

const NOTHING = String.raw`\b(?:null|undefined|void 0)\b`;

export interface MissingExport {
  readonly name: string;
  /** What the importer calls it, or the namespace that it is read from. */
  readonly local: string;
  readonly request: string;
  /** What the bundler says of the exports that there are. */
  readonly others?: string;
}

export function missingExportIn(message: string): MissingExport | undefined {
  const found = /export '(.*?)' \((?:\w+ as '(.*?)'|.*?)\) was not found in '(.*?)'(?: \((.*)\))?/.exec(message);
  if (!found) return undefined;
  const [, name = '', local = name, request = '', others] = found;
  return { name, local, request, others };
}

/** `code` is the importer's. */
export function weigh(
  { name, local, request }: MissingExport,
  code: string,
  inNpm: boolean,
): 'error' | 'warning' | 'nothing' {
  const [key, owner] = [escapeRegExp(name.replace(/^default'\.'|'\.'.*/g, '')), escapeRegExp(local)];
  const has = (pattern: string): boolean => new RegExp(pattern).test(code);
  const member = String.raw`${owner}\s*(?:\??\.\s*${key}|\[\s*["']${key}["']\s*\])`;
  const isMember = has(String.raw`(?<![\w$.])${member}(?![\w$])`);
  // To name what a file of one's own lacks is an error in any browser.
  if (!isMember && !inNpm && isRelative(request)) return 'error';

  const value = isMember ? member : owner;
  const copies = code.matchAll(new RegExp(String.raw`(?<![\w$.])([\w$]+)\s*=\s*${value}\s*[;,\n]`, 'g'));
  const names = [value, ...[...copies].map(([, copy = '']) => escapeRegExp(copy))];
  const use = String.raw`(?<![\w$.])(?:${names.join('|')})(?![\w$])`;
  const isAsked = [
    String.raw`["']${key}["']\s+in\s+${owner}(?![\w$])`,
    String.raw`\b(?:has|hasOwn|hasOwnProperty\.call)\(\s*${owner}\s*,\s*["']${key}["']`,
    String.raw`\btypeof[\s(]+${use}`,
  ].some(has);
  const isTried = [
    String.raw`${use}\s*(?:\?|&&|\|\||[!=]==?\s*${NOTHING})`,
    String.raw`(?:!|\bif\s*\(|${NOTHING}\s*[!=]==?)\s*${use}(?!\s*[(.[])`,
  ].some(has);
  if (isAsked || (isTried && inNpm)) return 'nothing';
  // `if (settings.DEBGU)` may be a slip. A package may check in ways that its text does not show, as by a version.
  return isTried || (isMember && inNpm) ? 'warning' : 'error';
}
