// A script as an artifact would have it, less what each runner does by itself.
import { pathToFileURL } from 'node:url';
import type { TransformOptions } from 'esbuild';
import type { Inputs } from '../../bundle/engine/bundler-job.js';
import type { SourceFile } from '../../catalog/model.js';
import { literal } from '../../support/values/js-literal.js';
import { transpileForRunner } from '../../transpile/transpile.js';
import type { Compiled, Dialect } from '../worker/guest/protocol.js';

/** The global that stands for `import.meta.env` where the runner has none. */
export const META_ENV = '__wheelpack_env__';
const IS_MODULE = /^\s*(import\s*[\w{*"']|export\s*[{*]|export\s+\w)/m;
/** No runner knows AMD. */
const DEFINE = `var define = function () { var a = [].slice.call(arguments), f = a.pop(), own = { require: require, exports: exports, module: module }, ids = Array.isArray(a[a.length - 1]) ? a.pop() : Object.keys(own), value = typeof f === 'function' ? f.apply(exports, ids.map(function (id) { return own[id] || require(id); })) : f; if (value !== undefined) module.exports = value; };`;

export async function compileForRunner(
  text: string,
  file: string,
  source: SourceFile,
  dialect: Dialect,
  { catalog, context }: Inputs,
): Promise<Compiled> {
  const isModule = IS_MODULE.test(text);
  const isInNpm = /[\\/]node_modules[\\/]/.test(file);
  const toCommonJs = dialect === 'jest' || dialect === 'commonjs';
  let jsx: object | undefined;
  const adjust = (options: TransformOptions): TransformOptions => {
    // Babel must see JSX as written, or it takes what that compiles to for a variable that a mock may not use.
    const keepsJsx = dialect.startsWith('jest') && !isInNpm && options.loader !== 'ts';
    if (keepsJsx) {
      jsx =
        options.jsx === 'automatic'
          ? { runtime: 'automatic', importSource: options.jsxImportSource }
          : { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragment };
    }
    return {
      ...options,
      sourcefile: file,
      target: `node${process.versions.node}`,
      ...(dialect === 'names' && { loader: 'jsx' }),
      ...((keepsJsx || dialect === 'names') && { jsx: 'preserve' }),
      ...(isModule && toCommonJs && (dialect === 'commonjs' || isInNpm) && { format: 'cjs', platform: 'node' }),
      ...(!isModule && /^\s*define\s*\(/m.test(text) && { banner: DEFINE }),
      supported: {
        ...options.supported,
        ...(dialect === 'jest' && { 'dynamic-import': false, 'export-star-as': false }),
      },
      define: {
        ...(dialect !== 'names' && dialect !== 'vite' && { 'import.meta.env': META_ENV }),
        ...(toCommonJs && { 'import.meta.url': literal(pathToFileURL(file).href) }),
        ...options.define,
      },
    };
  };
  return { code: await transpileForRunner(text, source, catalog, context, adjust), jsx };
}
