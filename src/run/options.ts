import type { Configuration } from 'webpack';

/** `paths` is a list whose items are resolved against the working folder. */
export type OptionType = 'boolean' | 'number' | 'string' | 'path' | 'list' | 'paths';

export interface OptionSpec {
  readonly type: OptionType;
  readonly help: string;
  /** What the value is called in help. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly default?: string | number | boolean | readonly string[];
  /** The flag, where it is not the option's name in kebab case. */
  readonly flag?: string;
  /** A list whose items are taken as they are, commas and repeats included. */
  readonly verbatim?: boolean;
  /** Other spellings of the flag: calmjs's, mostly. */
  readonly aliases?: readonly string[];
}

const METHODS = ['all', 'explicit', 'none'] as const;
export const FORMATS = ['umd', 'amd', 'esm', 'cjs', 'iife'] as const;
/** The engines, with their npm packages. Each has a file of its name in bundle/engine/engines. */
export const BUNDLERS = { webpack: 'webpack', rspack: '@rspack/core' } as const;
const BUNDLER_NAMES = Object.keys(BUNDLERS) as (keyof typeof BUNDLERS)[];
/** What `init --template` can start. Each has a folder of its name in starters/. */
const TEMPLATES = ['page', 'widget', 'streamlit', 'django', 'jupyterlab'] as const;

