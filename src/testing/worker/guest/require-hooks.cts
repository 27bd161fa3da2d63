// Gives Node's own `require` our ids and our compiler.
import Module = require('node:module');
import path = require('node:path');
import ask = require('./ask.cjs');
import lookup = require('./lookup.cjs');

interface Loading {
  readonly filename?: string;
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}
interface Internals {
  _resolveFilename(request: string, parent: Loading | undefined, isMain: boolean, options?: object): string;
  prototype: Loading;
}

const { isInNpm, lookUp, firstOf } = lookup;
const internals = Module as unknown as Internals;

/** `beforeImport` is called before any code runs that may use `import()`. */
export = function hookRequire(beforeImport?: () => void): void {
  const resolve = internals._resolveFilename;
  internals._resolveFilename = (request, parent, isMain, options) => {
    const plainly = (name: string, given = options): string => resolve.call(Module, name, parent, isMain, given);
    if (!parent?.filename || Module.isBuiltin(request) || parent.filename.startsWith(path.dirname(__dirname))) {
      return plainly(request);
    }
    const folder = path.dirname(parent.filename);
    const found = lookUp(request, folder, false);
    if (typeof found === 'string') return found;
    return firstOf(found, folder, (name, from) => (from === folder ? plainly(name) : plainly(name, { paths: [from] })));
  };

  for (const ending of ['.js', '.cjs', '.mjs', '.jsx', '.ts', '.tsx', '.cts', '.mts']) {
    const load = require.extensions[ending] ?? require.extensions['.js'];
    require.extensions[ending] = (module, file): unknown => {
      const compiled = isInNpm(file) ? null : ask('compile', file, '', 'commonjs');
      return compiled ? (module as unknown as Loading)._compile(compiled.code, file, 'commonjs') : load(module, file);
    };
  }

  if (!beforeImport) return;
  const compile = internals.prototype._compile;
  internals.prototype._compile = function (code, ...rest) {
    // JSDoc names types in this way too.
    if (/^(?!\s*(\/?\*|\/\/)).*\bimport\s*\(/m.test(code.includes('import') ? code : '')) beforeImport();
    return compile.call(this, code, ...rest);
  };
};
