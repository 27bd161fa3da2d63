// pyproject.toml is edited as text, since no TOML library for Node keeps comments and layout. Nothing else is rewritten,
// and the parser judges each attempt: the result must be the old value with just the wanted change.
import { isDeepStrictEqual } from 'node:util';
import { describeChange } from '../../support/messages/diff.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { dig, entriesAt, isObject, listAt, type JsonFile } from '../../support/values/json.js';
import { withParagraph } from '../../support/values/text.js';
import type { ListSetting } from './backends.js';
import { parsePyproject, tomlKey } from './pyproject.js';

/** A place to put some text, and that text. */
type Insertion = readonly [offset: number, text: string];

export class PyprojectText {
  constructor(
    public text: string,
    private readonly file: string,
  ) {}

  get value(): unknown {
    return parsePyproject(this.text, this.file).value;
  }

  append(lines: string): void {
    const text = withParagraph(this.text, lines);
    if (this.parsed(text) === undefined) throw this.refusal(lines);
    this.text = text;
  }

  /** Sets a key that is not there yet. `key` and `value` are TOML. */
  addKey(table: string, key: string, value: string): void {
    const keys = keysOf(table, key);
    const found = this.firstThatGives(keys, this.valueOf(value), this.placesForKey(keys, value));
    if (!found) throw this.refusal(`[${table}]\n${key} = ${value}`);
    this.text = inserted(this.text, found);
  }

