// Runs in a Vitest worker before each test file, outside Vite.
import { createRequire } from 'node:module';
import ask from './ask.cjs';
import lookup from './lookup.cjs';
import hookRequire from './require-hooks.cjs';

hookRequire();

const { order } = lookup;
const load = createRequire(import.meta.url);

export function prepareFile(afterAll: (work: () => void) => void): void {
  delete load.cache[order.globals];
  load(order.globals);
  if (!order.coverage) return;
  afterAll(() => {
    const counts =
      (globalThis as { __coverage__?: Record<string, Record<'s' | 'f' | 'b', Record<string, number | number[]>>> })
        .__coverage__ ?? {};
    ask('counted', counts);
    // The next file may share this worker.
    for (const table of Object.values(counts).flatMap(({ s, f, b }) => [s, f, b])) {
      for (const [key, value] of Object.entries(table)) table[key] = Array.isArray(value) ? value.fill(0) : 0;
    }
  });
}
