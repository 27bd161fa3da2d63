// Makes Node's global object a browser window. jsdom is slow to load, so that waits until something uses it.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { DOMWindow } from 'jsdom';

const require = createRequire(import.meta.url);

/** Node has these too, but only jsdom's work with its nodes. */
// prettier-ignore
const REPLACED = [
  'AbortController', 'AbortSignal', 'Blob', 'CustomEvent', 'DOMException', 'Event', 'EventTarget', 'File', 'FormData',
  'MessageEvent', 'Navigator', 'Storage', 'localStorage', 'navigator', 'sessionStorage',
];
/** Fake timers leave this clock alone. */
const { uptime } = process;
const SELF = ['window', 'self', 'top', 'parent', 'frames'];

/** `onLoad` is told how many milliseconds the loading took. */
export function installDom(onLoad: (milliseconds: number) => void): void {
  const root = globalThis as unknown as Record<string, unknown>;
  const listed = JSON.parse(fs.readFileSync(new URL('./dom-globals.json', import.meta.url), 'utf8')) as string[];
  const names = listed.filter((name) => !SELF.includes(name) && (REPLACED.includes(name) || !(name in root)));
  const originals = new Map(names.map((name) => [name, Object.getOwnPropertyDescriptor(root, name)]));
  const define = (name: string, value: unknown): void =>
    void Object.defineProperty(root, name, { value, writable: true, configurable: true });

  let loaded = false;
  const load = (): void => {
    if (loaded) return;
    loaded = true;
    const started = uptime();
    // jsdom and its dependencies must see Node as it is while they load.
    const waiting = names.filter((name) => Object.getOwnPropertyDescriptor(root, name)?.get);
    const self = SELF.map((name) => [name, root[name]] as const);
    for (const name of [...waiting, ...SELF]) {
      const original = originals.get(name);
      if (original) Object.defineProperty(root, name, original);
      else delete root[name];
    }
    const window = createWindow();
    for (const [name, value] of self) define(name, value);
    for (const name of waiting) {
      const value: unknown = window[name];
      if (typeof value === 'function') define(name, /^[A-Z]/.test(name) ? value : value.bind(window));
      else {
        Object.defineProperty(root, name, {
          configurable: true,
          get: () => window[name] as unknown,
          set: (next) => (name.startsWith('on') ? (window[name] = next) : define(name, next)),
        });
      }
    }
    onLoad(1000 * (uptime() - started));
  };

  for (const name of SELF) define(name, root);
  for (const name of names) {
    const set = (value: unknown): void =>
      name.startsWith('on') ? (load(), void (root[name] = value)) : define(name, value);
    Object.defineProperty(root, name, { configurable: true, get: () => (load(), root[name]), set });
  }
}

function createWindow(): DOMWindow {
  const { JSDOM, VirtualConsole } = require('jsdom') as typeof import('jsdom');
  const virtualConsole = new VirtualConsole();
  virtualConsole.on('jsdomError', (error: Error & { type?: string }) => {
    // In a browser an error in an event listener fails the test that is running.
    if (error.type === 'unhandled-exception') process.emit('uncaughtException', error.cause as Error);
    else console.warn(`jsdom: ${error.message}. A real browser may be needed: --browser ChromeHeadless`);
  });
  const { window } = new JSDOM('<!doctype html><html><head></head><body></body></html>', {
    url: 'http://localhost/',
    pretendToBeVisual: true,
    virtualConsole,
  });
  Object.defineProperty(window.document, 'defaultView', { value: globalThis, configurable: true });
  // jsdom knows its objects by a symbol. With the window's, `{ view: window }` is accepted for an event.
  for (const symbol of Object.getOwnPropertySymbols(window).filter(({ description }) => description === 'impl')) {
    Object.defineProperty(globalThis, symbol, { value: Reflect.get(window, symbol) as unknown });
  }
  return window;
}
