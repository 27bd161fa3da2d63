// Preloaded into the process of each node:test file.
import fs from 'node:fs';
import { createRequire, register, syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ONLY_LISTED } from '../../../runtime/testing/protocol.js';
import { refuseToExit } from '../no-exit.js';

const require = createRequire(import.meta.url);
let hasHooks = false;

/** Node runs these hooks in a thread that takes as long to start as the process did, so they wait until they are needed. */
function hookImports(): void {
  if (!hasHooks) register('./import-hooks.js', import.meta.url);
  hasHooks = true;
}

function isInModulePackage(folder: string): boolean {
  const manifest = path.join(folder, 'package.json');
  if (fs.existsSync(manifest)) return /"type"\s*:\s*"module"/.test(fs.readFileSync(manifest, 'utf8'));
  return path.dirname(folder) !== folder && isInModulePackage(path.dirname(folder));
}

/** Node will hand it to `require`. */
function isPlainlyCommonJs(file: string): boolean {
  const fits = file.endsWith('.cjs') || (file.endsWith('.js') && !isInModulePackage(path.dirname(file)));
  return fits && !/\b(import|export)\b|^(\S.*)?\bawait\b|\0/m.test(fs.readFileSync(file, 'utf8'));
}

function stopEachTest(): void {
  const tests = require('node:test') as typeof import('node:test');
  tests.beforeEach(() => {
    throw new Error(ONLY_LISTED);
  });
  for (const hook of ['before', 'after', 'beforeEach', 'afterEach']) Object.assign(tests, { [hook]: () => undefined });
  syncBuiltinESMExports();
}

// The process that starts the others gets this too.
if (process.env.NODE_TEST_CONTEXT) {
  const ask = require('./ask.cjs') as typeof import('./ask.cjs');
  const { order } = require('./lookup.cjs') as typeof import('./lookup.cjs');
  (require('./require-hooks.cjs') as typeof import('./require-hooks.cjs'))(hookImports);
  const hasPreloads = order.setup.length > 0 || process.execArgv.filter((arg) => /^--import\b/.test(arg)).length > 1;
  if (hasPreloads || !isPlainlyCommonJs(process.argv[1] ?? '')) hookImports();
  // Node would take the tests that have ended so far for all.
  if (!order.args.includes('--test-force-exit')) process.exit = refuseToExit;
  if (order.extra.dom) {
    (await import('../dom.js')).installDom(
      () => undefined,
      () => [],
    );
  }
  if (order.lists) stopEachTest();
  require(order.globals);
  for (const file of order.setup) await import(pathToFileURL(file).href);
  if (order.coverage) {
    process.on('exit', () => ask('counted', (globalThis as { __coverage__?: object }).__coverage__ ?? {}));
  }
}
