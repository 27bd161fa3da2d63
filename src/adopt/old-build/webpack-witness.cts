// Loaded before webpack's command. It writes down the configuration that webpack is given, and ends the process.
import fs = require('node:fs');
import Module = require('node:module');

type Table = Record<string, unknown>;
interface Compiling {
  exports: unknown;
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}

const DEEPEST = 12;
const files: string[] = [];

/** As JSON can hold it. `names` are the entries', for which a function may give a file name. */
function written(value: unknown, key: string, names: readonly string[], depth: number): unknown {
  const inner = (item: unknown, name: string): unknown => written(item, name, names, depth + 1);
  if (typeof value === 'function' && key === 'filename') {
    return { $: 'names', names: Object.fromEntries(names.map((name) => [name, value({ chunk: { name } })])) };
  }
  if (typeof value === 'function' || depth > DEEPEST) return { $: 'opaque', name: '' };
  if (value === undefined) return { $: 'undefined' };
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof RegExp) return { $: 'pattern', source: value.source, flags: value.flags };
  if (Array.isArray(value)) return value.map((item) => inner(item, ''));
  const table = Object.fromEntries(Object.entries(value).map(([name, item]) => [name, inner(item, name)]));
  const kind = (value as Table).constructor?.name ?? 'Object';
  return kind === 'Object' ? table : { $: 'opaque', name: kind, members: table };
}

function testify(options: unknown): never {
  const configurations = [options].flat().map((one) => {
    const { entry } = one as Table;
    const names = typeof entry === 'object' && entry && !Array.isArray(entry) ? Object.keys(entry) : ['main'];
    return written(one, '', names, 0);
  });
  fs.writeFileSync(process.env.WHEELPACK_TESTIMONY ?? '', JSON.stringify({ configurations, files }));
  process.exit(0);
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
