// Loads one build's script or page in a window of its own, and says what it did there.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { types } from 'node:util';
import { JSDOM, VirtualConsole, type DOMWindow } from 'jsdom';
import sinon from 'sinon';
import { fillGaps } from '../../../testing/worker/dom-gaps.js';
import { describeError, describeNode, describeValue, isScript } from './describe.js';
import type { Sight, Visit } from './protocol.js';
import { ScriptRunner } from './scripts.js';
import { ORIGIN, Site } from './site.js';
import { standIn } from './stand-in.js';
import { drawWidget, fixChance, furnish, noteRequests } from './surroundings.js';

const OF_BUNDLERS = /^(webpackChunk|webpackJsonp|rspackChunk|wheelpack)/;
const WHEN_READY = /(^|\.)(\$|jQuery|ready)$/;
const TIMERS = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'requestAnimationFrame',
  'cancelAnimationFrame',
  'Date',
  'performance',
] as const;
/** Two seconds of the page's time. */
const [STEPS, STEP_MS] = [20, 100];

export interface Situation {
  readonly format: string;
  readonly standIns: readonly string[];
  /** The elements that it looks for are made. */
  readonly furnished?: boolean;
  readonly inline?: boolean;
}

export class Visitor {
  /** Whether it looked for an element that was not there. */
  missedElements = false;
  private readonly sight: Sight = {
    errors: [],
    globals: [],
    exports: [],
    requests: [],
    calls: [],
    console: [],
    storage: [],
    DOM: [],
    sheets: [],
  };
  private readonly site: Site;
  private readonly window: DOMWindow;
  private readonly runner: ScriptRunner;
  private readonly started = new WeakSet<Element>();
  private readonly added = new Map<string, unknown>();
  private readonly isPage: boolean;
  private exports: unknown;

  constructor(
    private readonly visit: Visit,
    private readonly situation: Situation,
  ) {
    const site = (this.site = new Site(visit.mount));
    const [first = ''] = visit.files;
    this.isPage = first.endsWith('.html');
    const url = this.isPage ? site.urlOf(first) : `${ORIGIN}/some/page/`;
    const virtualConsole = new VirtualConsole();
    for (const level of ['log', 'info', 'warn', 'error'] as const) {
      virtualConsole.on(level, (said: unknown) =>
        this.sight.console.push(`${level} ${typeof said === 'string' ? said.split('\n')[0] : typeof said}`),
      );
    }
    const dom = new JSDOM(this.isPage ? site.read(url) : '<!doctype html>', {
      url,
      virtualConsole,
      runScripts: 'outside-only',
      pretendToBeVisual: true,
    });
    const window = (this.window = dom.window);
    const request = (line: string): void => void this.sight.requests.push(line);
    const supply = (name: string): unknown =>
      standIn(name, { onSet: (member, value) => this.added.set(member, value), onCall: this.called });
    this.runner = new ScriptRunner({ window, context: dom.getInternalVMContext(), site, request, standIn: supply });
    fillGaps(window);
    fixChance(window);
    noteRequests(window, site, request);
    furnish(window, () => ((this.missedElements = true), situation.furnished === true));
    for (const name of situation.standIns) window[name] ??= supply(name);
    if (situation.format === 'cjs') {
      const module = { exports: {} };
      Object.assign(window, { module, exports: module.exports, require: supply });
    }
    window.addEventListener('error', (event) => this.fail(event.error ?? event.message));
  }

