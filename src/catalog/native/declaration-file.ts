// One file's declaration, checked against the schema, with its keys in camel case.
import path from 'node:path';
import { lineOfKey } from '../../python/source-trees/pyproject.js';
import { kebabCase } from '../../run/options.js';
import type { Problem, Problems } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { dig, isObject, lineOfProperty, type JsonFile, type JsonObject } from '../../support/values/json.js';
import { DECLARATION, namesOfKey, type JsonType, type Shape } from './schema.js';

type Keys = readonly string[];

const FORMAT_VERSION = 1;
const TYPE_WORDS: Record<JsonType, string> = {
  string: 'a string',
  number: 'a number',
  boolean: 'true or false',
  null: 'null',
  array: 'a list',
  object: 'a table',
};

export class DeclarationFile {
  /** Where its paths start. */
  readonly folder: string;
  /** Without the keys that were refused. */
  readonly value: JsonObject;
  private readonly isToml: boolean;
  private readonly top: Keys;
  /** The keys as they are written, by their path in `value`. */
  private readonly written = new Map<string, Keys>();

  constructor(
    readonly source: JsonFile,
    private readonly problems: Problems,
  ) {
    this.folder = path.dirname(source.file);
    this.isToml = source.file.endsWith('.toml');
    this.top = this.isToml ? ['tool', 'wheelpack'] : ['wheelpack'];
    const stated = dig(source.value, ...this.top) ?? {};
    if ((dig(stated, 'version') ?? FORMAT_VERSION) === FORMAT_VERSION) {
      this.value = (this.check(stated, DECLARATION, [], []) ?? {}) as JsonObject;
    } else {
      this.value = {};
      this.report(
        ['version'],
        `This wheelpack reads version ${FORMAT_VERSION} of the declaration.`,
        'Upgrade gulp-wheelpack.',
      );
    }
  }

  get isPresent(): boolean {
    return dig(this.source.value, ...this.top) !== undefined;
  }

  placeOf(keys: Keys): Pick<Problem, 'file' | 'line'> {
    return this.placeOfWritten(this.written.get(keys.join('\0')) ?? keys);
  }

  private placeOfWritten(written: Keys): Pick<Problem, 'file' | 'line'> {
    const whole = [...this.top, ...written];
    return { file: this.source.file, line: (this.isToml ? lineOfKey : lineOfProperty)(this.source.text, whole) };
  }

  report(keys: Keys, message: string, hint?: string): undefined {
    this.problems.add({ ...this.placeOf(keys), message, hint });
  }

  /** A key as this kind of file usually spells it. */
  spell(name: string): string {
    return this.isToml ? kebabCase(name) : name;
  }

  private check(value: unknown, shape: Shape, keys: Keys, written: Keys): unknown {
    this.written.set(keys.join('\0'), written);
    const subject = `"${written.at(-1) ?? 'wheelpack'}"`;
    const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    // The first version took null for a list that is left out.
    if (value === null && shape.type.join() === 'array') return undefined;
    if (!shape.type.some((allowed) => allowed === type) || value instanceof Date) {
      const words = shape.type.map((one) => (one === 'object' && !this.isToml ? 'an object, in { }' : TYPE_WORDS[one]));
      const dotted = this.isToml && type === 'object' && keys.length > 1 && keys[0] !== 'ownBuild';
      const hint = dotted ? 'TOML reads dots as nesting. Put a name that has dots in quotes.' : undefined;
      return this.report(keys, `${subject} must be ${words.join(', or ')}.`, hint);
    }
    if (typeof value === 'string') {
      if (value === '') return this.report(keys, `${subject} must not be empty.`);
      if (shape.choices && !shape.choices.includes(value)) {
        return this.report(
          keys,
          `${subject} must be one of ${shape.choices.join(', ')}.`,
          didYouMean(value, shape.choices),
        );
      }
    }
    const { items } = shape;
    if (Array.isArray(value) && items) return value.flatMap((item) => this.check(item, items, keys, written) ?? []);
    return isObject(value) ? this.checkTable(value, shape, keys, written) : value;
  }

  private checkTable(table: JsonObject, { keys: known = {}, values }: Shape, keys: Keys, written: Keys): JsonObject {
    const checked = new Map<string, unknown>();
    for (const [given, value] of Object.entries(table)) {
      // `no-lint = true` is the flag by its name, and means `lint = false`.
      const negated = !values && /^no(-|[A-Z])/.test(given) && typeof value === 'boolean';
      const plain = negated ? kebabCase(given).slice('no-'.length) : given;
      const [name = given, shape = values] =
        Object.entries(known).find((key) => namesOfKey(...key).includes(plain)) ?? [];
      if (!shape) {
        if (given !== '$schema') this.reportUnknown(given, known, written);
      } else if (checked.has(name)) {
        this.problems.add({
          ...this.placeOfWritten([...written, given]),
          message: `"${given}" is given twice, in two spellings.`,
          hint: 'Keep one.',
        });
      } else checked.set(name, this.check(negated ? !value : value, shape, [...keys, name], [...written, given]));
    }
    return Object.fromEntries([...checked].filter(([, value]) => value !== undefined));
  }

  private reportUnknown(given: string, known: Readonly<Record<string, Shape>>, written: Keys): void {
    const names = Object.keys(known).map((name) => this.spell(name));
    const hint =
      this.isToml && written.length === 2 && written[0] === 'artifacts' && /^([cm]?js|css|min)$/.test(given)
        ? `TOML reads dots as nesting. Put the name in quotes: [tool.wheelpack.artifacts."${written[1]}.${given}"]`
        : (didYouMean(given, names) ??
          (written.length > 0
            ? `The keys are ${names.join(', ')}.`
            : 'A key is a flag without its --, or one of those in schema.json.'));
    const message = `Unknown key "${given}" in "${written.at(-1) ?? 'wheelpack'}".`;
    this.problems.add({ ...this.placeOfWritten([...written, given]), message, hint });
  }
}
