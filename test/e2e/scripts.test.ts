import { expect } from 'chai';
import { scripts } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application, binary, PASSING_TEST, project, WASM, wheel } from '../support/packages.js';
import { resultsOf } from '../support/pages.js';
import { within } from '../support/workspace.js';

const module = (file: string) => `<script type=module src="/${file}"></script>`;

/** Each kind is an expression, with the value that it must have on the page. */
const KINDS: Record<string, [expression: string, value: unknown]> = {
  env: [
    '[process.env.API, process.env.SECRET ?? null, import.meta.env.KEY, import.meta.env.NONE ?? null]',
    ['api', null, 'key', null],
  ],
  wholeEnv: [
    '(() => { const { API, SECRET = 0 } = process.env; return [API, SECRET, import.meta.env.DEV === !import.meta.env.PROD]; })()',
    ['api', 0, true],
  ],
  envInNpm: ["require('kit').secret", 'none'],
  aliasInNpm: ["require('kit').kind", 'stand-in'],
  wasmByUrl: [
    "WebAssembly.instantiateStreaming(fetch(new URL('./add.wasm', import.meta.url))).then(({ instance }) => instance.exports.add(1, 2))",
    3,
  ],
  wasmByImport: ["import('./add.wasm').then(({ add }) => add(2, 2))", 4],
  wasmByExports: ["import('kit/add').then(({ add }) => add(2, 3))", 5],
  urlByExports: [
    "Promise.all([new URL('kit/add', import.meta.url), require('kit/add?url')].map(sizeOf))",
    [WASM.length, WASM.length],
  ],
  anyFileByUrl: [
    "Promise.all([new URL('a.mp3', import.meta.url), new URL('./a.xyz', import.meta.url), new URL('./a.json', import.meta.url)].map(sizeOf))",
    [9001, 3, 8],
  ],
  computedUrl: ['sizeOf(new URL(`./sounds/${word}.ogg`, import.meta.url))', 9002],
  joinedUrl: ["sizeOf(new URL('./sounds/' + word + '.ogg', import.meta.url))", 9002],
  urlOfNoSource: [
    "[((name) => new URL(name, import.meta.url))('b.png'), new URL(`./img/${word}.png`, import.meta.url)].map((url) => url.href.replace(new URL('.', import.meta.url), ''))",
    ['b.png', 'img/de.png'],
  ],
  folder: ["new URL('../../', import.meta.url).pathname", '/'],
  resolved: ["sizeOf(import.meta.resolve('./a.xyz'))", 3],
  neverInlined: [
    "[require('./dot.svg'), require('./dot.svg?no-inline'), require('./sprite.svg')].map((url) => url.startsWith('data:'))",
    [true, false, false],
  ],
  sheets: [
    "import('./a.css', { with: { type: 'css' } }).then((one) => [sheet.cssRules[0].style.top, one.default === sheet, document.styleSheets.length])",
    ['1px', true, 0],
  ],
  media: ["sizeOf(require('./a.mp3'))", 9001],
  raw: [
    "[require('./typed.ts?raw'), require('./a.xyz?raw'), require('./a.css?inline').replace(/\\s|;/g, '')]",
    ['export const n: number = 1;', 'xyz', 'p{top:1px}'],
  ],
  severalEndings: ["require('./a.tpl.js')", '{% no script %}'],
  worker: ["ask(new Worker(new URL('./work.ts', import.meta.url), { type: 'module' }))", 42],
  workerByQuery: ['ask(new Job())', 42],
  importOfUrl: ["import(['', 'plugin.js'].join('/')).then((one) => one.default)", 'plugged'],
  importOfFixedUrl: ['import(`/plugin.js?${word}`).then((one) => one.default)', 'plugged'],
  importOfUrlInNpm: ["require('kit').load('/plugin.js').then((one) => one.default)", 'plugged'],
  computedRequire: ["require('kit/locale/' + word)", 'Deutsch'],
  computedImport: ['import(`kit/locale/${word}.js`).then((one) => one.default)', 'Deutsch'],
  computedId: ['import(`shop/parts/${word}`).then((one) => one.default)', 'de'],
  eagerGlob: [
    "import.meta.glob(['./parts/*.js', '!**/fr.js'], { eager: true, import: 'default' })",
    { './parts/de.js': 'de' },
  ],
  lazyGlob: [
    "Promise.all(Object.values(import.meta.glob('./*.xyz', { query: '?raw', import: 'default' })).map((load) => load()))",
    ['xyz'],
  ],
  pageHandler: ['window.onmessage', null],
};

