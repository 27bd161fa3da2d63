// What a script finds around it: a network that only takes notes, the same chance and time, and elements on demand.
import type { DOMWindow } from 'jsdom';
import type { Site } from './site.js';

type Note = (line: string) => void;

/** Only the build's own files are answered. */
export function noteRequests(window: DOMWindow, site: Site, note: Note): void {
  const absolute = (url: unknown): string => new URL(String(url), window.document.baseURI).href;
  const ask = (manner: string, url: unknown): void =>
    note(`${manner} ${site.identify(String(url), window.document.baseURI) ?? absolute(url)}`);
  const connection = (kind: string): unknown =>
    class extends window.EventTarget {
      readonly port = this;
      constructor(url: unknown) {
        super();
        ask(kind, String(url).startsWith('blob:') ? 'blob:' : url);
      }
      send(): void {}
      postMessage(): void {}
      start(): void {}
      close(): void {}
      terminate(): void {}
    };
  Object.assign(
    window,
    Object.fromEntries(['WebSocket', 'EventSource', 'Worker', 'SharedWorker'].map((kind) => [kind, connection(kind)])),
    {
      ...{ Request, Response, Headers, TextEncoder, TextDecoder, structuredClone },
      fetch(input: unknown, options?: RequestInit): Promise<Response> {
        const url = input instanceof Request ? input.url : input;
        // Vite fetches its chunks ahead where a browser does not preload them.
        if (!/\.m?js$/.test(absolute(url)) || !site.isBuilt(absolute(url))) {
          ask(options?.method?.toUpperCase() ?? 'GET', url);
        }
        const contents = site.read(absolute(url));
        return new Promise((resolve) => contents && resolve(new Response(new Uint8Array(contents))));
      },
    },
  );
  Object.assign(window.XMLHttpRequest.prototype, {
    open: (method: string, url: unknown) => ask(method.toUpperCase(), url),
    send() {},
    setRequestHeader() {},
  });
  Object.assign(window.navigator, { sendBeacon: (url: unknown) => (ask('POST', url), true) });
}

export function fixChance(window: DOMWindow): void {
  // Not one number, since some libraries draw until they differ.
  let drawn = 0;
  const next = (): number => (++drawn * 0.6180339887) % 1;
  (window.Math as Math).random = next;
  Object.assign(window.crypto, {
    getRandomValues: (array: Uint8Array) => (
      array.forEach((_item, index) => (array[index] = Math.floor(next() * 256))),
      array
    ),
    randomUUID: () => `00000000-0000-4000-8000-${String(++drawn).padStart(12, '0')}`,
  });
}

/** `onMissing` hears of each element that is looked for in vain. If it says so, the element is made. */
export function furnish({ document }: DOMWindow, onMissing: () => boolean): void {
  const [byId, bySelector] = [document.getElementById.bind(document), document.querySelector.bind(document)];
  const make = (selector: string): Element | null => {
    const [, tag, id, names] = /^([a-z][\w-]*)?(?:#([\w-]+))?((?:\.[\w-]+)*)$/.exec(selector) ?? [];
    if (names === undefined || /^(script|style|link|base|meta)$/.test(tag ?? '') || !onMissing()) return null;
    const element = Object.assign(
      document.createElement(tag ?? 'div'),
      id && { id },
      names && { className: names.slice(1).replaceAll('.', ' ') },
    );
    return document.body.appendChild(element);
  };
  Object.assign(document, {
    getElementById: (id: string) => byId(id) ?? make(`#${id}`),
    querySelector: (selector: string) => bySelector(selector) ?? make(selector),
  });
}

/** A notebook's widget does nothing until it is asked to draw. Its model has no values. */
export async function drawWidget(exports: unknown, { document }: DOMWindow): Promise<void> {
  const { default: widget = exports } = Object(exports) as { default?: unknown };
  const { initialize, render } = Object(widget) as Record<string, unknown>;
  if (typeof render !== 'function') return;
  const methods = ['get', 'set', 'on', 'off', 'send', 'save_changes'];
  const model = Object.fromEntries(methods.map((name) => [name, () => undefined]));
  if (typeof initialize === 'function') await initialize.call(widget, { model });
  await render.call(widget, { model, el: document.body.appendChild(document.createElement('div')) });
}
