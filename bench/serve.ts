// The edit loop on a page that Python serves: `serve --proxy` beside Vite's server, in Chromium.
import assert from 'node:assert';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, Page } from 'playwright-core';
import { launch } from '../test/support/browser.js';
import { freePort } from '../test/support/serving.js';
import { CLI, PYTHON } from '../test/support/tools.js';
import { until, Workspace } from '../test/support/workspace.js';
import { App, FEATURES, NODE } from './app-copy.js';
import { median, type Target } from './measure.js';

const EDITED = 'shop/f3/list.tsx';
const pageWith = (tags: string): string => `<!doctype html><link rel="icon" href="data:,"><div id="home"></div>${tags}
<script>
window.shown = (selector) => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error(selector + ' never came')), 60000);
  const look = () => document.querySelector(selector) && resolve(Date.now());
  look() ?? new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
});
</script><script type="module">start(document.getElementById('home'))</script>`;
const viteTags = (origin: string): string => `<script type="module">
import { injectIntoGlobalHook } from '${origin}/@react-refresh';
injectIntoGlobalHook(window);
Object.assign(window, { $RefreshReg$() {}, $RefreshSig$: () => (type) => type });
</script><script type="module" src="${origin}/@vite/client"></script><script type="module" src="${origin}/shop/main.tsx"></script>`;

/** A connection would not do: Vite tries its port with a server that answers nothing. */
const answers = (url: string): Promise<boolean> =>
  fetch(url, { signal: AbortSignal.timeout(5000) }).then(
    () => true,
    () => false,
  );

/** One tool's server, and a browser's page on it. Each step gives its seconds. */
class Loop {
  private run: ReturnType<Workspace['spawn']>;
  private page: Page;
  private edits = 0;

  constructor(
    private readonly app: App,
    private readonly args: string[],
    private readonly client: string,
    private readonly url: string,
  ) {}

  async start(browser: Browser): Promise<number> {
    this.page = await browser.newPage();
    const started = Date.now();
    this.run = this.app.ws.spawn(NODE, this.args);
    await until(
      () => answers(this.client),
      () => this.run.output,
    );
    await this.page.goto(this.url, { timeout: 300_000 });
    return this.since(started, `ul.f${this.app.features - 1}`);
  }

  async reload(): Promise<number> {
    const started = Date.now();
    await this.page.reload();
    return this.since(started, `ul.f${this.app.features - 1}`);
  }

  /** Throws if the page has reloaded to show it. */
  async edit(): Promise<number> {
    const { page, app } = this;
    const title = `title="${++this.edits}.${Date.now()}"`;
    await page.evaluate(`void (window.next = shown('[${title}]'))`);
    const source = app.ws.read(EDITED).replace(/<ul (title="[^"]*" )?/, `<ul ${title} `);
    const started = Date.now();
    app.ws.write({ [EDITED]: source });
    const shown = await page.evaluate<number>('window.next');
    assert.ok(shown >= started);
    return (shown - started) / 1000;
  }

  megabytes(): number {
    return Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${this.run.child.pid}/status`, 'utf8'))?.[1]) / 1024;
  }

  async stop(): Promise<void> {
    await this.page.close();
    this.run.child.kill('SIGINT');
    await this.run.ended;
  }

  private async since(started: number, selector: string): Promise<number> {
    return ((await this.page.evaluate<number>(`shown('${selector}')`)) - started) / 1000;
  }
}

async function inTurn<T>(count: number, pause: number, step: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < count) results.push(await sleep(pause).then(step));
  return results;
}

export async function benchServe(runs: number): Promise<Target[]> {
  const [sitePort, ourPort, vitePort] = [await freePort(), await freePort(), await freePort()];
  const site = new Workspace({
    'ours.html': pageWith(
      '<link rel="stylesheet" href="/static/shop.css"><script type="module" src="/static/shop.js"></script>',
    ),
    'vite.html': pageWith(viteTags(`http://127.0.0.1:${vitePort}`)),
  });
  const [peer, usual, large] = [new App(true), new App(false), new App(false, 10 * FEATURES)];
  peer.ws.write({
    'serve.config.js': `import react from '@vitejs/plugin-react';
export default { plugins: [react()], optimizeDeps: { entries: ['shop/main.tsx'] }, server: { host: '127.0.0.1', port: ${vitePort} } };`,
  });
  const ours = (app: App, bundler: string): Loop => {
    const args = [CLI, 'serve', '--bundler', bundler, '--proxy', String(sitePort), '--port', String(ourPort)];
    return new Loop(
      app,
      args,
      `http://127.0.0.1:${ourPort}/__wheelpack__/client.js`,
      `http://127.0.0.1:${ourPort}/ours.html`,
    );
  };
  const viteArgs = ['node_modules/vite/bin/vite.js', '--config', 'serve.config.js'];
  const loops = {
    rspack: ours(usual, 'rspack'),
    Vite: new Loop(
      peer,
      viteArgs,
      `http://127.0.0.1:${vitePort}/@vite/client`,
      `http://127.0.0.1:${sitePort}/vite.html`,
    ),
    webpack: ours(usual, 'webpack'),
    'rspack, ten times the features': ours(large, 'rspack'),
  };
  const python = site.spawn(PYTHON, ['-m', 'http.server', '--bind', '127.0.0.1', String(sitePort)]);
  const browser = await launch();
  return compare(loops, browser, runs).finally(() => (python.child.kill(), browser.close()));
}

async function compare(loops: Record<string, Loop>, browser: Browser, runs: number): Promise<Target[]> {
  const samples = Object.entries(loops).map(([name, loop]) => ({ name, loop, start: [], edit: [], reload: [] }));
  // The first round fills the caches, and does not count.
  for (let round = 0; round <= runs; round++) {
    for (const { loop, ...own } of round > 1 ? samples.slice(0, 2) : samples) {
      const start = await loop.start(browser);
      if (round > 0) {
        own.start.push(start);
        own.reload.push(...(await inTurn(3, 1000, () => loop.reload())));
        own.edit.push(...(await inTurn(7, 1000, () => loop.edit())));
      }
      await loop.stop();
    }
  }
  console.log('\n| seconds | save to changed page | start to first page | full reload |\n|---|--:|--:|--:|');
  const [ours, vite, , tenTimes] = samples.map(({ name, ...own }) => {
    const [edit, start, reload] = [own.edit, own.start, own.reload].map(median);
    console.log(`| ${name} | ${edit.toFixed(3)} | ${start.toFixed(2)} | ${reload.toFixed(2)} |`);
    return { edit, start, reload };
  });

  const [{ loop }] = samples;
  await loop.start(browser);
  const sizes = await inTurn(200, 100, () => loop.edit().then(() => loop.megabytes())).finally(() => loop.stop());
  const [early, late] = [median(sizes.slice(20, 60)), median(sizes.slice(-40))];
  console.log(`\nMemory with rspack: ${early.toFixed(0)} MB in edits 21 to 60, ${late.toFixed(0)} MB in 161 to 200.`);
  return [
    ['save to changed page, to Vite', ours.edit, vite.edit, 3],
    ['start to first page, to Vite', ours.start, vite.start, 0.7],
    ['full reload, to Vite', ours.reload, vite.reload, 0.5],
    ['save to changed page at ten times the features, to Vite at one', tenTimes.edit, vite.edit, 10],
    ['memory after 200 edits, to that after 20', late, early, 1.1],
  ];
}