/** Every flag and API option. Parsing, types, `--help`, `gulp --tasks` and the reference all follow this table. */
// prettier-ignore
export const OPTIONS = {
  packages: { type: 'list', flag: 'package', value: 'NAME[extra]', help: 'Python distributions to work on' },
  python: { type: 'string', value: 'PATH', help: "An interpreter, or an environment's folder" },
  project: { type: 'paths', value: 'DIR', help: 'A source tree to use without installing it' },
  sourceRegistry: { type: 'list', value: 'NAME', aliases: ['source-registries'], help: 'calmjs registries to read' },
  sourceRegistryMethod: { type: 'string', choices: METHODS, default: 'all', help: 'Whose lists of registries count' },
  testRegistry: { type: 'list', value: 'NAME', aliases: ['test-registries'], help: 'calmjs registries of tests' },
  optionalAdvice: { type: 'list', value: 'NAME[extra]', help: 'Built-in calmjs advice, such as nunja[slim]' },
  invenio: { type: 'path', value: 'INSTANCE', help: 'Build an Invenio site, into INSTANCE/static' },
  theme: { type: 'list', value: 'NAME', help: "Invenio's themes to prefer (default: its APP_THEME)" },
  overlay: { type: 'path', value: 'SITE', help: "The Invenio site's own assets and static files" },
  bundleGroup: { type: 'string', value: 'NAME', default: 'invenio_assets.webpack', help: "The bundles' entry points" },

  workingDir: { type: 'path', value: 'DIR', help: 'Run as if started in this folder' },
  out: { type: 'path', value: 'DIR', default: 'dist', help: 'Where artifacts are published' },
  buildDir: { type: 'path', value: 'DIR', default: '.wheelpack', help: 'Where work in progress is kept' },
  cache: { type: 'boolean', default: true, help: 'Do all work again' },
  json: { type: 'boolean', help: 'One JSON document on stdout, all else on stderr' },
  quiet: { type: 'boolean', help: 'No line per stage' },
  debug: { type: 'boolean', help: 'Show stack traces' },

  install: { type: 'boolean', default: true, help: 'Do not install npm packages' },
  view: { type: 'boolean', help: 'Print the merged package.json and write nothing' },
  init: { type: 'boolean', help: 'Write the merged ./package.json' },
  merge: { type: 'boolean', help: 'With --init: merge into a different package.json' },
  overwrite: { type: 'boolean', help: 'With --init: replace a different package.json' },
  explicit: { type: 'boolean', help: 'Merge the named packages only' },
  production: { type: 'boolean', help: 'Leave devDependencies out' },
  development: { type: 'boolean', help: 'Keep devDependencies, as is the default' },
  onConflict: { type: 'string', choices: ['error', 'last'], default: 'error', help: 'When unrelated packages disagree' },
  packageManager: { type: 'string', choices: ['npm', 'yarn', 'pnpm'], default: 'npm', help: 'What installs, if no lock file says' },
  frozen: { type: 'boolean', help: 'Fail if a lock file is out of date' },
  allowScripts: { type: 'boolean', help: 'Let npm packages run their install scripts' },

  target: { type: 'list', value: 'TARGET', help: 'Lower syntax, for example to es2018 or safari14' },
  babel: { type: 'boolean', help: "Apply the project's Babel configuration" },
  typecheck: { type: 'boolean', help: 'Check TypeScript types across packages' },
  lint: { type: 'boolean', default: true, help: 'Skip the lint step' },

  exportTarget: { type: 'string', value: 'FILE', help: 'Build this artifact in place of the declared ones' },
  format: { type: 'list', choices: FORMATS, help: 'Module format (default: umd)' },
  entry: { type: 'list', value: 'ID', aliases: ['webpack-entry-point'], help: 'Run this module, and hold only what it reaches' },
  minify: { type: 'boolean', aliases: ['optimize-minimize'], help: 'Minify scripts and styles' },
  keepNames: { type: 'boolean', help: 'Keep the names of classes and functions when minifying' },
  extractCss: { type: 'boolean', help: 'Write CSS beside the artifact' },
  hash: { type: 'boolean', help: 'Put content hashes in file names' },
  external: { type: 'list', value: 'ID[=GLOBAL]', help: 'Leave a module for the page to supply' },
  sourcepathMethod: { type: 'string', choices: METHODS, default: 'all', help: 'Whose modules go in' },
  bundlepathMethod: { type: 'string', choices: [...METHODS, 'empty'], default: 'all', help: 'Whose npm modules go in' },
  split: { type: 'boolean', help: 'One artifact per Python package' },
  disableCalmjsCompat: { type: 'boolean', help: 'Name the global after the file, not __calmjs__' },
  bundler: { type: 'string', choices: BUNDLER_NAMES, default: 'webpack', help: 'The engine' },

  test: { type: 'boolean', default: true, help: 'Skip the test step' },
  grep: { type: 'string', value: 'PATTERN', help: 'Run the tests whose names match' },
  bail: { type: 'boolean', help: 'Stop at the first failure' },
  timeout: { type: 'number', value: 'MS', help: 'Time limit of one test (default: 2000)' },
  reporter: { type: 'string', value: 'NAME', default: 'spec', help: 'A mocha reporter' },
  browser: { type: 'list', value: 'NAME', aliases: ['browsers'], help: 'Test in a browser, such as ChromeHeadless' },
  webdriver: { type: 'string', value: 'URL', help: 'Get the browsers from a WebDriver server' },
  extraFrameworks: { type: 'list', value: 'NAME', help: 'More karma frameworks' },
  framework: { type: 'string', choices: ['mocha', 'jasmine', 'jest', 'vitest', 'node'], help: "The runner (default: the project's, else mocha)" },
  runnerArgs: { type: 'list', flag: 'runner-arg', verbatim: true, value: 'ARG', help: 'For Jest, Vitest or node:test, as is all after --' },
  setup: { type: 'paths', value: 'FILE', help: 'Run this script before the tests' },
  fixture: { type: 'list', value: 'ID=MODULE:FUNCTION', help: "Offer a Python function's result as a module" },
  artifact: { type: 'paths', value: 'FILE', help: 'Test finished artifacts, loaded in order' },
  testWithPackage: { type: 'list', value: 'NAME', aliases: ['test-with-packages'], help: 'Take the tests from these packages' },
  isolate: { type: 'boolean', help: 'Give each test file its own globals and modules' },
  jobs: { type: 'number', value: 'N', help: 'Test files to run at once (default: 1; isolated, the cores)' },
  shard: { type: 'string', value: 'I/N', help: 'Run one of N parts of the tests' },
  junit: { type: 'path', value: 'FILE', help: 'Write a JUnit report' },
  ignoreErrors: { type: 'boolean', help: 'Publish even if tests fail' },

  coverage: { type: 'boolean', help: 'Measure coverage' },
  coverThreshold: { type: 'number', value: 'N', help: 'Fail below this percentage of lines' },
  coverReportDir: { type: 'path', value: 'DIR', default: 'coverage', help: 'Where coverage reports go' },
  coverReportType: { type: 'list', choices: ['text', 'html', 'lcov', 'lcovonly', 'json'], default: ['text', 'html', 'lcov', 'json'], help: 'The reports' },
  coverReportFile: { type: 'string', value: 'FILE', help: 'The file name, for a single report type' },
  coverTest: { type: 'boolean', help: 'Cover the tests too' },
  coverBundle: { type: 'boolean', help: 'Cover aliased npm modules too' },
  coverArtifact: { type: 'boolean', help: 'Cover the --artifact files too' },
  from: { type: 'paths', value: 'PATH', help: "A shard's coverage folder or coverage.json" },

  wheel: { type: 'path', value: 'FILE', help: 'Update this wheel in place' },
  inPlace: { type: 'boolean', help: 'Write into the package, and build no wheel' },
  check: { type: 'boolean', help: 'Change nothing; fail if shipped artifacts are stale' },
  pin: { type: 'boolean', default: true, help: 'Let the wheel go with other versions of bundled Python packages' },
  publish: { type: 'boolean', default: true, help: 'Put only the wheel and the sdist in <out>' },
  stats: { type: 'path', value: 'FILE', help: 'Write a stats file for django-webpack-loader' },
  statsFormat: { type: 'string', choices: ['webpack', 'vite'], help: "Write it as Vite's manifest, for django-vite (default: webpack)" },
  publicPath: { type: 'string', value: 'URL', help: 'The URL prefix of files in pages and the stats file' },

  poll: { type: 'boolean', help: 'Poll for changes, in containers and on network disks' },
  proxy: { type: 'string', value: 'URL', help: 'Stand in front of this server; a command after -- starts it' },
  port: { type: 'number', value: 'N', help: 'The port to listen on (default: 8787, or a free one)' },
  name: { type: 'string', value: 'NAME', help: 'A module id, npm package or Python package' },
  dryRun: { type: 'boolean', help: 'Show the changes and write nothing' },
  template: { type: 'string', choices: TEMPLATES, help: 'Start a small project of this kind' },
  translate: { type: 'boolean', help: "Declare the project's build for our engine, if both give the same" },
  compare: { type: 'boolean', default: true, help: 'With --translate: prove nothing, and run nothing' },
  withGulpfile: { type: 'boolean', aliases: ['gulpfile'], help: 'Add a gulpfile too' },
  buildHook: { type: 'boolean', help: 'Have every build of the wheel build the artifacts' },
  docTool: { type: 'string', choices: ['typedoc', 'jsdoc'], help: 'The tool (default: typedoc, or jsdoc for calmjs packages)' },
} as const satisfies Record<string, OptionSpec>;

