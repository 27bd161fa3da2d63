import { parse } from 'acorn';
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { project, wheel } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

describeForEachBundler('languages [full] [wide: webpack]', (workspace) => {
  it('React with TSX, tested on the artifact with one React', async () => {
    const ws = workspace(
      project('shop', {
        'package.json': { dependencies: { react: '^19.0.0' }, devDependencies: { 'react-dom': '^19.0.0' } },
        'counter.tsx':
          "import { useState } from 'react';\nexport function Counter({ from }: { from: number }) {\n  const [n, set] = useState(from);\n  return <><button onClick={() => set(n + 1)}>{n}</button></>;\n}",
        'counter.test.tsx': `import { act } from 'react';
          import { createRoot } from 'react-dom/client';
          import { Counter } from './counter';
          globalThis.IS_REACT_ACT_ENVIRONMENT = true;
          it('counts', () => {
            const node = document.body.appendChild(document.createElement('div'));
            act(() => createRoot(node).render(<Counter from={4} />));
            act(() => node.querySelector('button').click());
            expect(node.textContent).to.equal('5');
          });`,
      }),
    );
    expect((await ws.ok('artifact')).stdout)
      .to.contain('on shop.js')
      .and.contain('1 passed, 0 failed');
  });

  it('Vue single-file components with TypeScript', async () => {
    const ws = workspace(
      project('shop', {
        'package.json': { dependencies: { vue: '^3.5.0' } },
        'Label.vue': "<template><b>{{ text }}</b></template>\n<script>export default { props: ['text'] };</script>",
        'Counter.vue': `<script setup lang="ts">
          import { ref } from 'vue';
          import Label from './Label.vue';
          const props = defineProps<{ from: number }>();
          const n = ref<number>(props.from);
          </script>
          <template><!-- For developers --><button @click="n++"><Label :text="n" /></button></template>
          <style scoped lang="scss">$c: rgb(1, 2, 3); button { color: $c }</style>`,
        'index.ts': "export { default as Counter } from './Counter.vue';",
        'index.test.ts': `import { createApp, nextTick } from 'vue';
          import { Counter } from 'shop';
          it('counts, in scoped style', async () => {
            const node = document.body.appendChild(document.createElement('div'));
            createApp(Counter, { from: 4 }).mount(node);
            node.querySelector('button').click();
            await nextTick();
            const other = document.body.appendChild(document.createElement('button'));
            expect([node.textContent, getComputedStyle(node.firstElementChild).color]).to.eql(['5', 'rgb(1, 2, 3)']);
            expect(getComputedStyle(other).color).not.to.equal('rgb(1, 2, 3)');
          });`,
      }),
    );
    expect((await ws.ok('artifact')).stdout).to.contain('1 passed, 0 failed');
    await ws.ok('artifact --minify --no-test');
    expect(
      ws
        .list('dist')
        .filter((name) => name.endsWith('.js'))
        .map((name) => ws.read(`dist/${name}`))
        .join(),
    )
      .to.contain('data-v-')
      .and.not.contain('For developers');
    ws.write({ 'src/shop/Label.vue': '\n<template><b></template>' });
    expect(await ws.fails('bundle')).to.contain('shop: src/shop/Label.vue:2');
  });

  it("decorators, paths and JSX follow each package's own tsconfig", async () => {
    const decorated =
      'const seen = [];\nconst note = (...args) => { seen.push(args.length); };\nclass A { @note method() {} }\nexport { seen };';
    const ws = workspace({
      'tsconfig.json':
        '{ // Comments are allowed here.\n "extends": "./.wheelpack/tsconfig.paths.json", "compilerOptions": { "experimentalDecorators": true, "jsx": "react", "jsxFactory": "make", "paths": { "@/*": ["./src/shop/lib/*"] }, } }',
      ...project(
        'shop',
        {
          'a.ts': decorated,
          'lib/make.ts': 'export const make = (tag: string) => `shop ${tag}`;',
          'view.tsx': "import { make } from '@/make';\nexport default <p />;",
        },
        { requires: ['base'] },
      ),
    }).install(
      wheel('base', {
        'a.ts': decorated,
        'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
        'make.ts': "export default 'base';",
        'view.ts': "export { default } from '@/make';",
      }),
    );
    await ws.ok('artifact');
    const {
      'shop/a': legacy,
      'base/a': standard,
      'shop/view': view,
      'base/view': other,
    } = ws.evaluate('dist/shop.js', '__calmjs__.modules');
    expect([legacy.seen, standard.seen, view.default, other.default]).to.deep.equal([[3], [2], 'shop p', 'base']);
  });

  it('--target lowers our modules, npm modules and the runtime, and adds no global', async () => {
    const ws = workspace({
      ...project('shop', {
        'a.js': "export const n = require('modern')?.n ?? 0;\nexport async function f() { return { ...{ n } }; }",
      }),
      'node_modules/modern/index.js': 'class A { n = 2 ** 3; }\nmodule.exports = new A();',
    });
    await ws.ok('artifact --target es2015');
    parse(ws.read('dist/shop.js'), { ecmaVersion: 2015 });
    expect(ws.evaluate('dist/shop.js', "[__calmjs__.require('shop/a').n, Object.keys(globalThis)]")).to.deep.equal([
      8,
      ['__calmjs__'],
    ]);
    expect(await ws.fails('bundle --target es5')).to.match(/src\/shop\/a\.js:1[^]*--babel/);
    expect(await ws.fails('bundle --target netscape4', 2)).to.contain('--target');
    ws.write({ 'src/shop/a.js': 'exports.n = 1;' });
    await ws.ok('artifact --target es5');
    parse(ws.read('dist/shop.js'), { ecmaVersion: 5 });
  });
});

