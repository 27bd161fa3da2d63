import type { Configuration } from 'webpack';
import type { Format } from '../../run/options.js';
import { literal } from '../../support/values/js-literal.js';
import { REGISTRY_GLOBAL } from '../plan/wishes.js';
import type { Main } from './bundler-job.js';

/** What differs from one module format to the next. */
export interface FormatRules {
  /** The runtime file whose `createTable` gives computed requires their modules. */
  readonly table: 'registry' | 'amd';
  /** How the bundler itself leaves a module to its host. Without this, we look it up on the page. */
  readonly externalsType?: 'module' | 'commonjs';
  output(main: Main): NonNullable<Configuration['output']>;
  /** The source of an entry that offers every module. */
  offerAll(main: Main): string;
  /** The source of an entry that runs one module, where requiring it is not enough. */
  run?(id: string): string;
}

const TABLE = "require('@wheelpack/table')";
/** `globalThis` first: a test in Node must not load a DOM just to be asked for `self`. */
export const GLOBAL_OBJECT = "(typeof globalThis === 'object' ? globalThis : self)";

const asRegistry = ({ global }: Main): string =>
  `module.exports = ${global === REGISTRY_GLOBAL ? `${TABLE}.publish(true)` : `{ modules: ${TABLE}.publish(false).modules }`};`;

export const FORMAT_RULES: Record<Format, FormatRules> = {
  umd: {
    table: 'registry',
    output: ({ global, globalExport }) => ({
      library: global
        ? { type: 'umd', name: global.replace(/\[([\w:]+)\]/g, '[\\$1\\]'), umdNamedDefine: true, export: globalExport }
        : undefined,
    }),
    offerAll: asRegistry,
  },
  iife: {
    table: 'registry',
    output: ({ global, globalExport }) => ({
      library: global ? { type: 'global', name: global.split('.'), export: globalExport } : undefined,
    }),
    offerAll: asRegistry,
  },
  amd: {
    table: 'amd',
    output: () => ({}),
    offerAll: () => `${TABLE};`,
    run: (id) =>
      `require('@wheelpack/runtime/amd.js').start([${literal(id)}, require.resolve(${literal(id)}), 1], require.cache);`,
  },
  esm: {
    table: 'registry',
    externalsType: 'module',
    output: () => ({
      module: true,
      library: { type: 'module' },
      chunkFormat: 'module',
      chunkLoading: 'import',
      publicPath: 'auto',
      iife: false,
    }),
    offerAll: () =>
      [
        "import table from '@wheelpack/table';",
        'const registry = table.publish(false), { require: load, modules } = registry;',
        'export { load as require, modules, registry as default };',
      ].join('\n'),
  },
  cjs: {
    table: 'registry',
    externalsType: 'commonjs',
    output: () => ({ library: { type: 'commonjs2' }, chunkFormat: 'commonjs', chunkLoading: 'require' }),
    offerAll: () => `module.exports = ${TABLE}.publish(false);`,
  },
};
