// Preloaded into the process of each node:test file.
import { createRequire, register } from 'node:module';
import ask from './ask.cjs';
import lookup from './lookup.cjs';
import './require-hooks.cjs';

const { order } = lookup;
// The process that starts the others gets this too.
if (process.env.NODE_TEST_CONTEXT) {
  register('./import-hooks.js', import.meta.url);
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
