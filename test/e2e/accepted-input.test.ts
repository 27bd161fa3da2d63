// What Vite, webpack and the compilers themselves accept.
import { expect } from 'chai';
import { scripts } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application, wheel } from '../support/packages.js';
import { resultsOf } from '../support/pages.js';
import { within, Workspace } from '../support/workspace.js';

const ENTRY = 'sources = "front"\nentry = "front/main.js"\nformat = "iife"\nlint = false';

describeForEachBundler('an export that is missing', (workspace) => {
  it('stops the build only where nothing asks for it first', async () => {
    const ws = workspace(
      application(ENTRY, {
        'node_modules/old/package.json': { name: 'old', version: '1.0.0', type: 'module' },
        'node_modules/old/index.js': 'export const major = 1;',
        'node_modules/kit/package.json': { name: 'kit', version: '1.0.0', main: 'index.mjs' },
        'node_modules/kit/index.mjs': `import * as old from 'old'; import { named } from 'old';
          export default ['a' in old ? old.a() : 1, old.b?.() ?? 2, named ? named() : 3, old.major > 1 ? old.c() : 4];`,
        'front/main.js': `import * as old from 'old'; import kit from 'kit';
          const f = old.f;
          globalThis.result = [...kit, typeof old.d === 'function' ? old.d() : 5, typeof f, Object.hasOwn(old, 'g') && old.g()];`,
      }),
    );
    const { stderr } = await ws.ok('artifact --minify');
    expect(ws.evaluate('dist/shop.js', 'result')).to.deep.equal([1, 2, 3, 4, 5, 'undefined', false]);
    expect(stderr.match(/no export named "\w+"/g)).to.deep.equal(['no export named "c"']);

    ws.write({
      'node_modules/kit/index.mjs': "import { called } from 'old'; export default called();",
      'front/own.js': 'export const one = 1;',
      'front/main.js': "import 'kit'; import * as old from 'old'; import { two } from './own.js'; old.e(two || 2);",
    });
    const missing = (await ws.fails('bundle')).replace(/^[^]*?error: /, '').match(/(?<=no export named ")\w+/g);
    expect(missing).to.have.members(['called', 'e', 'two']);
  });
});

describeForEachBundler('composes [full]', (workspace) => {
  it('puts a module on the page once, before all that compose from it', async () => {
    const from = (request: string, rules: string) => `.box { composes: base from "${request}"; ${rules} }`;
    const ws = workspace(
      application(
        ENTRY,
        {
          'node_modules/theme/root.module.css': '.base { top: 9px; left: 9px; right: 9px }',
          ...within('front', {
            'a.module.css': from('kit/base.module.scss', 'top: 1px'),
            'deep/b.module.scss': from('../near.module.css', 'top: 2px'),
            'near.module.css': `@value up: 7px; .base { composes: base from 'kit/base.module.scss'; top: up }`,
            'sizes.css': '@value three: 3px; @value any: (min-width: 1px);',
            'plain.css': '.wide { width: 4px }',
            'c.module.css': `@value three as up, any from './sizes.css'; :export { gap: up }
              .box { composes: base from "theme/root.module.css", wide from './plain.css' } @media any { .box { top: up } }`,
            'main.js': `import a from './a.module.css'; import b from './deep/b.module.scss'; import c from './c.module.css';
              import './near.module.css'; import 'kit/base.module.scss'; import 'theme/root.module.css';
              window.result = [a, b, c].map(({ box, gap }) => {
                const { top, left, right, width } = getComputedStyle(document.body.appendChild(Object.assign(document.createElement('p'), { className: box })));
                return [top, left, right, ...(gap ? [gap, width] : [])].join();
              });`,
          }),
        },
        { requires: ['kit'] },
      ),
    ).install(wheel('kit', { 'base.module.scss': '.base { composes: base from "theme/root.module.css"; left: 8px }' }));
    await ws.ok('artifact');
    await ws.ok('artifact --minify --extract-css --out apart');
    const shown = ['1px,8px,9px', '2px,8px,9px', '3px,9px,9px,3px,4px'];
    expect(
      await resultsOf(ws.root, {
        injected: `<body>${scripts('dist/shop.js')}`,
        apart: `<link rel=stylesheet href=/apart/shop.css><body>${scripts('apart/shop.js')}`,
      }),
    ).to.deep.equal({ injected: shown, apart: shown });
    expect(Object.values(ws.snapshot('dist')).join()).not.to.contain(ws.root);
    ws.write({ 'front/a.module.css': "@value absent from './sizes.css';" });
    expect(await ws.fails('bundle')).to.match(/front\/a\.module\.css\n.*sizes\.css" has no @value absent/);
    ws.write({ 'front/a.module.css': ".box { composes: absent from './near.module.css' }" });
    expect(await ws.fails('bundle')).to.match(/a\.module\.css:1:\d+\n.*"absent" never appears in "near.module.css"/);
  });
});

describe('a tsconfig that only points to others [full]', () => {
  it('leads to the one whose inherited include has the sources', async () => {
    const ws = new Workspace(
      application(ENTRY, {
        'tsconfig.json': { files: [], include: [], references: [{ path: './tools.json' }, { path: './config' }] },
        'tools.json': { include: ['vite.config.ts'] },
        'config/tsconfig.json': { files: [], references: [{ path: '../app.json' }] },
        'app.json': { extends: './config/base.json' },
        'config/base.json': {
          include: ['${configDir}/front/**/*'],
          compilerOptions: { paths: { '@/*': ['${configDir}/front/*'] } },
        },
        'front/price.ts': 'export default 42;',
        'front/main.js': "import price from '@/price';\nglobalThis.result = price;",
      }),
    );
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', 'result')).to.equal(42);
  });
});

describeForEachBundler('components [full]', (workspace) => {
  it("take Vue's props from other files, follow svelte.config.js, and see edits to both", async () => {
    const configuration = (word: string) => `export const word = '${word}';`;
    const ws = workspace(
      application(
        ENTRY,
        {
          'package.json': {
            type: 'module',
            dependencies: { svelte: '5.38.0', vue: '3.5.18' },
            devDependencies: { 'svelte-preprocess': '6.0.3' },
          },
          'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./front/*'] } } },
          'word.js': configuration('first'),
          'svelte.config.js': `import { sveltePreprocess } from 'svelte-preprocess'; import { word } from './word.js';
            export default {
              preprocess: sveltePreprocess({ replace: [[/WORD/g, word]] }),
              compilerOptions: { customElement: true, cssHash: ({ name }) => 'in-' + name },
            };`,
          ...within('front', {
            'near.ts': "import type { Far } from '@/far';\nexport interface Near extends Far { near: string }",
            'far.d.ts': 'export interface Far { far: string }',
            'Badge.vue': `<script setup lang="ts">
              import type { Near } from './near'; import type { Kit } from 'kit/types'; import type { KeepAliveProps } from 'vue';
              defineProps<Near & Kit & Pick<KeepAliveProps, 'max'>>();
              </script><template><b /></template>`,
            'Tag.svelte': `<svelte:options customElement="shop-tag" />
              <script lang="ts">const word: string = 'WORD';</script><i>{word}</i><style>i { top: 1px }</style>`,
            'main.js': `import Badge from './Badge.vue'; import './Tag.svelte';
              const tag = document.body.appendChild(document.createElement('shop-tag'));
              window.result = new Promise((go) => setTimeout(go)).then(() => {
                const inner = tag.shadowRoot.querySelector('i');
                return [Object.keys(Badge.props).sort().join(), inner.textContent, inner.className, getComputedStyle(inner).top];
              });`,
          }),
        },
        { requires: ['kit'] },
      ),
    ).install(wheel('kit', { 'types.ts': 'export type Kit = { kit: string };' }));
    await ws.ok('artifact --out first');
    await ws.write({ 'front/far.d.ts': 'export interface Far { farther: string }' }).ok('artifact --out typed');
    await ws.write({ 'word.js': configuration('second') }).ok('artifact --out worded');
    const pages = ['first', 'typed', 'worded'].map((name) => [name, `<body>${scripts(`${name}/shop.js`)}`]);
    expect(await resultsOf(ws.root, Object.fromEntries(pages))).to.deep.equal({
      first: ['far,kit,max,near', 'first', 'in-Tag', '1px'],
      typed: ['farther,kit,max,near', 'first', 'in-Tag', '1px'],
      worded: ['farther,kit,max,near', 'second', 'in-Tag', '1px'],
    });
    expect(Object.values(ws.snapshot('first')).join()).not.to.contain(ws.root);
    ws.write({ 'svelte.config.js': "import 'absent';" });
    expect(await ws.fails('bundle')).to.match(/svelte\.config\.js\n.*absent.*\n.*devDependencies/);
  });
});
