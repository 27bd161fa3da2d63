import { isUtf8 } from 'node:buffer';
import { readBytes } from '../disk/files.js';
import { WheelpackError } from '../messages/errors.js';
import { LIMITS } from '../messages/limits.js';

/**
 * Text as its author saw it: UTF-8 or UTF-16, without its byte-order mark, with `\n` line ends.
 * A legacy code page cannot be told from its bytes, so it is refused unless the file names it as `declared`.
 */
export function decodeText(bytes: Buffer, file: string, declared?: string): string {
  const encoding = markedEncoding(bytes) ?? declared ?? 'utf-8';
  if (encoding === 'utf-8' && isUtf8(bytes)) return tidy(bytes.toString());
  try {
    return tidy(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    const lines = bytes.toString('latin1').split('\n');
    const line = encoding === 'utf-8' ? lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1 : undefined;
    const message = `The text is not valid ${encoding.toUpperCase()}. It may be in another encoding, such as Windows-1252.`;
    throw new WheelpackError('declaration', { file, line, message, hint: 'Save the file as UTF-8.' });
  }
}

/** For files of which only the ASCII parts matter, so that a stray byte elsewhere does no harm. */
export function decodeLoosely(bytes: Buffer): string {
  const encoding = markedEncoding(bytes);
  return tidy(encoding?.startsWith('utf-16') ? new TextDecoder(encoding).decode(bytes) : bytes.toString());
}

export function readText(file: string): string | undefined {
  const bytes = readBytes(file, LIMITS.metadataBytes);
  return bytes && decodeText(bytes, file);
}

function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe && !c && !d && d !== undefined) || (a === 0 && b === 0)) return 'utf-32';
  // Without a mark, UTF-16 shows in the zero bytes of its first characters.
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && !d)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && !c)) return 'utf-16be';
  return undefined;
}

function tidy(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const before = text.slice(0, offset);
  return { line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}

/** The first line that holds `part`: a good guess at a key's place, in formats whose parsers keep none. */
export function lineOf(text: string, part: string): number | undefined {
  const offset = text.indexOf(part);
  return offset < 0 ? undefined : positionAt(text, offset).line;
}

export function lastLines(text: string, most: number): string {
  return text.trim().split('\n').slice(-most).join('\n');
}

/** Adds lines at the end of a text, after a blank line. */
export function withParagraph(text: string, lines: string): string {
  const gap = text === '' ? '' : text.endsWith('\n') ? '\n' : '\n\n';
  return `${text}${gap}${lines}\n`;
}
