// Loaded before webpack's command. It writes down the configuration that webpack is given, and ends the process.
import Module = require('node:module');
import testimony = require('./testimony.cjs');

interface Compiling {
  exports: unknown;
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}

const files: string[] = [];

function testify(options: unknown): never {
  const configurations = [options].flat().map((one) => {
    const { entry } = one as Record<string, unknown>;
    const names = typeof entry === 'object' && entry && !Array.isArray(entry) ? Object.keys(entry) : ['main'];
    return testimony.written(one, (value, keys) =>
      typeof value === 'function' && keys.at(-1) === 'filename'
        ? { $: 'names', names: Object.fromEntries(names.map((name) => [name, value({ chunk: { name } })])) }
        : undefined,
    );
  });
  return testimony.testify(configurations, files);
}

const prototype = Module.prototype as unknown as Compiling;
const compile = prototype._compile;
prototype._compile = function (code, file, ...rest) {
  if (!/[\\/]node_modules[\\/]/.test(file)) files.push(file);
  const result = compile.call(this, code, file, ...rest);
  if (/[\\/]webpack[\\/]lib[\\/]webpack\.js$/.test(file)) {
    // Version 4 has its plugins on the function itself.
    this.exports = new Proxy(this.exports as () => unknown, { apply: (_target, _self, [options]) => testify(options) });
  }
  return result;
};