const EVERYDAY = {
  ...project(
    'shop',
    {
      'main.js': `import Job from './work.ts?worker';
        import sheet from './a.css' with { type: 'css' };
        const word = document.documentElement.lang || 'de';
        const sizeOf = async (url) => (await (await fetch(url)).arrayBuffer()).byteLength;
        const ask = (worker) => new Promise((done) => {
          worker.onmessage = worker.onerror = (event) => done(event.data ?? 'failed');
          worker.postMessage(21);
        });
        const kinds = {\n${Object.entries(KINDS)
          .map(([name, [code]]) => `${name}: () => ${code},\n`)
          .join('')}};
        window.result = Promise.all(Object.entries(kinds).map(([name, run]) => Promise.resolve().then(run).catch(String).then((value) => [name, value]))).then(Object.fromEntries);`,
      'work.ts': "import './listen';",
      'listen.ts': 'self.onmessage = ({ data }: MessageEvent) => self.postMessage(2 * data);',
      'typed.ts': 'export const n: number = 1;',
      'empty.js': "exports.kind = 'stand-in';",
      'parts/de.js': "export default 'de';",
      'parts/fr.js': "export default 'fr';",
      'add.wasm': WASM,
      'a.mp3': binary(9001),
      'sounds/de.ogg': binary(9002),
      'a.xyz': 'xyz',
      'dot.svg': '<svg/>',
      'sprite.svg': '<svg><symbol id="a"/></svg>',
      'a.json': '{"n": 1}',
      'a.css': 'p { top: 1px }',
      'a.tpl.js': '{% no script %}',
    },
    {
      toml: `[tool.wheelpack]
        define = { "process.env.API" = "'api'", "import.meta.env.KEY" = "'key'" }
        aliases = { "fs/promises" = "./src/shop/empty.js" }
        loaders = { "tpl.js" = "text" }`,
    },
  ),
  'plugin.js': "export default 'plugged';",
  ...within('node_modules/kit', {
    'package.json': { name: 'kit', exports: { '.': './index.js', './add': './add.wasm', './locale/*': './locale/*' } },
    'index.js':
      "exports.kind = require('fs/promises').kind;\nexports.secret = process.env.SECRET || 'none';\nexports.load = (url) => import(url);",
    'add.wasm': WASM,
    'hidden.js': '',
    'locale/de.js': "module.exports = 'Deutsch';",
    'locale/de.d.ts': 'declare const name: string;',
    'locale/LICENSE': 'Do as you like.',
  }),
};