  /** A string that is there gets another value. */
  replaceString(table: string, key: string, value: string): void {
    const wanted = withValue(this.parsed(this.text), keysOf(table, key), this.valueOf(value));
    const found = [...this.text.matchAll(/(?<==[ \t]*)("[^"\n]*"|'[^'\n]*')/g)]
      .map(({ index, 0: old }) => this.text.slice(0, index) + value + this.text.slice(index + old.length))
      .find((text) => isDeepStrictEqual(this.parsed(text), wanted));
    if (found === undefined) throw this.refusal(`[${table}]\n${key} = ${value}`);
    this.text = found;
  }

  /** Takes out a key whose value is a list of strings, with the rest of its line. */
  removeList(table: string, key: string): void {
    const keys = table.split('.');
    const rest = entriesAt(this.parsed(this.text), ...keys).filter(([name]) => name !== key);
    const wanted = withValue(this.parsed(this.text), keys, Object.fromEntries(rest));
    const found = [...this.text.matchAll(/^[^\n=]+=[ \t]*\[[^\]]*\].*(\r?\n)?/gm)]
      .map(({ index, 0: old }) => this.text.slice(0, index) + this.text.slice(index + old.length))
      .find((text) => isDeepStrictEqual(this.parsed(text), wanted));
    if (found === undefined) throw this.refusal(`[${table}]\n# with no ${key}`);
    this.text = found;
  }

  /** Takes out a table that stands under a header of its own, once or as a list. */
  removeTable(table: string): void {
    const keys = table.split('.');
    if (dig(this.value, ...keys) === undefined) return;
    const section = new RegExp(`\\n?^\\[\\[?${escapeRegExp(table)}\\]\\]?.*\\n?(?:^[^[\\n].*\\n?)*`, 'gm');
    const text = this.text.replace(section, '');
    const without = (value: unknown): string => JSON.stringify(withValue(value, keys, undefined));
    if (
      dig(this.parsed(text), ...keys) !== undefined ||
      !isDeepStrictEqual(JSON.parse(without(this.parsed(text))), JSON.parse(without(this.value)))
    ) {
      throw new WheelpackError('declaration', {
        file: this.file,
        message: `[${table}] is in the way, so nothing was changed.`,
        hint: 'Delete it, and run again.',
      });
    }
    this.text = text;
  }

  addToList(setting: ListSetting): void {
    const insertion = this.insertionFor(setting);
    if (insertion === undefined) {
      throw this.refusal(`[${setting.table}]\n${setting.key} = [${setting.items.join(', ')}]`);
    }
    this.text = inserted(this.text, insertion);
  }

  private insertionFor({ table, key, items }: ListSetting): Insertion | undefined {
    const keys = keysOf(table, key);
    const present = listAt(this.parsed(this.text), ...keys);
    const lacking = items.filter((item) => !present.some((one) => isDeepStrictEqual(one, this.valueOf(item))));
    if (lacking.length === 0) return [0, ''];
    const wanted = [...lacking.map((item) => this.valueOf(item)), ...present];
    if (dig(this.value, ...keys) === undefined) {
      return this.firstThatGives(keys, wanted, this.placesForKey(keys, `[${lacking.join(', ')}]`));
    }
    const openings = this.after(/=[ \t]*\[/g).map((end): Insertion => [
      end,
      `${lacking.join(', ')},${/\s/.test(this.text[end] ?? '') ? '' : ' '}`,
    ]);
    return this.firstThatGives(keys, wanted, openings);
  }

  /** Below its table's header, in a new table, as a dotted key below a header further up, or in an inline table. */
  private placesForKey(keys: readonly string[], value: string): Insertion[] {
    const dotted = (from: number, to?: number): string => keys.slice(from, to).map(tomlKey).join('.');
    const headers = [...this.after(/^[ \t]*\[.*/gm), 0];
    const below = (from: number): Insertion[] =>
      headers.map((end) => [end, end === 0 ? `${dotted(from)} = ${value}\n` : `\n${dotted(from)} = ${value}`]);
    const starts = keys.map((_key, index) => keys.length - 1 - index);
    const appended = withParagraph(this.text, `[${dotted(0, -1)}]\n${dotted(-1)} = ${value}`).slice(this.text.length);
    return [
      ...below(-1),
      [this.text.length, appended],
      ...starts.slice(1).flatMap(below),
      ...starts.flatMap((from) =>
        this.after(/\{/g).flatMap((end) =>
          [',', ' '].map((gap): Insertion => [end, ` ${dotted(from)} = ${value}${gap}`]),
        ),
      ),
    ];
  }

  private after(pattern: RegExp): number[] {
    return [...this.text.matchAll(pattern)].map((match) => match.index + match[0].length);
  }

  private firstThatGives(
    keys: readonly string[],
    value: unknown,
    candidates: readonly Insertion[],
  ): Insertion | undefined {
    const wanted = withValue(this.parsed(this.text), keys, value);
    return candidates.find((candidate) => isDeepStrictEqual(this.parsed(inserted(this.text, candidate)), wanted));
  }

  private valueOf(toml: string): unknown {
    return dig(this.parsed(`x = ${toml}`), 'x');
  }

  /** As plain data, which compares by content. Undefined if it is not TOML. */
  private parsed(text: string): unknown {
    try {
      return structuredClone(parsePyproject(text, this.file).value);
    } catch {
      return undefined;
    }
  }

  private refusal(wanted: string): WheelpackError {
    return new WheelpackError('declaration', {
      file: this.file,
      message: 'This cannot be added without rewriting what is there, so nothing was changed.',
      hint: `Change the file to mean the following, and run again:\n${wanted}`,
    });
  }
}

function keysOf(table: string, key: string): string[] {
  return [...table.split('.'), key.replace(/^"|"$/g, '')];
}

function inserted(text: string, [offset, added]: Insertion): string {
  return text.slice(0, offset) + added + text.slice(offset);
}

function withValue(table: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  return key === undefined ? value : { ...(isObject(table) && table), [key]: withValue(dig(table, key), rest, value) };
}

/** What to add to this very file, and where, so that following it leaves valid TOML. Undefined if nothing would help. */
export function adviceFor(settings: readonly ListSetting[], pyproject: JsonFile | undefined): string | undefined {
  const { text = '', file = '' } = pyproject ?? {};
  const edited = new PyprojectText(text, file);
  try {
    for (const setting of settings) edited.addToList(setting);
  } catch {
    return undefined;
  }
  if (edited.text === text) return undefined;
  return edited.text.startsWith(text)
    ? `Add this at the end of pyproject.toml:\n${edited.text.slice(text.length).trim().replaceAll('\n\n', '\n').replace(/^/gm, '  ')}`
    : `Change pyproject.toml so:\n${describeChange('', text, edited.text, 0).split('\n').slice(2).join('\n')}`;
}
