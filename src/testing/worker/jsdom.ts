// Loads jsdom so that it keeps the real timers. A browser's own work goes on under a test's fake ones, and so must its.
import Module, { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const TIMERS = { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate };
const NAMES = Object.keys(TIMERS).join(', ');

interface Compiling {
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}

let patched = false;

export function loadJsdom(): typeof import('jsdom') {
  const prototype = Module.prototype as unknown as Compiling;
  const compile = prototype._compile;
  if (!patched) {
    patched = true;
    prototype._compile = function (code, file, ...rest) {
      const isJsdoms = /[\\/]jsdom[\\/]lib[\\/]jsdom[\\/]/.test(file);
      if (isJsdoms) Object.assign(this, { timers: TIMERS });
      const bound = isJsdoms ? code.replace(/^"use strict";/, `$& var { ${NAMES} } = module.timers;`) : code;
      return compile.call(this, bound, file, ...rest);
    };
  }
  return require('jsdom') as typeof import('jsdom');
}
