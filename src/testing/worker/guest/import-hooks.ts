// Gives Node's own `import` our ids and our compiler, or with `npmOnly` just the npm packages that we installed.
import { createRequire, isBuiltin, type InitializeHook, type LoadHook, type ResolveHook } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

// To import CommonJS, Node would first start a parser for its exports, in each test file's process.
const require = createRequire(import.meta.url);
const ask = require('./ask.cjs') as typeof import('./ask.cjs');
const { order, isInNpm, lookUp } = require('./lookup.cjs') as typeof import('./lookup.cjs');
const OWN = new URL('../../..', import.meta.url).href;
let npmOnly = false;

export const initialize: InitializeHook<{ npmOnly: boolean } | undefined> = (data) => {
  npmOnly = data?.npmOnly ?? false;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  if (!parentURL?.startsWith('file:') || parentURL.startsWith(OWN) || isBuiltin(specifier)) {
    return next(specifier, context);
  }
  const folder = fileURLToPath(new URL('.', parentURL)).replace(/(?<=.)[\\/]$/, '');
  const elsewhere = [...order.nodeModules, ...order.toolModules].map((modules) => path.dirname(modules));
  const found = npmOnly
    ? [folder, ...elsewhere].map((from) => [specifier, from] as const)
    : lookUp(specifier, folder, true);
  if (typeof found === 'string') return { url: pathToFileURL(found).href, shortCircuit: true };
  let failure: unknown;
  // A bundler adds the ending, and so sources leave it out.
  for (const ending of npmOnly ? [''] : ['', '.js', '/index.js']) {
    for (const [name, from] of found) {
      const parent = from === folder ? parentURL : pathToFileURL(path.join(from, '_')).href;
      try {
        return await next((path.isAbsolute(name) ? pathToFileURL(name).href : name) + ending, {
          ...context,
          parentURL: parent,
        });
      } catch (error) {
        if (failure === undefined || (from === folder && ending === '')) failure = error;
      }
    }
  }
  throw failure;
};

export const load: LoadHook = (url, context, next) => {
  const file = npmOnly || !url.startsWith('file:') || url.startsWith(OWN) ? undefined : fileURLToPath(url);
  const compiled = file === undefined || isInNpm(file) ? null : ask('compile', file, '', 'module');
  if (!compiled) return next(url, context);
  const isCommonJs = !/^(import|export)\b|\bimport\.meta\b/m.test(compiled.code) && !file?.endsWith('.mjs');
  // With no source, `require` loads it, and there is one instance for both ways.
  return isCommonJs
    ? { format: 'commonjs', shortCircuit: true }
    : { format: 'module', source: compiled.code, shortCircuit: true };
};
