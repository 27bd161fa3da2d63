// Makes Node's global object a browser window. jsdom is slow to load, so that waits until something uses it.
import fs from 'node:fs';
import type { DOMWindow } from 'jsdom';
import { ADDED_GLOBALS, fillGaps } from './dom-gaps.js';
import { bridgeFetch, type Bridged } from './fetch-bridge.js';
import { loadJsdom } from './jsdom.js';

/** Node has these too, but only jsdom's work with its nodes. */
// prettier-ignore
const REPLACED = [
  'AbortController', 'AbortSignal', 'Blob', 'CustomEvent', 'DOMException', 'Event', 'EventTarget', 'File', 'FormData',
  'MessageEvent', 'Navigator', 'Storage', 'localStorage', 'navigator', 'sessionStorage',
];
/** Fake timers leave this clock alone. */
const { uptime } = process;
const SELF = ['window', 'self', 'top', 'parent', 'frames'];

/** `onLoad` is told how many milliseconds the loading took. `assetFolders` gives those of the bundles under test. Gives the function that closes the window. */
export function installDom(onLoad: (milliseconds: number) => void, assetFolders: () => readonly string[]): () => void {
  const root = globalThis as unknown as Record<string, unknown>;
  const listed = JSON.parse(fs.readFileSync(new URL('./dom-globals.json', import.meta.url), 'utf8')) as string[];
  const isNeeded = (name: string): boolean => !SELF.includes(name) && (REPLACED.includes(name) || !(name in root));
  const names = [...new Set([...[...listed, ...ADDED_GLOBALS].filter(isNeeded), 'Request', 'Response'])];
  const originals = new Map(names.map((name) => [name, Object.getOwnPropertyDescriptor(root, name)]));
  const define = (name: string, value: unknown): void =>
    void Object.defineProperty(root, name, { value, writable: true, configurable: true });

  let loaded = false;
  let close: (() => void) | undefined;
  let bridged: Bridged | undefined;
  const { fetch: nodeFetch } = globalThis;
  const load = (): void => {
    if (loaded) return;
    loaded = true;
    const started = uptime();
    // jsdom and its dependencies must see Node as it is while they load.
    const waiting = names.filter((name) => Object.getOwnPropertyDescriptor(root, name)?.get);
    const replaced = names.filter((name) => !waiting.includes(name)).map((name) => [name, root[name]] as const);
    const self = SELF.map((name) => [name, root[name]] as const);
    for (const name of [...names, ...SELF]) {
      const original = originals.get(name);
      if (original) Object.defineProperty(root, name, original);
      else delete root[name];
    }
    const window = createWindow();
    close = window.close.bind(window);
    bridged = bridgeFetch(window, nodeFetch, assetFolders);
    for (const [name, value] of [...self, ...replaced]) define(name, value);
    for (const name of waiting) {
      const value: unknown = window[name];
      if (name === 'Request' || name === 'Response') define(name, bridged[name]);
      else if (typeof value === 'function') define(name, /^[A-Z]/.test(name) ? value : value.bind(window));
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

  // A plain function from the start, since tests stub it.
  define('fetch', function fetch(input: RequestInfo | URL, init?: RequestInit) {
    load();
    return bridged?.fetch(input, init);
  });
  for (const name of SELF) define(name, root);
  for (const name of names) {
    const set = (value: unknown): void =>
      name.startsWith('on') ? (load(), void (root[name] = value)) : define(name, value);
    Object.defineProperty(root, name, { configurable: true, get: () => (load(), root[name]), set });
  }
  return () => close?.();
}

function createWindow(): DOMWindow {
  const { JSDOM, VirtualConsole } = loadJsdom();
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
    Object.defineProperty(globalThis, symbol, { value: Reflect.get(window, symbol) as unknown, configurable: true });
  }
  fillGaps(window);
  return window;
}
