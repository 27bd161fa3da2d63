// Reads a configuration as postcss-load-config does, which could not find plugins that are not beside it.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { importDefault } from './process.js';
import type { PostcssSetup, TailwindPlugin } from './protocol.js';

type Listed = unknown[] | Record<string, unknown>;

interface Written {
  readonly plugins?: Listed;
  readonly parser?: unknown;
  readonly syntax?: unknown;
}

export interface Configuration {
  readonly plugins: unknown[];
  readonly options: object;
}

async function load(request: string, from: string): Promise<unknown> {
  let specifier = request;
  try {
    specifier = pathToFileURL(createRequire(from).resolve(request)).href;
  } catch {
    // It may be offered to `import` alone.
  }
  return importDefault(specifier);
}

async function read(file: string): Promise<unknown> {
  if (/\.[cm]?[jt]s$/.test(file)) return importDefault(pathToFileURL(file).href);
  const text = fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  const value = file.endsWith('.json') ? (JSON.parse(text) as unknown) : (await import('js-yaml')).load(text);
  return path.basename(file) === 'package.json' ? (value as { postcss: unknown }).postcss : value;
}

/** postcss-import looks for npm packages only above the stylesheet, and ours lie in the build folder. */
function withNpmFolders(options: { path?: string | string[] } = {}): object {
  return { ...options, path: [options.path ?? [], process.env.NODE_PATH?.split(path.delimiter) ?? []].flat() };
}

/** Version 3 sees one file, so what it imports must be put in first, as Tailwind's own command does. */
async function tailwindPlugins({ folder, major, configuration }: TailwindPlugin): Promise<unknown[]> {
  const make = async (name: string, options: unknown): Promise<unknown> =>
    ((await load(name, path.join(folder, 'package.json'))) as (options: unknown) => unknown)(options);
  return major < 4
    ? [await make('postcss-import', withNpmFolders()), await make('tailwindcss', configuration)]
    : [await make('@tailwindcss/postcss', { optimize: { minify: false } })];
}

export async function readConfiguration(setup: PostcssSetup, from: string): Promise<Configuration> {
  const { configuration: file = '', mode, tailwind, folder } = setup;
  const exported = file ? await read(file) : {};
  const facts = { env: mode, mode, cwd: folder, file: from, options: {} };
  const written = (await (typeof exported === 'function' ? exported(facts) : exported)) as Written | undefined;
  const { plugins = [], parser, syntax } = written ?? {};
  const named = (value: unknown): unknown => (typeof value === 'string' ? load(value, file) : value);

  const made = tailwind ? await tailwindPlugins(tailwind) : [];
  for (const listed of Array.isArray(plugins) ? plugins : Object.entries(plugins)) {
    const [plugin, given] = Array.isArray(listed) ? (listed as unknown[]) : [listed];
    if (!plugin || given === false) continue;
    const options = plugin === 'postcss-import' ? withNpmFolders({ ...(given as object) }) : given;
    const loaded = await named(plugin);
    const hasOptions = typeof options === 'string' || Object.keys(options ?? {}).length > 0;
    made.push(hasOptions ? (loaded as (options: unknown) => unknown)(options) : loaded);
  }
  return { plugins: made, options: { parser: await named(parser), syntax: await named(syntax) } };
}
