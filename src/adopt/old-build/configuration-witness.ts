// Runs a configuration file of Vite's or Rollup's, writes down what it gives, and ends the process.
// A plugin does not show the options that it was made with, so the calls that would make one are noted in its place.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';
import testimony from './testimony.cjs';

export interface Question {
  readonly file: string;
  /** What a configuration that is a function is called with. */
  readonly given: unknown;
  /** To learn what the function at these keys gives, and not the whole. */
  readonly call?: { readonly keys: readonly string[]; readonly args: readonly unknown[] };
}

const MAKES_PLUGINS = /(^|[/-])(un)?plugins?([/-]|$)|\/(preset-)?vite$|^(vite-tsconfig-paths|svelte-preprocess)$/;
const OF_EACH_FILE = { __dirname: '__own_folder', __filename: '__own_file', 'import.meta': '__own_meta' };

class NotedCall {
  constructor(
    readonly name: string,
    readonly args: readonly unknown[],
  ) {}

  /** Some plugins are lists of plugins. */
  *[Symbol.iterator](): Iterator<NotedCall> {
    yield this;
  }
}

function standIn(name: string): unknown {
  const note = (args: unknown[]): NotedCall => new NotedCall(name, args);
  const self: object = new Proxy(function () {}, {
    get: (_target, key) =>
      typeof key !== 'string' || key === 'then' ? undefined : key === 'default' ? self : standIn(`${name}.${key}`),
    // An import takes a module's own members, and its prototype's.
    getPrototypeOf: () => standIn(name) as object,
    apply: (_target, _self, args) => note(args),
    construct: (_target, args) => note(args),
  });
  return self;
}

const files: string[] = [];

const bundling: Plugin = {
  name: 'witness',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[@\w]([^:]|$)/ }, ({ path: name }) =>
      MAKES_PLUGINS.test(name) ? { path: name, namespace: 'plugin' } : { external: true },
    );
    onLoad({ filter: /^/, namespace: 'plugin' }, ({ path: name }) => ({
      contents: `module.exports = globalThis.__wheelpack_stand_in__(${JSON.stringify(name)});`,
    }));
    onLoad({ filter: /\.([cm]?[jt]s|json)$/ }, ({ path: file }) => {
      if (file.endsWith('.json')) return undefined;
      files.push(file);
      const [dirname, url] = [path.dirname(file), pathToFileURL(file).href];
      const values = [dirname, file, { url, dirname, filename: file }].map((one) => JSON.stringify(one));
      const names = Object.values(OF_EACH_FILE).map((name, index) => `${name} = ${values[index]}`);
      const text = fs.readFileSync(file, 'utf8').replace(/^#!.*/, '');
      return { contents: `const ${names.join(', ')};${text}`, loader: file.endsWith('ts') ? 'ts' : 'js' };
    });
  },
};

/** As Vite loads one: bundled, so that it may be TypeScript or mix the two kinds of module. */
async function exportOf(file: string): Promise<unknown> {
  const outfile = `${file}.wheelpack.mjs`;
  await build({
    ...{ entryPoints: [file], outfile, bundle: true, format: 'esm', platform: 'node', logLevel: 'silent' },
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
    define: OF_EACH_FILE,
    plugins: [bundling],
  });
  try {
    return ((await import(pathToFileURL(outfile).href)) as { default: unknown }).default;
  } finally {
    fs.rmSync(outfile);
  }
}

function special(value: unknown, keys: readonly string[]): unknown {
  if (value instanceof NotedCall) {
    return { $: 'call', name: value.name, args: testimony.written(value.args, ofOptions) };
  }
  return typeof value === 'function' ? { $: 'function', keys } : undefined;
}

function ofOptions(value: unknown, keys: readonly string[]): unknown {
  return value instanceof NotedCall ? special(value, keys) : undefined;
}

Object.assign(globalThis, { __wheelpack_stand_in__: standIn });
const { file, given, call } = JSON.parse(process.argv[2] ?? '') as Question;
try {
  const exported = await exportOf(file);
  const configuration: unknown = await (typeof exported === 'function' ? exported(given) : exported);
  const called = call?.keys.reduce((table, key) => (table as Record<string, unknown>)[key], configuration);
  const answer: unknown = typeof called === 'function' ? called(...(call?.args ?? [])) : configuration;
  testimony.testify(testimony.written(answer, special), files);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
