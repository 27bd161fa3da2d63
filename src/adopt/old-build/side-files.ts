// What a build reads beside its configuration: .env files, Babel's settings, tsconfig.json, and the machine.
import path from 'node:path';
import { parseEnv } from 'node:util';
import { getTsconfig } from 'get-tsconfig';
import { isScript } from '../../catalog/file-types.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { readLoosely } from '../../python/environments/site.js';
import { foldersUpTo, namesIn, readBytes } from '../../support/disk/files.js';
import { unique } from '../../support/values/collections.js';
import { dig, parseLoosely, peekJson } from '../../support/values/json.js';
import type { OldBuild } from './old-build.js';
import { at, isTable, plainText } from './plain-values.js';
import { ScriptReader } from './read-script.js';

const FOR_DEVELOPING = /^(NODE_ENV|npm_lifecycle_event|(\w+_)?(WATCH|ANALY[SZ]E|SERVE|PORT))$/;
const CHANGING = [
  [/\bchild_process\b|\bexeca\b/, 'what another program says'],
  [/\bDate\b|Math\.random|randomUUID|randomBytes/, 'the time or a random number'],
  [/\breadFile|\bdotenv\b|\bloadEnv\s*\(/, 'the contents of another file'],
  [/package\.json[^]*\bversion\b|\bversion\b[^]*package\.json/, "the project's version"],
] as const;

/** A declaration would keep for ever what such a value is today. */
export function checkChangingValues(
  files: Iterable<string>,
  env: Readonly<Record<string, string>>,
  build: OldBuild,
): void {
  for (const file of files) {
    build.files.add(file);
    build.readFrom(file);
    const text = (readLoosely(file) ?? '').replace(/^\s*(\/\/|\/?\*).*/gm, '');
    build.listsEntries ||= /\b(glob(by)?(Sync)?|readdir(Sync)?)\b/.test(text);
    // In quotes, or as a key, it is a name to define.
    const variables = [...text.matchAll(/(?<!["'`])\bprocess\.env\b(?:\??\.(\w+)|\[["'](\w+))?/g)].map(
      ([, plain, quoted]) => plain ?? quoted,
    );
    for (const name of variables.filter((one = '') => !(one in env) && !FOR_DEVELOPING.test(one))) {
      build.leave(
        `it reads ${name === undefined ? 'the environment' : `the variable ${name}`}, which a declaration cannot`,
      );
    }
    for (const [, what] of CHANGING.filter(([pattern]) => pattern.test(text))) {
      build.leave(`it may use ${what}, which a declaration cannot`);
    }
  }
}

const USE = /import\.meta\.env\b(?:\??\.(\w+))?/g;
const USE_IN_PAGE = new RegExp(`${USE.source}|%([A-Z]\\w+)%`, 'g');

interface ViteVariables {
  readonly root: string;
  readonly envDir: string;
  readonly prefixes: readonly string[];
  readonly mode: string;
  /** Undefined where a page has it from `public-path`. */
  readonly base: string | undefined;
}

/** Defines what the sources read from `import.meta.env`. */
export function readViteVariables({ root, envDir, prefixes, mode, base }: ViteVariables, build: OldBuild): void {
  const valuesIn = (name: string): [string, string][] =>
    Object.entries(parseEnv(readLoosely(path.join(envDir, name)) ?? '') as Record<string, string>);
  const shared = new Map([...valuesIn('.env'), ...valuesIn(`.env.${mode}`)]);
  const local = new Map([...valuesIn('.env.local'), ...valuesIn(`.env.${mode}.local`)]);
  const sources = projectFilesIn(root).filter((name) => isScript(name) || /\.(vue|svelte|html)$/.test(name));
  const uses = sources.flatMap((name) => [
    ...(readLoosely(path.join(root, name)) ?? '').matchAll(name.endsWith('.html') ? USE_IN_PAGE : USE),
  ]);
  const read = unique(
    uses.flatMap(([, name, inPage]) => name ?? inPage ?? ['BASE_URL', 'MODE', ...shared.keys(), ...local.keys()]),
  );
  const isMinified = build.outputs.every(({ minify }) => minify);
  const builtIn = new Map<string, unknown>([
    ['BASE_URL', base],
    ...(mode === 'production' && isMinified ? [] : Object.entries({ MODE: mode, PROD: true, DEV: false })),
  ]);
  if (shared.has('NODE_ENV') || local.has('NODE_ENV')) build.leave('NODE_ENV in a .env file');
  const isOfMachine = (name: string): boolean => local.has(name) || name in process.env;
  for (const [name, value] of shared) {
    // A value may name a plain one. Any other $ stays, and is declined below.
    const expanded = value.replace(/(?<!\\)\$\{(\w+)\}/g, (whole, other: string) =>
      isOfMachine(other) ? whole : (shared.get(other) ?? whole),
    );
    shared.set(name, expanded);
  }
  for (const name of read) {
    const isOffered = prefixes.some((prefix) => name.startsWith(prefix));
    const value = isOffered ? shared.get(name) : builtIn.get(name);
    if (isOffered && (value === undefined || isOfMachine(name) || String(value).includes('$'))) {
      build.leave(`import.meta.env.${name} depends on the machine: give it a plain value in .env.${mode} alone`);
    } else if (value !== undefined) build.put(build.define, `import.meta.env.${name}`, JSON.stringify(value));
  }
}

const BABEL_FILE = /^(\.babelrc|babel\.config)(\.(json|[cm]?js))?$/;
/** Those that only lower the language's own syntax. */
const BABEL_PLUGIN =
  /^(@babel\/)?(plugin-)?(syntax-[\w-]+|(proposal|transform)-(runtime|class-properties|private-methods|object-rest-spread|optional-chaining|nullish-coalescing-operator))$/;
const BABEL_PRESETS = { env: /^(targets|modules|bugfixes|useBuiltIns|debug)$/, react: /^runtime$/, typescript: /^$/ };

function sideFilesOf({ folder, root }: OldBuild, pattern: RegExp): string[] {
  return unique([folder, ...foldersUpTo(folder, root)]).flatMap((one) =>
    namesIn(one)
      .filter((name) => pattern.test(name))
      .map((name) => path.join(one, name)),
  );
}

/** For a build that runs SWC. */
export function checkSwc(build: OldBuild): void {
  build.lowersSyntax = true;
  if (sideFilesOf(build, /^\.swcrc$/).length > 0) build.leave("SWC's settings in .swcrc");
}

/** For a build that runs Babel, with the options that its loader is given. */
export function checkBabel(options: unknown, build: OldBuild): void {
  const files = sideFilesOf(build, BABEL_FILE);
  const read = (file: string): unknown =>
    /\.[cm]?js$/.test(file)
      ? new ScriptReader(build.folder, { NODE_ENV: 'production' }, []).read(file)
      : parseLoosely(readBytes(file));
  build.lowersSyntax = true;
  for (const file of files) build.babelFiles.add(file);
  const tables = [
    options,
    dig(peekJson(path.join(build.folder, 'package.json')), 'babel'),
    ...files.map((file) => read(file) ?? file),
  ];
  for (const table of tables
    .map((one) => at(one, 'default') ?? one)
    .flatMap((one) => [one, isTable(one) ? at(one, 'env', 'production') : undefined])) {
    if (table !== undefined && !isTable(table)) build.leave("Babel's configuration is computed");
    else checkBabelTable(table, build);
  }
}

function checkBabelTable(table: unknown, build: OldBuild): void {
  const items = (key: string): unknown[][] => [at(table, key) ?? []].flat().map((item) => [item].flat());
  build.leaveOthers(
    table,
    'Babel',
    /^(presets|plugins|env|targets|cache\w+|babelrc|compact|comments|sourceMaps|sourceType)$/,
  );
  for (const [name, options] of items('plugins')) {
    if (!BABEL_PLUGIN.test(String(name)) || options !== undefined) {
      build.leave(`Babel's plugin ${plainText(name) ?? 'of its own'}`);
    }
  }
  for (const [name, options] of items('presets')) {
    const known = at(BABEL_PRESETS, String(name).replace(/^@babel\/(preset-)?/, ''));
    if (!(known instanceof RegExp)) build.leave(`Babel's preset ${plainText(name) ?? 'of its own'}`);
    else build.leaveOthers(options, String(name), known);
    build.leaveUnless(options, String(name), { useBuiltIns: /^false$/ });
  }
}

/** For a build that has TypeScript's own compiler write the code. */
export function checkTypeScript(build: OldBuild): void {
  const options = getTsconfig(build.folder)?.config.compilerOptions;
  if (options?.emitDecoratorMetadata) build.leave('emitDecoratorMetadata in tsconfig.json');
  if (options?.target?.toLowerCase() !== 'esnext') build.lowersSyntax = true;
}
