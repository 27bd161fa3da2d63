// Node's hooks for ES modules, which ignore NODE_PATH and know no TypeScript.
import fs from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { MessagePort } from 'node:worker_threads';

let modules: readonly string[] = [];
let loaded: MessagePort | undefined;

export const initialize: InitializeHook<{ modules: readonly string[]; loaded: MessagePort }> = (data) => {
  ({ modules, loaded } = data);
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const others = /^[./]|^\w+:/.test(specifier) ? [] : modules.map((folder) => path.join(folder, '..', '_'));
  const { parentURL } = context;
  let failure: unknown;
  for (const parent of [parentURL, ...others.map((file) => pathToFileURL(file).href)]) {
    try {
      return await next(specifier, { ...context, parentURL: parent });
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
};

export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith('file:')) return next(url, context);
  const file = fileURLToPath(url);
  loaded?.postMessage(file);
  if (!/\.[cm]?ts$/.test(file)) return next(url, context);
  const { code } = await (await import('esbuild')).transform(fs.readFileSync(file), { loader: 'ts' });
  return { source: code, format: /^(import|export)\b/m.test(code) ? 'module' : 'commonjs', shortCircuit: true };
};