type Table = typeof OPTIONS;
export type OptionName = keyof Table;
export type Template = (typeof TEMPLATES)[number];
export type Format = (typeof FORMATS)[number];

type Text<S> = S extends { choices: readonly (infer Choice)[] } ? Choice : string;
type Value<S> = S extends { type: 'boolean' }
  ? boolean
  : S extends { type: 'number' }
    ? number
    : S extends { type: 'list' | 'paths' }
      ? readonly Text<S>[]
      : Text<S>;
type Unset<S> = S extends { default: unknown } | { type: 'boolean' | 'list' | 'paths' } ? never : undefined;

/** Changes a generated configuration in place, or returns another. */
type Change<T> = (configuration: T) => T | void;

interface ConfigurationChanges {
  /** Changes the generated webpack configuration, of artifacts and of tests. */
  readonly webpack?: Change<Configuration>;
  /** Changes the generated karma configuration. */
  readonly karma?: Change<Record<string, unknown>>;
}

/** The options of the API: each flag under its camel-case name. A list also takes a single string. */
export type Options = ConfigurationChanges & {
  readonly [Name in OptionName]?:
    Value<Table[Name]> | (Table[Name] extends { type: 'list' | 'paths' } ? Text<Table[Name]> : never);
};

/** Options after checking, with defaults filled in and paths made absolute. */
export type Settings = ConfigurationChanges & {
  readonly [Name in OptionName]: Value<Table[Name]> | Unset<Table[Name]>;
} & {
  readonly workingDir: string;
  /** The options that a flag or a program gave. The others are the project's, or defaults. */
  readonly given: ReadonlySet<string>;
};

export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

export function specOf(name: OptionName): OptionSpec {
  return OPTIONS[name];
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** The words of an option's flag, in each spelling, without `--` or `no-`. */
export function spellingsOf(name: OptionName): string[] {
  const { flag = kebabCase(name), aliases = [] } = specOf(name);
  return [flag, ...aliases];
}

/** The flag as users type it: `--no-lint` for what is on by default. */
export function flagOf(name: OptionName): string {
  return `--${specOf(name).default === true ? 'no-' : ''}${spellingsOf(name)[0]}`;
}