describe('types and Babel [full]', () => {
  it('--typecheck follows ids into other Python packages, as the fragment lets an editor do', async () => {
    const good =
      "import { twice } from 'base/maths';\nimport text from './a.txt';\nexport const n: number = twice(text.length);";
    const ws = new Workspace(
      project(
        'shop',
        { 'a.ts': good, 'a.txt': '', 'a.test.ts': "it('x', function () { this.timeout(1); expect(1).to.equal(1); });" },
        { requires: ['base'] },
      ),
    );
    ws.install(wheel('base', { 'maths.ts': 'export const twice = (n: number) => 2 * n;' }));
    await ws.ok('bundle --typecheck');
    ws.write({ 'tsconfig.json': { extends: './.wheelpack/tsconfig.paths.json', include: ['src'] } });
    await ws.exec(process.execPath, [`${ROOT}/node_modules/typescript/bin/tsc`]);
    ws.write({ 'src/shop/a.ts': good.replace('text.length', 'text') });
    await ws.ok('bundle');
    expect(await ws.fails('bundle --typecheck')).to.match(/shop: src\/shop\/a\.ts:3:32\n.*'string' is not assignable/);
  });

  it('a tsconfig that extends the fragment gives the same build before and after the fragment exists', async () => {
    const view = 'const React = { createElement: (tag: string) => tag };\nexport default <p />;';
    const ws = new Workspace({
      'tsconfig.json': { extends: './.wheelpack/tsconfig.paths.json' },
      ...project('shop', { 'view.tsx': view }),
    });
    for (const out of ['first', 'second']) await ws.ok(`artifact --out ${out}`);
    expect(ws.snapshot('second')).to.deep.equal(ws.snapshot('first'));
  });

  it("--babel applies the project's configuration, and only on request", async () => {
    const plugin =
      'module.exports = { plugins: [() => ({ visitor: { StringLiteral(path) { path.node.value = path.node.value.toUpperCase(); } } })] };';
    const ws = new Workspace(project('shop', { 'a.ts': "export const word: string = 'quiet';" }));
    expect(await ws.fails('bundle --babel')).to.contain('no Babel configuration');
    ws.write({ 'babel.config.cjs': plugin });
    for (const [flags, word] of [
      ['', 'quiet'],
      ['--babel', 'QUIET'],
    ]) {
      await ws.ok(`artifact ${flags}`);
      expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').word")).to.equal(word);
    }
  });
});
