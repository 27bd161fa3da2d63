import { expect } from 'chai';
import { visit } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { colourOf, freePort, mark, reaches, replaceIn, serving, textOf } from '../support/serving.js';
import { PYTHON } from '../support/tools.js';
import type { Files } from '../support/workspace.js';

const [RED, GREEN, BLUE] = ['rgb(255, 0, 0)', 'rgb(0, 128, 0)', 'rgb(0, 0, 255)'];
const shop = (toml: string, files: Files): Files => ({
  'pyproject.toml': `[project]\nname = "shop"\nversion = "1"\n[tool.wheelpack]\nsources = "web"\nout-dir = "shop/static"\n${toml}`,
  'shop/__init__.py': '',
  ...files,
});

const FRAMEWORKS = {
  'package.json': { dependencies: { react: '^19.0.0', 'react-dom': '^19.0.0', svelte: '5.38.0', vue: '3.5.18' } },
  'web/index.html': `<!doctype html><title>Shop</title><link rel="icon" href="data:,"><link rel="stylesheet" href="./page.css">
<h1>Shop</h1><div id="react"></div><div id="vue"></div><div id="svelte"></div><script type="module" src="./main.tsx"></script>`,
  'web/page.css': 'h1 { color: red }',
  'web/main.tsx': `import { createRoot } from 'react-dom/client';
import { mount } from 'svelte';
import { createApp } from 'vue';
import { Counter } from './Counter';
import Vue from './Counter.vue';
import Svelte from './Counter.svelte';
createRoot(document.getElementById('react')!).render(<Counter />);
createApp(Vue).mount('#vue');
mount(Svelte, { target: document.getElementById('svelte')! });`,
  'web/use-count.ts': `import { useState } from 'react';
export function useCount() { const [n, set] = useState(0); return [n, () => set(n + 1)] as const; }`,
  'web/Counter.tsx': `import { useCount } from './use-count';
export function Counter() { const [n, add] = useCount(); return <button onClick={add}>react {n}</button>; }`,
  'web/Counter.vue': `<script setup lang="ts">
import { ref } from 'vue';
const n = ref<number>(0);
</script>
<template><button @click="n++">vue {{ n as number }}</button></template>
<style scoped>button { color: red }</style>`,
  'web/Counter.svelte': `<script>import Label from './Label.svelte'; let n = $state(0);</script>
<button onclick={() => n++}><Label /> {n}</button><style>button { color: red }</style>`,
  'web/Label.svelte': 'svelte',
};