describeForEachBundler('scripts', (workspace) => {
  const expected = Object.fromEntries(Object.entries(KINDS).map(([name, [, value]]) => [name, value]));
  for (const [flags, tag] of [
    ['', scripts],
    ['--entry shop/main --minify --target es2020', scripts],
    ['--entry shop/main --format esm', module],
  ] as const) {
    it(`everyday code works on the page ${flags}${flags && ' [full]'}`, async () => {
      const ws = workspace(EVERYDAY);
      ws.env.SECRET = 'of-this-machine';
      const { stderr } = await ws.ok(`artifact ${flags}`);
      expect(stderr.match(/\S+(?= is undefined)/g)).to.have.members(['process.env.SECRET', 'import.meta.env.NONE']);
      expect(Object.values(ws.snapshot('dist')).join())
        .not.to.contain('of-this-machine')
        .and.not.contain(ws.root);
      expect((await resultsOf(ws.root, { page: tag('dist/shop.js') })).page).to.deep.equal(expected);
    });
  }

  it('a large module that two lazy chunks import is shipped once, and runs once [full]', async () => {
    const ws = workspace(
      project('shop', {
        'main.js':
          "window.result = Promise.all([import('./a.js'), import('./b.js')]).then(([a, b]) => a.default === b.default);",
        'a.js': "export { default } from './large.js';",
        'b.js': "export { default } from './large.js'; self.b = 1;",
        'large.js': `export default ['${'large '.repeat(6000)}'];`,
      }),
    );
    for (const [format, tag] of [
      ['iife', scripts],
      ['esm', module],
    ] as const) {
      await ws.ok(`artifact --entry shop/main --format ${format}`);
      expect(
        ws.list('dist').filter((name) => name.endsWith('.js') && ws.read(`dist/${name}`).includes('large large')),
      ).to.have.length(1);
      expect((await resultsOf(ws.root, { page: tag('dist/shop.js') })).page).to.equal(true);
    }
  });

  it('warns of a stylesheet that is copied without what it names [full]', async () => {
    const ws = workspace(
      project('shop', {
        'main.js': "import a from './a.css?url'; import b from './b.css?url'; self.urls = [a, b];",
        'a.css': '@import "b.css";',
        'b.css': 'p { background: url("data:,"), url(/a.png) }',
      }),
    );
    const { stderr } = await ws.ok('bundle --entry shop/main');
    expect(stderr)
      .to.match(/a\.css\n.*as it is written/)
      .and.not.contain('b.css');
  });

  it('what cannot be built is refused by name, and a file that exists is never "not found"', async () => {
    const imports = ['./Panel', './types', './parts', 'kit/hidden.js', './a.test.js', './add.wasm?init'];
    const ws = workspace({
      ...EVERYDAY,
      ...within('src/shop', {
        'bad.js': `${imports.map((name) => `import '${name}';`).join('\n')}\nimport './glob.js';`,
        'glob.js': '\nimport.meta.glob(location.href);',
        'Panel.vue': '',
        'types.d.ts': '',
        'a.test.js': PASSING_TEST,
      }),
    });
    const output = await ws.fails('bundle --entry shop/bad');
    expect(output).not.to.contain('Cannot find');
    for (const words of [
      'Write "./Panel.vue"',
      'only types',
      'no index',
      '"exports"',
      'belongs to the tests',
      '?init',
    ]) {
      expect(output).to.contain(words);
    }
    expect(output).to.match(/glob\.js:2:1\n.*import\.meta\.glob cannot take a computed pattern/);
    const alias = /aliases = \{ (.*) \}/.exec(output)[1];
    ws.write({ 'src/shop/bad.js': "import 'kit/hidden.js';" });
    ws.write({ 'pyproject.toml': ws.read('pyproject.toml').replace('aliases = { ', `$&${alias}, `) });
    await ws.ok('bundle --entry shop/bad');
  });

  it('warns of a script that is copied without what it imports [full]', async () => {
    const files = { 'a.js': "export const url = new URL('./b.js', import.meta.url);", 'b.js': "import './a.js';" };
    const { stderr } = await workspace(project('shop', files)).ok('bundle --entry shop/a');
    expect(stderr).to.match(/a\.js:1:\d+\n.*b\.js is copied by itself, so its import of "\.\/a\.js"/);
  });

  it('a module that starts itself as a worker still runs on the page [full]', async () => {
    const code = "globalThis.start = () => new Worker(new URL('./a.js', import.meta.url));";
    const ws = workspace(project('shop', { 'a.js': code }));
    await ws.ok('artifact');
    expect(
      (await resultsOf(ws.root, { page: `${scripts('dist/shop.js')}<script>result = typeof start</script>` })).page,
    ).to.equal('function');
  });

  it('a cycle that breaks on load order is entered where it holds, or else named [full]', async () => {
    const ws = workspace(
      project('shop', {
        'base.js':
          "import { Circle } from './index';\nexport class Shape { round() { return this instanceof Circle; } }",
        'circle.js': "import { Shape } from './base';\n\nexport class Circle extends Shape {}",
        'index.js': "export * from './circle';\nexport { Shape } from './base';",
        'main.js': "import { Circle } from './index';\nglobalThis.round = new Circle().round();",
      }),
    );
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', 'round')).to.equal(true);
    expect((await ws.ok('bundle --entry shop/base')).stderr).to.match(
      /circle\.js:3:\d+\n.*import cycle.*\n +shop\/base > shop\/index > shop\/circle > shop\/base\n/,
    );
    ws.write({ 'src/shop/base.js': "import { Circle } from './circle';\nexport class Shape extends Circle {}" });
    expect(await ws.fails('bundle')).to.match(/import cycle.*\n.*\n.*Break the cycle/);
  });

  it('the order of CSS is the same in every kind of build [full]', async () => {
    const ws = workspace({
      ...project(
        'shop',
        {
          'main.js': `import { second, first } from 'kit';\nimport './z.css';\nimport './a.css';\nwindow.used = [second, first];
            const { top, left, right } = getComputedStyle(document.body);\nwindow.result = [top, left, right].join();`,
          'z.css': 'body { left: 3px; right: 3px }',
          'a.css': 'body { right: 4px }',
        },
        { toml: '[tool.wheelpack]\nloaders = { css = "style!css" }' },
      ),
      ...within('node_modules/kit', {
        'package.json': { name: 'kit', type: 'module', sideEffects: false },
        'index.js': "export { first } from './first.js';\nexport { second } from './second.js';",
        'first.js': "import './first.css';\nexport const first = () => 1;",
        'second.js': "import './second.css';\nexport const second = () => 2;",
        'first.css': 'body { top: 1px }',
        'second.css': 'body { top: 2px; left: 2px }',
      }),
    });
    const pages = {};
    for (const [index, flags] of ['', '--entry shop/main', '--entry shop/main --minify'].entries()) {
      await ws.ok(`artifact ${flags} --out in${index}`);
      await ws.ok(`artifact ${flags} --extract-css --out ex${index}`);
      pages[`in${index}`] = `<body>${scripts(`in${index}/shop.js`)}`;
      pages[`ex${index}`] = `<link rel=stylesheet href=/ex${index}/shop.css><body>${scripts(`ex${index}/shop.js`)}`;
    }
    const same = Object.fromEntries(Object.keys(pages).map((name) => [name, '2px,3px,4px']));
    expect(await resultsOf(ws.root, pages)).to.deep.equal(same);
  });

  it("Svelte's runes and Vue's src blocks work, under their own package's define [full]", async () => {
    const declared = (who: string) => ({ wheelpack: { define: { WHO: `'${who}'` } } });
    const ws = workspace(
      application(
        `sources = "front"\nentry = "front/main.js"\ndefine = { WHO = "'shop'" }`,
        within('front', {
          'package.json': { dependencies: { svelte: '5.38.0', vue: '3.5.18' } },
          'cart.svelte.ts': 'export const cart: { count: number } = $state({ count: 1 });',
          'price.svelte.js': 'let n = $state(5);\nexport const price = () => n;\nexport const raise = () => n++;',
          'Badge.svelte': `<script lang="ts">import { cart } from './cart.svelte'; import { price } from './price.svelte.js';
            enum Unit { Piece = 'x' }</script>
            <b>{WHO} {cart.count}{Unit.Piece}{price() as number}</b>
            <style lang="scss">$n: 1px; b { top: $n }</style>`,
          'Split.vue': '<template src="./split.html" /><script src="./split.ts" /><style scoped src="./split.less" />',
          'split.html': '<i>{{ word }}</i>',
          'split.ts': "export default { data: (): object => ({ word: 'split' }) };",
          'split.less': '@n: 2px; i { top: @n }',
          'main.js': `import { flushSync, mount } from 'svelte'; import { createApp, h } from 'vue';
            import Badge from './Badge.svelte'; import Split from './Split.vue';
            import Theirs from 'base/Theirs.svelte'; import Other from 'base/Other.vue';
            import { cart } from './cart.svelte'; import { raise } from './price.svelte.js';
            for (const one of [Badge, Theirs]) mount(one, { target: document.body });
            createApp(() => [h(Split), h(Other)]).mount(document.body.appendChild(document.createElement('div')));
            flushSync(() => [cart.count++, raise()]);
            window.result = [...document.querySelectorAll('b, i')].map((one) => one.textContent + ' ' + getComputedStyle(one).top);`,
        }),
        { requires: ['base'] },
      ),
    ).install(
      wheel('base', {
        'package.json': declared('base'),
        'Theirs.svelte': '<b>{WHO}</b>',
        'Other.vue': '<script setup>const who = WHO;</script><template><i>{{ who }}</i></template>',
      }),
    );
    await ws.ok('artifact --minify');
    await ws.ok('artifact --extract-css --out apart');
    const pages = {
      one: `<body>${scripts('dist/shop.js')}`,
      apart: `<link rel=stylesheet href=/apart/shop.css><body>${scripts('apart/shop.js')}`,
    };
    const shown = ['shop 2x6 1px', 'base auto', 'split 2px', 'base auto'];
    expect(await resultsOf(ws.root, pages)).to.deep.equal({ one: shown, apart: shown });
    expect(Object.values(ws.snapshot('apart')).join()).not.to.contain(ws.root);
    ws.write({ 'front/Badge.svelte': '\n<b>{#if}</b>' });
    expect(await ws.fails('bundle')).to.contain('front/Badge.svelte:2');
  });
});
