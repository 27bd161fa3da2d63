// pyproject.toml is edited as text, since no TOML library for Node keeps comments and layout. Lines are only ever added.
import { isDeepStrictEqual } from 'node:util';
import { WheelpackError } from '../support/errors.js';
import { formatSetting, type ListSetting } from '../python/backends.js';
import { parsePyproject } from '../python/pyproject.js';
import { dig, listAt } from '../support/json.js';
import { escapeRegExp } from '../support/text.js';
import { withParagraph } from './edits.js';

export class PyprojectText {
  constructor(
    public text: string,
    private readonly file: string,
  ) {}

  get value(): unknown {
    return parsePyproject(this.text, this.file).value;
  }

  append(lines: string): void {
    this.accept(withParagraph(this.text, lines), lines, () => true);
  }

  /** Sets a key that is not there yet. `key` and `value` are TOML. */
  addKey(table: string, key: string, value: string): void {
    const header = this.headerOf(table);
    const wanted = `[${table}]\n${key} = ${value}`;
    if (!header) return this.append(wanted);
    const end = header.index + header[0].length;
    this.accept(`${this.text.slice(0, end)}\n${key} = ${value}${this.text.slice(end)}`, wanted, () => true);
  }

  addToList(setting: ListSetting): void {
    const { table, key, items } = setting;
    const keys = [...table.split('.'), key.replace(/^"|"$/g, '')];
    const parsed = (item: string): unknown => dig(parsePyproject(`x = ${item}`, this.file).value, 'x');
    const lacking = (): string[] =>
      items.filter((item) => !listAt(this.value, ...keys).some((present) => isDeepStrictEqual(present, parsed(item))));
    if (dig(this.value, ...keys) === undefined) return this.addKey(table, key, `[${items.join(', ')}]`);
    if (lacking().length === 0) return;

    const start = this.headerOf(table)?.index ?? 0;
    const opening = new RegExp(`^[ \\t]*["']?${escapeRegExp(keys.at(-1) ?? '')}["']?[ \\t]*=[ \\t]*\\[`, 'm').exec(
      this.text.slice(start),
    );
    const end = start + (opening ? opening.index + opening[0].length : 0);
    const added = opening ? `${lacking().join(', ')},${/^\s/.test(this.text.slice(end)) ? '' : ' '}` : '';
    this.accept(
      this.text.slice(0, end) + added + this.text.slice(end),
      formatSetting(setting),
      () => lacking().length === 0,
    );
  }

  private headerOf(table: string): RegExpExecArray | null {
    return new RegExp(
      `^[ \\t]*\\[[ \\t]*${table
        .split('.')
        .map((part) => `["']?${escapeRegExp(part)}["']?`)
        .join('\\s*\\.\\s*')}[ \\t]*\\].*$`,
      'm',
    ).exec(this.text);
  }

  /** An inline table or a dotted key can make an addition invalid. Then the user is asked to make it. */
  private accept(text: string, wanted: string, worked: () => boolean): void {
    this.text = text;
    try {
      if (this.value && worked()) return;
    } catch {
      // Reported below, in terms of what was wanted.
    }
    throw new WheelpackError('declaration', {
      file: this.file,
      message: 'This cannot be added without rewriting what is there, so nothing was changed.',
      hint: `Add it yourself, and run again:\n${wanted}`,
    });
  }
}
