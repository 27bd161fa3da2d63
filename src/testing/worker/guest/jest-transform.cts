// Jest's transformer: our compiler, then babel-jest, which hoists `jest.mock`, counts coverage, and makes CommonJS
// whose exports `jest.spyOn` can replace.
import crypto = require('node:crypto');
import Module = require('node:module');
import path = require('node:path');
import ask = require('./ask.cjs');
import lookup = require('./lookup.cjs');
import type { Compiled } from './protocol.js' with { 'resolution-mode': 'import' };

interface Options {
  readonly instrument: boolean;
  readonly supportsStaticESM: boolean;
  readonly config: object;
}
interface Transformer {
  process(code: string, file: string, options: Options): unknown;
}
type BabelJest = { createTransformer(options: object): Transformer };

const { order, isInNpm } = lookup;
const compiled = new Map<string, Compiled>();

function compile(code: string, file: string, { supportsStaticESM }: Options): Compiled {
  const key = [file, supportsStaticESM].join();
  const result = compiled.get(key) ?? ask('compile', file, code, supportsStaticESM ? 'jest-esm' : 'jest') ?? { code };
  compiled.set(key, result);
  return result;
}

export = {
  canInstrument: true,
  getCacheKey(code: string, file: string, options: Options): string {
    const own = isInNpm(file) ? code : compile(code, file, options);
    const parts = [own, file, options.instrument, options.supportsStaticESM, order.runner, order.extra.build];
    return crypto.createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
  },
  process(written: string, file: string, options: Options): unknown {
    const { code, jsx } = compile(written, file, options);
    if (isInNpm(file)) return { code };
    const plugins = Module.createRequire(path.join(order.extra.plugins ?? '', 'package.json'));
    const loaded = module.require(
      (JSON.parse(process.env.WHEELPACK_JEST ?? '{}') as { babelJest: string }).babelJest,
    ) as BabelJest & { default?: BabelJest };
    const babel = (loaded.default ?? loaded).createTransformer({
      babelrc: false,
      configFile: false,
      sourceType: 'unambiguous',
      plugins: [
        ...(jsx ? [[plugins.resolve('@babel/plugin-transform-react-jsx'), jsx]] : []),
        ...(options.supportsStaticESM ? [] : [plugins.resolve('@babel/plugin-transform-modules-commonjs')]),
      ],
    });
    // Coverage leaves out what lies outside this folder, as other packages do.
    const top = path.dirname(file);
    return babel.process(code, file, { ...options, config: { ...options.config, rootDir: top, cwd: top } });
  },
};