describeForEachBundler('hot replacement [full]', (workspace, wideOn) => {
  it(`keeps the state of React, Vue and Svelte on an HTML entry, with no proxy${wideOn('webpack')}`, async () => {
    const ws = workspace(
      shop('minify = true\nhash = true\n[tool.wheelpack.artifacts."index.html"]\nentry = "web/index.html"', FRAMEWORKS),
    );
    const { url, stop } = await serving(ws, '');
    await visit(`${url}artifacts/index.html`, async (page, errors) => {
      const loaded = await mark(page);
      const edit = async (file: string, from: string, to: string, expression: string, expected: string) => {
        replaceIn(ws, `web/${file}`, from, to);
        await reaches(page, expression, expected);
        expect(await loaded.stays(), `${file}: ${to}`).to.equal(true);
      };
      expect(errors).to.eql([]);
      for (const name of ['react', 'vue', 'svelte']) await page.click(`#${name} button`);
      await edit('Counter.tsx', 'react {n}', 'React {n}', textOf('#react'), 'React 1');
      await edit('Counter.vue', 'vue {{', 'Vue {{', textOf('#vue'), 'Vue 1');
      await edit('Counter.vue', 'red', 'green', colourOf('#vue button'), GREEN);
      await edit('Label.svelte', 'svelte', 'Svelte', textOf('#svelte'), 'Svelte 1');
      await edit('Counter.svelte', 'red', 'green', colourOf('#svelte button'), GREEN);
      await edit('page.css', 'red', 'blue', colourOf('h1'), BLUE);
      expect(await page.locator('button').allTextContents()).to.eql(['React 1', 'Vue 1', 'Svelte 1']);
      await edit('Counter.svelte', '(0)', '(7)', textOf('#svelte'), 'Svelte 7');
      await edit('Counter.svelte', '(7)', '(8)', textOf('#svelte'), 'Svelte 8');
      await edit('Counter.vue', '(0)', '(7)', textOf('#vue'), 'Vue 7');

      for (const [from, to, place] of [
        ['const n =', 'const n = =', 'web/Counter.vue:3:'],
        ["'vue'", "'./gone'", 'web/Counter.vue:2:'],
      ]) {
        replaceIn(ws, 'web/Counter.vue', from, to);
        expect(await page.getByRole('alert').textContent()).to.contain(place);
        replaceIn(ws, 'web/Counter.vue', to, from);
        await page.getByRole('alert').waitFor({ state: 'detached' });
      }

      // An import of a file that is written only afterwards.
      const worded = ws.read('web/Counter.tsx').replace('React {n}', '{word} {n}');
      ws.write({ 'web/Counter.tsx': worded.replace('export', "import { word } from './word';\nexport") });
      expect(await page.getByRole('alert').textContent()).to.contain('web/Counter.tsx:2');
      ws.write({ 'web/word.ts': "export const word = 'Again';" });
      await page.getByRole('alert').waitFor({ state: 'detached' });
      await reaches(page, textOf('#react'), 'Again 1');
      await edit('word.ts', 'Again', 'More', textOf('#react'), 'More 1');

      replaceIn(ws, 'web/index.html', '<h1>', '<h1>The ');
      await reaches(page, textOf('h1'), 'The Shop');
      await reaches(page, textOf('#react'), 'More 0');
      expect(errors).to.eql([]);
    }).finally(stop);
  });

  for (const format of ['umd', 'esm']) {
    it(`gives import.meta.hot its meaning in ${format}, under a strict policy, and else reloads`, async () => {
      const type = format === 'esm' ? 'module' : 'text/javascript';
      const ws = workspace(
        shop(`format = "${format}"\n[tool.wheelpack.artifacts]\n"js/app.js" = { entry = "web/app.js" }`, {
          'node_modules/sloppy/index.js': 'leaked = 1; exports.one = leaked;',
          'shop/index.html': `<!doctype html><meta http-equiv="content-security-policy" content="default-src 'none'; script-src 'self'; style-src 'nonce-abc'">
<h1>Shop</h1><script nonce="abc" type="${type}" src="/static/js/app.js" integrity="sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU="></script>`,
          'web/app.js': `import './first.css';\nimport './second.css';\nimport './counter.js';\nimport { word } from './word.js';\nimport { fixed } from './fixed.js';
${format === 'umd' ? "import 'sloppy';" : ''}
Object.assign(window, { word, fixed, later: () => import('./later.js') });
new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => (window.heard = data);
import.meta.hot?.accept('./word.js', (module) => (window.word = module.word));`,
          'web/counter.js': `if (import.meta.hot) {
  window.runs = import.meta.hot.data.runs = (import.meta.hot.data.runs ?? 0) + 1;
  import.meta.hot.dispose(() => (window.disposed = 'a'));
  import.meta.hot.accept((next) => (next.refuses ? import.meta.hot.invalidate() : (window.next = next.name)));
}
export const name = 'one', refuses = false;`,
          'web/word.js': "export const word = 'one';",
          'web/fixed.js': "export const fixed = 'one';",
          'web/later.js': "window.late = 'one'; import.meta.hot?.accept();",
          'web/worker.js': "postMessage('one');",
          'web/first.css': 'h1 { color: blue } body { color: blue }',
          'web/second.css': 'h1 { color: red }',
        }),
      );
      const port = await freePort();
      const command = [
        PYTHON,
        '-m',
        'http.server',
        '--bind',
        '127.0.0.1',
        '--directory',
        ws.path('shop'),
        String(port),
      ];
      const { url, stop } = await serving(ws, `--proxy ${port}`, command);
      await visit(url, async (page, errors) => {
        await reaches(page, 'window.heard', 'one');
        await page.evaluate('later().then(() => 0)');
        let loaded = await mark(page);
        const edit = async (file: string, expression: string, expected: unknown, from = 'one', to = 'two') => {
          replaceIn(ws, `web/${file}`, from, to);
          await reaches(page, expression, expected);
          const stays = await loaded.stays();
          loaded = await mark(page);
          return stays;
        };
        const stayed = [
          await edit('word.js', 'word', 'two'),
          await edit('counter.js', '[runs, disposed, next].join()', '2,a,two'),
          await edit('later.js', 'late', 'two'),
          await edit('first.css', colourOf('body'), GREEN, 'body { color: blue', 'body { color: green'),
        ];
        expect([stayed, await page.evaluate(colourOf('h1'))]).to.eql([[true, true, true, true], RED]);
        expect(await edit('app.js', colourOf('h1'), BLUE, "import './second.css';", '')).to.equal(false);
        expect(await edit('counter.js', 'window.marked', undefined, '= false', '= true')).to.equal(false);
        expect(await edit('fixed.js', 'fixed', 'two')).to.equal(false);
        expect(await edit('worker.js', 'window.heard', 'two')).to.equal(false);
        expect(errors).to.eql([]);
      }).finally(stop);
      expect(ws.list('shop/static')).to.eql([]);
      await ws.ok('bundle');
      expect(ws.read('.wheelpack/bundle/js/app.js')).not.to.match(/import\.meta\.hot|hot-update|wheelpack_live/);
    });
  }
});
