// Preloaded into the process of each node:test file.
import { createRequire, register } from 'node:module';
import { refuseToExit } from '../no-exit.js';
import ask from './ask.cjs';
import lookup from './lookup.cjs';
import './require-hooks.cjs';

const { order } = lookup;
// The process that starts the others gets this too.
if (process.env.NODE_TEST_CONTEXT) {
  register('./import-hooks.js', import.meta.url);
  // Node would take the tests that have ended so far for all.
  if (!order.args.includes('--test-force-exit')) process.exit = refuseToExit;
  if (order.extra.dom) {
    (await import('../dom.js')).installDom(
      () => undefined,
      () => [],
    );
  }
  createRequire(import.meta.url)(order.globals);
  const { pathToFileURL } = await import('node:url');
  for (const file of order.setup) await import(pathToFileURL(file).href);
  if (order.coverage) {
    process.on('exit', () => ask('counted', (globalThis as { __coverage__?: object }).__coverage__ ?? {}));
  }
}
