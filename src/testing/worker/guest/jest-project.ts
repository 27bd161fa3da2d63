// One Jest project's configuration with ours added. Where both speak, the project's holds.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { escapeGlob, escapeRegExp } from '../../../support/values/escape.js';
import lookup from './lookup.cjs';

export type Configuration = Record<string, unknown>;

interface Parts {
  readonly babelJest: string;
  readonly afterEnv: readonly string[];
  ours(name: string): string;
}

const { order } = lookup;
const SCRIPTS = String.raw`\.[cm]?[jt]sx?$`;
const ENDINGS = ['js', 'mjs', 'cjs', 'jsx', 'ts', 'mts', 'cts', 'tsx', 'json', 'node'];
const BABEL_FILES = /^(\.babelrc(\.\w+)?|babel\.config\.\w+)$/;

const posix = (file: string): string => file.replaceAll(path.sep, '/');
const asPattern = (text: string): string => escapeRegExp(posix(text));
const asGlob = (text: string): string => escapeGlob(posix(text));
const listOf = (value: unknown): string[] => [value ?? []].flat() as string[];

function manifestIn(folder: string): Record<string, unknown> {
  try {
    return JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as Record<string, unknown>;
  } catch {
    return {};
  }
}

/** The installed packages that are ES modules, which Jest cannot load as they are. */
function modulePackages(modules: string, scope = ''): string[] {
  const folder = path.join(modules, scope);
  return (fs.existsSync(folder) ? fs.readdirSync(folder) : []).flatMap((name) => {
    if (name.startsWith('.')) return [];
    if (name.startsWith('@')) return modulePackages(modules, `${name}/`);
    const below = modulePackages(path.join(folder, name, 'node_modules'));
    return manifestIn(path.join(folder, name)).type === 'module' ? [scope + name, ...below] : below;
  });
}

/** What Create React App's `react-scripts test` sets. */
function ofReactScripts(rootDir: string): Configuration {
  const setup = ['js', 'ts', 'jsx', 'tsx'].map((ending) => path.join(rootDir, 'src', `setupTests.${ending}`));
  return {
    roots: fs.existsSync(path.join(rootDir, 'src')) ? ['<rootDir>/src'] : undefined,
    setupFilesAfterEnv: setup.filter((file) => fs.existsSync(file)).slice(0, 1),
    resetMocks: true,
  };
}

export function configureProject(
  given: Configuration | undefined,
  folder: string,
  { babelJest, afterEnv, ours }: Parts,
): { configuration: Configuration; settings: object; locate(request: string): string } {
  const rootDir = String(given?.rootDir ?? folder);
  const own = { ...(order.extra.reactScripts && ofReactScripts(rootDir)), ...given };
  const load = createRequire(path.join(rootDir, 'package.json'));
  const locate = (request: string): string => load.resolve(request.replace('<rootDir>', rootDir));
  const presetFile = typeof own.preset === 'string' ? presetOf(own.preset, locate) : undefined;
  const preset = (presetFile && !presetFile.endsWith('.mjs') ? load(presetFile) : {}) as Configuration;
  const all = { ...preset, ...own };

  const hasBabel = fs.readdirSync(rootDir).some((name) => BABEL_FILES.test(name)) || 'babel' in manifestIn(rootDir);
  const theirs = all.transform
    ? { ...(own.transform as object), ...(preset.transform as object), ...(own.transform as object) }
    : hasBabel
      ? { '\\.[jt]sx?$': babelJest }
      : {};
  const transformer = ours('jest-transform.cjs');
  const modules = all.transformIgnorePatterns
    ? []
    : [...new Set(order.nodeModules.flatMap((one) => modulePackages(one)))];
  const inModules = `/node_modules/(${[...modules.map(asPattern), '\0'].join('|')})/(?!.*node_modules/).*\\.js$`;
  const foreign = `^(${order.foreign.map(asPattern).join('|')})/(?!.*node_modules/).*${SCRIPTS}`;
  const hasPatterns = ['testMatch', 'testRegex', 'roots', 'testPathIgnorePatterns'].some(
    (key) => all[key] && !order.extra.reactScripts,
  );
  const outside = order.files.filter((file) => !file.startsWith(rootDir + path.sep)).map((file) => path.dirname(file));
  const environment =
    order.extra.environment ?? all.testEnvironment ?? (given && !order.extra.reactScripts ? undefined : 'jsdom');

  const configuration = {
    ...own,
    rootDir,
    preset: presetFile && `./${posix(path.relative(rootDir, presetFile))}`,
    testEnvironment: environment,
    resolver: ours('jest-resolver.cjs'),
    transform: withShipped(
      {
        [foreign]: transformer,
        ...(!all.transformIgnorePatterns && { [`${inModules}|/node_modules/.*\\.mjs$`]: transformer }),
        ...theirs,
        // Worded unlike any key of theirs, which it would replace.
        [`(${SCRIPTS})`]: transformer,
      },
      (name) => (name === 'babel-jest' ? babelJest : locate(name)),
      ours,
    ),
    transformIgnorePatterns: all.transformIgnorePatterns ?? [`^(?!.*(${inModules}|\\.mjs$)).*/node_modules/`],
    moduleFileExtensions: all.moduleFileExtensions ?? ENDINGS,
    setupFiles: [order.globals, ...listOf(own.setupFiles)],
    setupFilesAfterEnv: [...listOf(own.setupFilesAfterEnv), ...order.setup, ...afterEnv],
    ...(!hasPatterns && {
      roots: own.roots ?? [rootDir, ...new Set(outside)],
      testMatch: [
        '**/__tests__/**/*.?([mc])[jt]s?(x)',
        '**/?(*.)+(spec|test).?([mc])[jt]s?(x)',
        ...order.files.map(asGlob),
      ],
    }),
    modulePathIgnorePatterns: [
      ...listOf(all.modulePathIgnorePatterns),
      ...order.ignored.map((one) => `^${asPattern(one)}(/|$)`),
    ],
    // Only this crawler stays out of the folders that are ignored.
    haste: { ...(all.haste as object), forceNodeFilesystemAPI: true },
    cacheDirectory: order.cache,
  };
  const resolver = typeof all.resolver === 'string' ? locate(all.resolver) : undefined;
  return { configuration, settings: { resolver, kept: Object.keys(theirs) }, locate };
}

/** Each gets a file of its own, since Jest before 29 keeps one transformer for each path. */
function withShipped(transform: Configuration, locate: (name: string) => string, ours: Parts['ours']): Configuration {
  if (order.shipped === undefined) return transform;
  const followed = Object.entries(transform).map(([pattern, value]) => {
    const [name = '', ...options] = listOf(value);
    const code = `module.exports = require(${JSON.stringify(ours('jest-shipped.cjs'))})(${JSON.stringify(locate(name))});`;
    const hash = createHash('sha256').update(`${code}${order.shipped}`).digest('hex');
    const file = path.join(order.scratch, `${hash.slice(0, 12)}.cjs`);
    fs.writeFileSync(file, code);
    return [pattern, options.length > 0 ? [file, ...options] : file];
  });
  return Object.fromEntries(followed) as Configuration;
}

function presetOf(name: string, locate: (request: string) => string): string {
  const spellings = [...['', '.json', '.cjs', '.mjs'].map((ending) => `${name}/jest-preset${ending}`), name];
  return lookup.firstOf(
    spellings.map((one) => [one, '']),
    '',
    locate,
  );
}