  async look(): Promise<Sight> {
    const { window, site, situation } = this;
    const { document } = window;
    const clock = sinon
      .createSandbox()
      .useFakeTimers({ global: window, now: Date.UTC(2024, 0, 1), toFake: [...TIMERS] } as object);
    const before = new Set(Object.getOwnPropertyNames(window));
    process.on('unhandledRejection', this.fail);
    for (const url of this.isPage ? [] : this.visit.files.map((name) => site.urlOf(name))) {
      if (url.endsWith('.css')) {
        document.head.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href: url }));
        continue;
      }
      const source = situation.inline ? { textContent: site.read(url)?.toString() } : { src: url };
      document.body.append(
        Object.assign(document.createElement('script'), source, situation.format === 'esm' && { type: 'module' }),
      );
    }
    for (let step = 0; step < STEPS; step++) {
      await this.loadNew();
      if (step === 0) document.dispatchEvent(new window.Event('DOMContentLoaded', { bubbles: true }));
      if (step === 1) window.dispatchEvent(new window.Event('load'));
      if (step === 2) void drawWidget(this.exports, window).catch(this.fail);
      await clock.tickAsync(STEP_MS).catch(this.fail);
    }
    process.off('unhandledRejection', this.fail);
    const sight = await this.describe(before);
    window.close();
    return sight;
  }

  /** Waits until jsdom's own events are over, so that each script gets them once, after it has run. */
  async ready(): Promise<this> {
    while (this.window.document.readyState !== 'complete') await nextTurn();
    await nextTurn();
    return this;
  }

  private readonly fail = (error: unknown): void => void this.sight.errors.push(describeError(error));

  private readonly identify = (text: string): string => this.site.identify(text, this.window.document.baseURI) ?? text;

  private readonly called = (name: string, args: readonly unknown[]): void => {
    const [first] = args;
    if (WHEN_READY.test(name) && typeof first === 'function') this.window.setTimeout(() => first(this.window.jQuery));
    // Only texts count: a minifier may drop a call whose result is unused, such as that of React.createContext().
    const given = args.flatMap((one, index) => describeValue(`${name}: ${index + 1}`, one, this.identify, 1));
    this.sight.calls.push(...given.filter((line) => line.endsWith('"')));
  };

  private async loadNew(): Promise<void> {
    const isLate = (element: Element): number => Number(element.matches('[type=module], [defer]'));
    const elements = [
      ...this.window.document.querySelectorAll<HTMLScriptElement | HTMLLinkElement>(
        'script:not([nomodule]), link[rel~=stylesheet]',
      ),
    ];
    for (const element of elements.sort((a, b) => isLate(a) - isLate(b))) {
      if (this.started.has(element) || (element.localName === 'script' && !isScript(element))) continue;
      this.started.add(element);
      const url = 'src' in element ? element.src : element.href;
      const text = url === '' ? element.textContent : this.site.read(url)?.toString();
      if (url !== '' && !this.site.isBuilt(url)) this.sight.requests.push(`${element.localName} ${url}`);
      if (text !== undefined && isScript(element)) await this.run(element, text);
      if (url !== '') element.dispatchEvent(new this.window.Event(text === undefined ? 'error' : 'load'));
    }
  }

  private async run(element: HTMLScriptElement, code: string): Promise<void> {
    const url = element.src || this.window.location.href;
    try {
      if (element.type !== 'module') return this.runner.runClassic(code, url, element);
      // One that waits at its top level for the network would never end.
      const ran = this.runner
        .runModule(code, url, !element.src)
        .then((exports) => void (this.exports = exports), this.fail);
      await Promise.race([ran, nextTurn()]);
    } catch (error) {
      this.fail(error);
    }
  }

  private async describe(before: ReadonlySet<string>): Promise<Sight> {
    const { window, site, sight, identify } = this;
    const { document, localStorage, sessionStorage } = window;
    const names = Object.getOwnPropertyNames(window).filter((name) => !before.has(name) && !OF_BUNDLERS.test(name));
    for (const [name, value] of [...names.map((one) => [one, window[one] as unknown] as const), ...this.added]) {
      sight.globals.push(...describeValue(name, await settled(value), identify));
    }
    const exports = this.situation.format === 'cjs' ? (window.module as { exports: unknown }).exports : this.exports;
    if (!this.isPage && exports !== undefined) sight.exports = describeValue('exports', exports, identify);
    sight.storage = describeValue(
      'storage',
      { local: { ...localStorage }, session: { ...sessionStorage }, cookie: document.cookie },
      identify,
    );
    sight.DOM = describeNode(document.documentElement, identify);
    for (const element of sheetsIn(document)) {
      // Libraries such as Emotion add rules and no text.
      const css = element.href
        ? site.read(element.href)?.toString()
        : element.textContent || [...(element.sheet?.cssRules ?? [])].map(({ cssText }) => cssText).join('\n');
      sight.sheets.push({
        css: element.media ? `@media ${element.media}{${css ?? ''}}` : (css ?? ''),
        url: element.href || document.baseURI,
      });
    }
    const distinct = (lines: readonly string[]): string[] => [...new Set(lines)].sort();
    return {
      ...sight,
      globals: sight.globals.sort(),
      requests: distinct(sight.requests),
      calls: distinct(sight.calls),
    };
  }
}

function sheetsIn(root: ParentNode): HTMLLinkElement[] {
  return [...root.querySelectorAll<HTMLLinkElement>('*')].flatMap((element) =>
    element.matches('style, link[rel~=stylesheet]') ? element : element.shadowRoot ? sheetsIn(element.shadowRoot) : [],
  );
}

async function settled(value: unknown): Promise<unknown> {
  if (!types.isPromise(value)) return value;
  return Promise.race([
    value.then(
      (result) => ({ result }),
      (error) => ({ rejected: describeError(error) }),
    ),
    nextTurn('a promise that waits'),
  ]);
}
