// The keys of `[tool.wheelpack]` and of a package.json's `wheelpack`. Checking, and schema.json, both follow from this.
import { FORMATS, kebabCase, OPTION_NAMES, specOf, spellingsOf, type OptionName } from '../../run/options.js';
import { remembered } from '../../support/values/collections.js';

export type JsonType = 'string' | 'number' | 'boolean' | 'null' | 'array' | 'object';

/** The part of JSON Schema that we use. */
export interface Shape {
  readonly type: readonly JsonType[];
  readonly description?: string;
  /** What a string may be. */
  readonly choices?: readonly string[];
  readonly items?: Shape;
  /** A table with these keys, by their camel-case names. */
  readonly keys?: Readonly<Record<string, Shape>>;
  /** A table with any keys. */
  readonly values?: Shape;
  /** Other names of this key. */
  readonly spellings?: readonly string[];
}

const text: Shape = { type: ['string'] };
const texts: Shape = { type: ['string', 'array'], items: text };
const patterns: Shape = { type: ['array'], items: text };
const aliasTarget: Shape = { type: ['string', 'null', 'boolean'] };
const tableOf = (values: Shape): Shape => ({ type: ['object'], values });
const described = (shape: Shape, description: string): Shape => ({ ...shape, description });

function shapeOfOption(name: OptionName): Shape {
  const { type, choices, help, default: fallback } = specOf(name);
  const description = fallback === true ? `If false: ${help.toLowerCase()}` : help;
  const common = { description, spellings: spellingsOf(name) };
  if (type === 'boolean' || type === 'number') return { ...common, type: [type] };
  const one = { ...text, choices };
  return type === 'list' || type === 'paths' ? { ...common, ...texts, choices, items: one } : { ...common, ...one };
}

/** The flags that shape an artifact. A package's own count for its artifacts, whoever builds them. */
export const ARTIFACT_OPTIONS = [
  'entry',
  'format',
  'minify',
  'keepNames',
  'extractCss',
  'external',
  'hash',
  'target',
] as const;
/** The working folder is where the declaration is looked for. */
export const DECLARABLE_OPTIONS = OPTION_NAMES.filter((name) => name !== 'workingDir');

export const ARTIFACT_KEYS: Readonly<Record<string, Shape>> = {
  ...Object.fromEntries(ARTIFACT_OPTIONS.map((name) => [name, shapeOfOption(name)])),
  entry: described(
    texts,
    'An HTML page, or the module to run as a path or an id; a list runs in order. Without it, all are offered.',
  ),
  format: { ...text, choices: FORMATS, description: 'Module format (default: umd)' },
  extractCss: { type: ['boolean', 'string'], description: 'Write CSS beside the artifact, or under this name' },
  chunks: { type: ['boolean'], description: 'If false, what import() loads is in the same file' },
  global: described(text, "The global that gets the entry's exports, in the umd and iife formats"),
  globalExport: described(text, 'The one export that the global gets, such as default, in place of all'),
  statsName: described(text, 'What the stats file calls it (default: its name without the ending)'),
  root: described(text, 'For a page: the folder that /src/main.ts starts at, and that holds the public folder'),
};

const OWN_BUILD: Shape = {
  type: ['object'],
  keys: {
    folder: described(text, "Where the package.json is (default: the project's folder)"),
    script: described(texts, 'A script of that package.json, or a list to run in order (default: build)'),
    command: described(patterns, 'A program and its arguments, in place of a script; no shell'),
    outputs: described(texts, 'Files, folders or patterns to ship (default: what the script is seen to write)'),
    inputs: described(texts, 'Patterns to add to what it reads, or with ! to take away'),
  },
};

export const DECLARATION_KEYS: Readonly<Record<string, Shape>> = {
  version: { type: ['number'], description: 'The version of this format: 1' },
  sources: described(text, "The folder of the modules (default: the entry point's folder)"),
  tests: described(texts, 'Folders of tests outside the sources'),
  outDir: described(text, 'Where `package` puts the artifacts (default: static/<distribution> in the import package)'),
  artifacts: described(tableOf({ type: ['object'], keys: ARTIFACT_KEYS }), 'The artifacts to build, by file name'),
  ownBuild: {
    ...OWN_BUILD,
    type: ['object', 'array'],
    items: OWN_BUILD,
    description: "A build that the project's own tools do, or several",
  },
  jupyterlab: described(texts, 'The package.json whose `jupyterlab` key declares an extension, or several'),
  confirmed: { type: ['boolean'], description: 'If false, init has guessed this declaration, and nothing is shipped' },
  shipSources: {
    type: ['boolean'],
    description: "An application's sources stay in its wheel if the backend ships them",
  },
  share: { type: ['boolean'], description: 'Entries share chunks, and one instance of each module on a page' },
  define: described(tableOf({ type: ['string', 'number', 'boolean'] }), 'JavaScript to put in place of a name'),
  provide: described(tableOf(texts), 'Free names that mean a module, or [module, export], in npm code too'),
  copy: described(tableOf(text), 'From a path in the project or in an npm package, to one in the output'),
  aliases: described(
    tableOf(aliasTarget),
    "Ids for a path in npm, another id or ./a/path; false removes a dependency's",
  ),
  loaders: described(tableOf(text), 'Loaders by file extension: ours or from npm, chained with !'),
  exclude: described(patterns, 'Files that are no modules, and go in only where they are imported'),
  ids: described(tableOf(text), 'Other ids than the usual ones, by path'),
  backend: described(text, 'The build backend that wheelpack.backend hands over to (default: setuptools)'),
  backendPath: described(patterns, "The folders of the project that hold that backend, if it is the project's own"),
  calmjs: {
    type: ['object'],
    description: 'This code was written for calmjs, and is tested, linted and installed as it was there',
    keys: {
      tests: described(patterns, 'The files of the tests. A script whose name starts with `test` is a test'),
      scssAliases: described(tableOf(aliasTarget), 'Names that only stylesheets see, for paths in node_modules'),
    },
  },
};

export const DECLARATION: Shape = {
  type: ['object'],
  keys: { ...Object.fromEntries(DECLARABLE_OPTIONS.map((name) => [name, shapeOfOption(name)])), ...DECLARATION_KEYS },
};

/** Each way to write a key, in kebab case and in camel case. */
export function namesOfKey(name: string, { spellings = [] }: Shape): string[] {
  return remembered(namesByKey, [name, spellings].join(), () => spell(name, spellings));
}

const namesByKey = new Map<string, string[]>();

function spell(name: string, spellings: readonly string[]): string[] {
  const camel = (words: string): string => words.replace(/-(.)/g, (_dash, letter: string) => letter.toUpperCase());
  return [...new Set([...spellings, kebabCase(name)].flatMap((words) => [words, camel(words)]))];
}
