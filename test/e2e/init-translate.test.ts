// `init --translate`, with the real tools on the other side.
import { expect } from 'chai';
import { parse } from 'smol-toml';
import { showPage } from '../support/browser.js';
import { withUv } from '../support/distribution.js';
import { project } from '../support/packages.js';
import { tool } from '../support/tools.js';
import { membersOf } from '../support/wheels.js';
import { Workspace, type Files } from '../support/workspace.js';

const ESBUILD = { esbuild: '0.28.2' };
const STATIC = 'src/shop/static';

function shop(build: string, devDependencies: object, files: Files) {
  const ws = new Workspace({
    ...project('shop', {}, { declared: false, backend: 'flit' }),
    'package.json': { scripts: { build }, devDependencies },
    ...files,
  });
  ws.env.npm_config_prefer_offline = 'true';
  return ws;
}

async function translated(ws: Workspace) {
  const { 'pyproject.toml': _old, ...before } = ws.snapshot('.');
  const { stdout } = await ws.ok('init --translate');
  expect(ws.snapshot('.')).to.include(before);
  expect(ws.list('.').filter((name) => !(name in before) && name !== '.gitignore')).to.deep.equal(['pyproject.toml']);
  return { stdout, declared: JSON.parse(JSON.stringify(parse(ws.read('pyproject.toml')))).tool.wheelpack };
}

async function declined(ws: Workspace) {
  const before = ws.snapshot('.');
  const output = await ws.fails('init --translate');
  expect(ws.snapshot('.')).to.deep.equal(before);
  return output;
}

