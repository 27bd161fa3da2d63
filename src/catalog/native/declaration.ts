import { Problems } from '../../support/errors.js';
import { FORMATS } from '../../run/options.js';
import { staysInside } from '../../support/files.js';
import { isObject, type JsonFile } from '../../support/json.js';
import { didYouMean } from '../../support/suggest.js';
import { lineOf } from '../../support/text.js';
import type { Alias, DeclaredArtifact } from '../model.js';

/** The `wheelpack` key of a package.json. schema.json describes the same for editors. */
export interface NativeDeclaration {
  readonly aliases: ReadonlyMap<string, Alias>;
  readonly loaders: ReadonlyMap<string, string>;
  readonly exclude: readonly string[];
  readonly artifacts: readonly DeclaredArtifact[];
  readonly ids: ReadonlyMap<string, string>;
  readonly outDir?: string;
  /** Present if the code was written for calmjs. */
  readonly calmjs?: { readonly tests: readonly string[]; readonly scssAliases: ReadonlyMap<string, Alias> };
}

const FORMAT_VERSION = 1;
export const DECLARATION_KEYS = ['version', 'aliases', 'loaders', 'exclude', 'artifacts', 'ids', 'outDir', 'calmjs'];
export const ARTIFACT_KEYS = ['entry', 'format', 'minify', 'extractCss'];

export function readNativeDeclaration(source: JsonFile | undefined): NativeDeclaration {
  const problems = new Problems();
  const report = (key: string, message: string, hint?: string): undefined => {
    problems.add({ file: source?.file, line: lineOf(source?.text ?? '', JSON.stringify(key)), message, hint });
  };
  const table = (key: string, value: unknown, known?: readonly string[]): Map<string, unknown> => {
    if (value !== undefined && !isObject(value)) report(key, `"${key}" must be an object, in { }.`);
    const entries = new Map(isObject(value) ? Object.entries(value) : []);
    for (const name of entries.keys()) {
      if (known && !known.includes(name) && name !== '$schema') {
        report(
          name,
          `Unknown key "${name}" in "${key}".`,
          didYouMean(name, known) ?? `The keys are ${known.join(', ')}.`,
        );
      }
    }
    return entries;
  };
  const text = (key: string, value: unknown): string | undefined =>
    typeof value === 'string' && value !== '' ? value : report(key, `"${key}" must be a string, and not an empty one.`);
  const inside = (key: string, value: unknown): string => {
    const name = text(key, value)?.replace(/^\.\/|\/$/g, '');
    if (name !== undefined && !staysInside(name)) {
      report(key, `"${name}" must be a relative path that stays inside its folder.`);
    }
    return name ?? '';
  };
  // To a bundler, ! would name a loader, which is code to run.
  const aliasTarget = (id: string, value: unknown): string => {
    const name = inside(id, value);
    if (name.includes('!') && !/^(text|json)![^!]+$/.test(name)) {
      report(id, `"${name}" must be a path that stays inside its folder, with no loader.`);
    }
    return String(value).startsWith('./') ? `./${name}` : name;
  };
  const optional = <T>(value: unknown, read: () => T): T | undefined => (value === undefined ? undefined : read());

  const artifact = ([name, value]: [string, unknown]): DeclaredArtifact => {
    const keys = table(name, value, ARTIFACT_KEYS);
    const flag = (key: string): boolean | undefined => {
      const given = keys.get(key);
      return given === undefined || typeof given === 'boolean' ? given : report(key, `"${key}" must be true or false.`);
    };
    const format = FORMATS.find((known) => known === keys.get('format'));
    if (keys.has('format') && !format) report('format', `"format" must be one of ${FORMATS.join(', ')}.`);
    return {
      name: inside(name, name),
      format: name.endsWith('.css') ? 'css' : format,
      entry: optional(keys.get('entry'), () => text('entry', keys.get('entry'))),
      minify: flag('minify'),
      extractCss: flag('extractCss'),
    };
  };

  const keys = table('wheelpack', source?.value.wheelpack, DECLARATION_KEYS);
  const entries = (key: string): [string, unknown][] => [...table(key, keys.get(key))];
  if ((keys.get('version') ?? FORMAT_VERSION) !== FORMAT_VERSION) {
    report('version', `This wheelpack reads version ${FORMAT_VERSION} of the declaration.`, 'Upgrade gulp-wheelpack.');
  }
  const patterns = (key: string, value: unknown, example: string): string[] => {
    if (Array.isArray(value)) return value.map((pattern) => text(key, pattern) ?? '');
    if (value != null) report(key, `"${key}" must be a list of patterns, such as ["${example}"].`);
    return [];
  };
  const aliases = (key: string, value: unknown): Map<string, Alias> =>
    new Map(
      [...table(key, value)].map(([id, target]) => [id, { target: target === null ? null : aliasTarget(id, target) }]),
    );
  const calmjs = table('calmjs', keys.get('calmjs'), ['tests', 'scssAliases']);
  const declaration: NativeDeclaration = {
    aliases: aliases('aliases', keys.get('aliases')),
    loaders: new Map(
      entries('loaders').map(([ending, chain]) => [
        ending.replace(/^\*?\./, '').toLowerCase(),
        text(ending, chain) ?? '',
      ]),
    ),
    exclude: patterns('exclude', keys.get('exclude'), 'vendor/**'),
    artifacts: entries('artifacts').map(artifact),
    ids: new Map(entries('ids').map(([file, id]) => [inside(file, file), inside(file, id)])),
    outDir: optional(keys.get('outDir'), () => inside('outDir', keys.get('outDir'))),
    calmjs: optional(keys.get('calmjs'), () => ({
      tests: patterns('tests', calmjs.get('tests'), 'tests/**'),
      scssAliases: aliases('scssAliases', calmjs.get('scssAliases')),
    })),
  };
  problems.throwIfAny('declaration');
  return declaration;
}
