// `node load.cjs FOLDER` loads a prebuilt extension as JupyterLab's page would, and prints what it finds as JSON.
// Each package that the page would supply is a stand-in, which takes any use and knows its own name.
import fs = require('node:fs');
import path = require('node:path');
import url = require('node:url');
import jsdom = require('jsdom');

type Module = Record<string, unknown>;
interface Container {
  init(scope: object): Promise<void> | void;
  get(name: string): Promise<() => Module>;
}

function standIn(name: string): unknown {
  const known = new Map<string | symbol, unknown>([
    [Symbol.toPrimitive, () => name],
    [Symbol.iterator, () => [][Symbol.iterator]()],
    ['then', undefined],
  ]);
  return new Proxy(function () {}, {
    get(target, key) {
      if (key === 'prototype') return target.prototype;
      if (!known.has(key)) known.set(key, standIn(`${name}.${String(key)}`));
      return known.get(key);
    },
    set: (_target, key, value) => Boolean(known.set(key, value)),
    apply: () => standIn(`${name}()`),
    construct: () => standIn(`new ${name}`) as object,
  });
}

function describePlugin(plugin: Module): string {
  const names = (tokens: unknown): string => [tokens ?? []].flat().map(String).join();
  const { id, autoStart = false, requires, optional, provides } = plugin;
  return `${String(id)} (autoStart ${String(autoStart)}; requires ${names(requires)}; optional ${names(optional)}; provides ${names(provides)})`;
}

async function load(folder: string): Promise<object> {
  const { name, jupyterlab } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as {
    name: string;
    jupyterlab: { _build: Record<string, string> };
  };
  const { load: entry, ...exposed } = jupyterlab._build;
  const { window } = new jsdom.JSDOM(`<script src="${entry}"></script>`, {
    url: url.pathToFileURL(path.join(folder, 'index.html')).href,
    runScripts: 'dangerously',
    resources: 'usable',
    pretendToBeVisual: true,
    virtualConsole: new jsdom.VirtualConsole(),
    beforeParse: (page) => Object.assign(page, { TextEncoder, TextDecoder, structuredClone }),
  });
  await new Promise((resolve) => window.addEventListener('load', resolve));
  // Only the scripts are wanted, and a stylesheet's @import would be fetched from wherever it says.
  const styles: Element[] = [];
  const append = window.document.head.appendChild.bind(window.document.head);
  window.document.head.appendChild = (node) =>
    node instanceof window.HTMLStyleElement ? (styles.push(node), node) : append(node);

  // The extension offers its own packages first, and all others are then the page's.
  let isOffering = true;
  const ofPage = (key: string | symbol): object => ({
    '0.0.0': { get: () => () => standIn(String(key)), from: 'page' },
  });
  const scope: Record<string | symbol, object> = new Proxy({} as Record<string | symbol, object>, {
    get: (offered, key) => offered[key] ?? (isOffering ? undefined : (offered[key] = ofPage(key))),
    getOwnPropertyDescriptor: (offered, key) =>
      isOffering ? Reflect.getOwnPropertyDescriptor(offered, key) : { configurable: true, value: scope[key] },
  });
  const container = (window._JUPYTERLAB as Record<string, Container>)[name] as Container;
  await container.init(scope);
  isOffering = false;

  const [plugins, exports]: [string[], Record<string, string[]>] = [[], {}];
  for (const [kind, request] of Object.entries(exposed)) {
    const module = (await container.get(request))();
    if (kind === 'style') continue;
    // What is passed on from a stand-in may be a type.
    exports[request] = Object.keys(module).filter((key) => !['undefined', 'function'].includes(typeof module[key]));
    plugins.push(...([module.__esModule ? (module.default ?? []) : module].flat() as Module[]).map(describePlugin));
  }
  return { plugins, exports, styles: styles.map((style) => style.textContent) };
}

load(process.argv[2] ?? '').then(
  (found) => process.stdout.write(JSON.stringify(found), () => process.exit(0)),
  (error: unknown) => process.stderr.write(String(error), () => process.exit(1)),
);