describe('init --translate', () => {
  it('declines what it cannot read before it runs anything, and leaves own-build', async () => {
    const ws = shop(`esbuild js/a.js --outdir=${STATIC} && node stamp.js`, ESBUILD, {
      'js/a.js': '',
      'stamp.js': "require('fs').writeFileSync(__dirname + '/ran', '');",
    });
    await ws.ok('init');
    expect(await declined(ws)).to.match(
      /without --bundle[^]*stamp\.js: the call of fs\.writeFileSync[^]*nothing was changed/,
    );
  });

  it('names entries of which only some share their modules', async () => {
    const flags = `--bundle --splitting --format=esm --outdir=${STATIC}`;
    const ws = shop(`esbuild js/a.js js/b.js ${flags} && esbuild js/c.js ${flags}`, ESBUILD, {
      'js/a.js': '',
      'js/b.js': '',
      'js/c.js': '',
    });
    expect((await ws.ok('init --translate --no-compare')).output).to.match(/a\.js and \S+c\.js each have their own/);
  });

  it('has keys for one export as the global, for the name in the stats, and for chunks of an inline script', async () => {
    const toml = `[tool.wheelpack]\nstats = "stats.json"\npublic-path = "/dist"\nlint = false
      artifacts."js/a.js" = { entry = "js/a.js", format = "iife", global = "load", global-export = "default", stats-name = "main" }
      artifacts."b.js" = { entry = "js/a.js", format = "umd", global = "load", global-export = "default" }`;
    const ws = new Workspace({
      ...project('shop', {}, { declared: false, toml }),
      'js/a.js': "export default () => import('./late.js');",
      'js/late.js': 'export const n = 7;',
    });
    await ws.ok('artifact');
    expect(Object.keys(ws.json('stats.json').chunks)).to.deep.equal(['b', 'main']);
    for (const name of ['js/a.js', 'b.js']) {
      const n = await showPage(ws.root, `<script>${ws.read(`dist/${name}`)}</script>`, (page) =>
        page.evaluate('load().then(({ n }) => n)'),
      );
      expect(n, name).to.equal(7);
    }
  });

  it('has webpack load its configuration, runs the tests, and says truly what can go [full]', async () => {
    const tools = {
      webpack: '5.113.0',
      'webpack-cli': '6.0.1',
      'webpack-bundle-tracker': '3.2.4',
      'mini-css-extract-plugin': '2.10.2',
      'css-loader': '7.1.5',
    };
    const ws = shop(
      'webpack --mode production --output-public-path /static/',
      { ...tools, ms: '2.1.3' },
      {
        'webpack.config.js': `const Css = require('mini-css-extract-plugin'), Tracker = require('webpack-bundle-tracker');
        const entry = {};
        for (let n = 0; n < 1; n++) entry['page' + n] = './js/main.js';
        module.exports = {
          entry, externals: { jquery: 'jQuery' },
          output: { path: __dirname + '/${STATIC}', filename: ({ chunk }) => 'js/' + chunk.name + '-[contenthash].js', chunkFilename: '[id].js', library: { name: 'week', type: 'var', export: 'default' } },
          module: { rules: [{ test: /\\.css$/, use: [Css.loader, 'css-loader'] }, { test: /\\.svg$/, type: 'asset/resource' }] },
          plugins: [new (require('webpack').DefinePlugin)({ 'process.env': '{}', FLAGS: { beta: 'true', tags: ['"a"'] } }), new Css(), new Tracker({ path: __dirname, filename: 'stats.json' })],
        };`,
        'js/main.js':
          "import $ from 'jquery'; import './main.css'; $.fn.shop = 1; import('./late.js'); export { default } from './week.js';",
        'js/week.js': "import ms from 'ms'; export default () => ms('1w');",
        'js/week.test.js':
          "import week from './week.js'; it('has days', () => { if (week() % 864e5) throw Error(); });",
        'js/late.js':
          "import icon from './icon.svg'; document.getElementById('app').textContent = [process.env.NODE_ENV, JSON.stringify(FLAGS), FLAGS.beta, icon.startsWith('data:')];",
        'js/icon.svg': '<svg/>',
        'js/main.css': 'p { color: #ff0000; background: url(dot.png) center }',
        'js/dot.png': 'dot',
      },
    );
    await ws.ok('init');
    const { stdout, declared } = await translated(ws);
    expect(declared)
      .to.include({ 'public-path': '/static/', stats: 'stats.json' })
      .and.not.to.have.property('own-build');
    expect(declared.artifacts['js/page0.js']).to.include({
      global: 'week',
      'global-export': 'default',
      'stats-name': 'page0',
    });
    expect(stdout).to.match(
      /1 passed[^]*build +[\d.]+ s +[\d.]+ s[^]*npm packages +\d\d\.\d MB +0\.\d MB[^]*files: webpack\.config\.js[^]*beside itself, and at \/static\/[^]*source maps[^]*cannot see/,
    );
    expect(/- npm packages: (.*)/.exec(stdout)[1].split(', ')).to.have.members(Object.keys(tools));
  });

  it("carries over Vite's page, base and .env.production, with other names for its CSS modules [full]", async () => {
    const ws = shop(
      'vite build',
      { vite: '6.4.6' },
      {
        'vite.config.mjs': `export default { root: 'web', define: { SITE: { name: 'shop', tags: ['a'] } }, base: '/${STATIC}/', build: { outDir: '../${STATIC}' } };`,
        'web/.env': 'VITE_API=/dev',
        'web/.env.production': 'VITE_API=/api\nVITE_TITLE=Shop',
        'web/index.html':
          '<!doctype html><title>%VITE_TITLE%</title><link rel="icon" href="/icon.png"><p></p><script type="module" src="/src/main.js"></script>',
        'web/public/icon.png': 'icon',
        'web/src/card.module.css': '.card { padding: 32px; user-select: none; background: url(./dot.svg) }',
        'web/src/late.js': "export { default } from './late.module.css';",
        'web/src/late.module.css': '.late { top: 1px }',
        'web/src/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg">\n  <circle r="1"/>\n</svg>',
        'web/src/main.js': `import styles from './card.module.css'; window.later = () => import('./late.js');
        Object.assign(document.querySelector('p'), { className: styles.card, title: JSON.stringify(SITE), onclick: () => import.meta.env.BASE_URL + import.meta.env.VITE_API });`,
      },
    );
    await translated(ws);
    await ws.ok('package --in-place');
    const seen = await showPage(ws.root, ws.read(`${STATIC}/index.html`), (page) =>
      page.evaluate(
        "[document.querySelector('p').onclick(), getComputedStyle(document.querySelector('p')).paddingTop]",
      ),
    );
    expect(seen).to.deep.equal([`/${STATIC}//api`, '32px']);
  });

  it('takes the names that Vue makes up for v-bind() as the same, and leaves the sources in the wheel [full]', async () => {
    const ws = shop(
      'vite build',
      { vite: '6.4.6', '@vitejs/plugin-vue': '5.2.4', vue: '3.5.18' },
      {
        'vite.config.mjs': `import vue from '@vitejs/plugin-vue';
        export default { plugins: [vue()], base: './', build: { outDir: '${STATIC}', rollupOptions: { input: 'src/shop/js/main.js', output: { entryFileNames: '[name].js', assetFileNames: '[name][extname]' } } } };`,
        'src/shop/js/main.js':
          "import { createApp } from 'vue'; import Card from './Card.vue'; createApp(Card).mount('#app'); window.later = () => import('./late.js');",
        'src/shop/js/late.js': "export { default } from './Late.vue';",
        'src/shop/js/Late.vue': '<template><b>late</b></template>',
        'src/shop/js/Card.vue': `<script setup>const tone = 'green';</script><template><!-- A card --><p>card</p></template><style scoped>p { color: v-bind(tone) }</style>`,
      },
    );
    expect((await translated(ws)).declared.artifacts).to.have.keys('main.js');
    await withUv(ws).ok('package');
    expect(await membersOf(ws, 'dist/shop-1.0-py2.py3-none-any.whl')).to.include('shop/js/Card.vue');
  });

  it("has Vite's configuration run, and writes a manifest that django-vite reads [full]", async () => {
    const ws = shop(
      'vite build',
      { vite: '6.4.6', '@vitejs/plugin-vue': '5.2.4', vue: '3.5.18' },
      {
        'vite.config.ts': `import { readdirSync } from 'node:fs'; import vue from '@vitejs/plugin-vue'; import { defineConfig } from 'vite';
        const input: string[] = [];
        for (let name of readdirSync(__dirname + '/web/pages')) input.push('web/pages/' + name);
        export default defineConfig(async () => ({ plugins: [vue()], base: '/static/', build: { manifest: true, outDir: '${STATIC}', rollupOptions: { input,
          output: { assetFileNames: ({ names }) => (/\\.css$/.test(names[0]) ? 'css' : 'img') + '/[name]-[hash][extname]' } } } }));`,
        'web/pages/a.js': "import '../count.js'; import '../a.css';",
        'web/pages/b.js': "import 'vite/modulepreload-polyfill'; import '../count.js';",
        'web/pages/print.css': 'p { margin: 3px }',
        'web/a.css': 'p { padding: 32px }',
        'web/count.js': 'window.runs = (window.runs ?? 0) + 1;',
      },
    );
    const { stdout, declared } = await translated(ws);
    expect(declared).to.include({ stats: `${STATIC}/.vite/manifest.json`, 'stats-format': 'vite', 'out-dir': STATIC });
    expect(stdout).to.match(/npm packages: .*\bvite\b(?!js)[^]*add each new entry[^]*dev_mode/);
    await withUv(ws).ok('package');
    const render = `import django, shop; from django.conf import settings
settings.configure(INSTALLED_APPS=['django.contrib.staticfiles', 'django_vite'], STATIC_URL='/site/', TEMPLATES=[{'BACKEND': 'django.template.backends.django.DjangoTemplates'}],
  DJANGO_VITE={'default': {'manifest_path': shop.__path__[0] + '/static/.vite/manifest.json'}})
django.setup(); from django.template import Context, Template
print(Template("{% load django_vite %}{% vite_asset 'web/pages/a.js' %}{% vite_asset 'web/pages/b.js' %}<link rel=stylesheet href={% vite_asset_url 'web/pages/print.css' %}><p>").render(Context()).replace('/site/', '/lib/shop/static/'))`;
    await ws.exec(tool('pip'), [
      'install',
      '--quiet',
      '--target',
      'lib',
      'django-vite==3.1.0',
      'dist/shop-1.0-py2.py3-none-any.whl',
    ]);
    ws.env.PYTHONPATH = 'lib';
    const html = await ws.exec(tool('python'), ['-c', render]);
    const seen = await showPage(ws.root, html, (page) =>
      page.evaluate(
        "(({ paddingTop, marginTop }) => [runs, paddingTop, marginTop])(getComputedStyle(document.querySelector('p')))",
      ),
    );
    expect(seen).to.deep.equal([1, '32px', '3px']);
  });

  it('declines where CSS that entries share would come again after their own, and its hint works [full]', async () => {
    const config = (input: string[]) =>
      `export default { build: { manifest: true, outDir: '${STATIC}', rollupOptions: { input: ${JSON.stringify(input)} } } };`;
    const ws = shop(
      'vite build',
      { vite: '6.4.6' },
      {
        'vite.config.mjs': config(['web/nav.js', 'web/cart.js']),
        'web/nav.js': "import './base.css'; import './nav.css'; window.nav = 1;",
        'web/cart.js': "import './base.css'; window.cart = 1;",
        'web/base.css': 'p { top: 0 } .button { color: red }',
        'web/nav.css': '.link { color: green }',
      },
    );
    expect(await declined(ws)).to.match(/web.nav.js and web.cart.js share CSS[^]*.button { color: red[^]*.link {/);
    ws.write({
      'vite.config.mjs': config(['web/base.css', 'web/nav.js', 'web/cart.js']),
      'web/nav.js': "import './nav.css'; window.nav = 1;",
      'web/cart.js': 'window.cart = 1;',
    });
    await translated(ws);
  });

  it('keeps entries apart that shared nothing, and counts no npm package once all can go [full]', async () => {
    const ws = shop(`esbuild js/a.js js/b.js --bundle --splitting --format=esm --outdir=${STATIC}`, ESBUILD, {
      'js/a.js': "export default 'a';",
      'js/b.js': "export default 'b';",
    });
    const { stdout, declared } = await translated(ws);
    expect(declared).not.to.have.property('share');
    expect(stdout).to.match(/npm packages +\d+\.\d MB +0\.0 MB/);
  });

  it("carries over Rollup's usual plugins, with the options that they were given [full]", async () => {
    const plugins = { alias: '5.1.1', babel: '6.0.4', replace: '6.0.2', terser: '0.4.4' };
    const tools = Object.fromEntries(
      Object.entries(plugins).map(([name, version]) => [`@rollup/plugin-${name}`, version]),
    );
    const config = (compress: string) => `const { babel } = require('@rollup/plugin-babel');
      const [alias, replace, terser] = [require('@rollup/plugin-alias'), require('@rollup/plugin-replace'), require('@rollup/plugin-terser')];
      module.exports = ['a'].flatMap((name) => ({ input: 'js/' + name + '.js', output: { dir: '${STATIC}', format: 'iife', entryFileNames: (chunk) => chunk.name.toUpperCase() + '.js' },
        plugins: [alias({ entries: { lib: __dirname + '/js/lib.js' } }), replace({ preventAssignment: true, 'process.env.API': '"/api"' }), babel({ babelHelpers: 'bundled' }), terser({ mangle: true, compress: ${compress} })] }));`;
    const ws = shop(
      'rollup -c --validate',
      { rollup: '4.44.0', '@babel/core': '7.27.4', ...tools },
      {
        'rollup.config.cjs': config('{ drop_console: true }'),
        'js/a.js': "import { name } from 'lib'; document.title = name + process.env.API;",
        'js/lib.js': "export const name = 'shop';",
      },
    );
    expect(await declined(ws)).to.contain('@rollup/plugin-terser: options.compress.drop_console');
    ws.write({ 'rollup.config.cjs': config('true') });
    const { declared } = await translated(ws);
    expect([declared.define, declared.aliases, Object.keys(declared.artifacts)]).to.deep.equal([
      { 'process.env.API': '"/api"' },
      { lib: './js/lib.js' },
      ['A.js'],
    ]);
  });

  it('says each way in which the builds differ, and changes nothing [full]', async () => {
    const ws = shop(`esbuild js/a.js --bundle --loader:.png=file --asset-names=[name] --outdir=${STATIC}`, ESBUILD, {
      'js/a.js':
        "import './a.css'; window.onclick = () => { clicks = process.env.API; }; document.title = typeof import.meta.env;",
      'js/b.js': "import old from './old.cjs'; export const run = () => old.default();",
      'js/a.css': 'p { color: red; background: url(logo.png) }',
      'js/logo.png': 'logo',
      'src/shop/templates/base.html': `<img src="{% static 'logo.png' %}"><script>window.process = { env: {} }</script>`,
      // esbuild does not read it, and we do.
      'postcss.config.cjs':
        "module.exports = { plugins: [{ postcssPlugin: 'a', Declaration: { color: (one) => { one.value = 'blue'; } } }] };",
    });
    const output = await declined(ws);
    expect(output).to.contain(`Ours has no ${STATIC}/logo.png, which src/shop/templates/base.html names`);
    expect(output).to.contain('leaves process.env.API to the page, and the project sets process');
    expect(output).to.contain('uses old.default of a default import');
    expect(output).to.contain('assigns to clicks without declaring it');
    expect(output).to.match(/its DOM:\n.*old: +"undefined" in.*\n.*ours: "object" in/);
    expect(output).to.match(/CSS rules:\n.*old: +p { color: red }\n.*ours: p { color: #00f }/);
  });

  it('translates a site that has no pyproject.toml [full]', async () => {
    const ws = new Workspace({
      'manage.py': '',
      'package.json': { scripts: { build: 'esbuild js/a.js --bundle --outdir=static' }, devDependencies: ESBUILD },
      'js/a.js': "document.title = 'site'; window.onclick = () => [typeof global, process.env.API];",
    });
    expect((await ws.ok('init --translate')).stdout).to.match(
      /leaves process\.env\.API, global to the page[^]*become strict[^]*Next: wheelpack package --in-place/,
    );
    await ws.ok('package --in-place');
    expect(ws.read('static/a.js')).to.contain('document.title');
  });

  it('declines if the tests fail on ours [full]', async () => {
    const ws = shop(`esbuild js/a.js --bundle --outdir=${STATIC}`, ESBUILD, {
      'js/a.js': '',
      'js/a.test.js': "it('adds up', () => { throw Error('it does not'); });",
    });
    expect(await declined(ws)).to.match(/the tests fail[^]*it does not/);
  });
});
