import fs from 'node:fs';
import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { calmjsWheel, project } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import type { Workspace } from '../support/workspace.js';

const REQUIREJS = { 'require.js': fs.readFileSync(`${ROOT}/node_modules/requirejs/require.js`) };
const MODULES = {
  'a.js': "(globalThis.ran ??= []).push('a');\nmodule.exports = 0;",
  'b.js':
    "// Before the define.\ndefine(['require', './a'], function (require, a) { globalThis.ran.push('b'); return { a: a, get: function (id) { return require(id); } }; });",
  'main.ts':
    "import b from './b';\nexport const answer = b.a + 42;\nexport const later = async (name: string) => [(await import('heavy')).default, (await import(`./pages/${name}.js`)).title];",
  'pages/one.js': "export const title = 'One';",
  'pages/one.test.js': "it('is a secret of the tests', () => {});",
};
const HEAVY = { 'node_modules/heavy/index.js': "module.exports = 'from a chunk';" };
const LATER = ['from a chunk', 'One'];

describeForEachBundler('formats [full]', (workspace) => {
  let ws: Workspace;
  before(async () => {
    ws = workspace({ ...project('shop', MODULES), ...HEAVY, ...REQUIREJS });
    await ws.ok('artifact --format umd,amd,esm,cjs --no-test');
  });
  const inPage = (html: string, expression: string) =>
    showPage(ws.root, html, async (page, errors) => [await page.evaluate(expression), ...errors]);

  it('umd runs all modules in order, offers them through __calmjs__, and loads chunks from its own folder', async () => {
    const expression = `(async () => {
      const { require, modules } = __calmjs__, seen = [];
      require(['shop/a', 'nope'], (...found) => seen.push(found));
      require(['nope'], () => seen.push('called'), (error) => seen.push(error.message));
      try { require(['shop/a']); } catch { seen.push('throws'); }
      return [ran, Object.keys(modules), seen, require('constructor'), require('shop/b').get('shop/main').answer, await require('shop/main').later('one')];
    })()`;
    expect(await inPage(scripts('dist/shop.umd.js'), expression)).to.deep.equal([
      [
        ['a', 'b'],
        ['shop/a', 'shop/b', 'shop/main', 'shop/pages/one'],
        [[0, undefined], 'Cannot find module nope', 'throws'],
        undefined,
        42,
        LATER,
      ],
    ]);
    expect(JSON.stringify(ws.snapshot('dist'))).not.to.contain('secret of the tests');
    expect(ws.read('dist/shop.umd.js')).not.to.contain('from a chunk');
  });

  it('umd registers with RequireJS where there is one, and sets no global', async () => {
    const expression =
      "new Promise((done) => requirejs(['__calmjs__'], (found) => done([found.require('shop/main').answer, typeof __calmjs__])))";
    expect(await inPage(scripts('require.js', 'dist/shop.umd.js'), expression)).to.deep.equal([[42, 'undefined']]);
  });

  it('amd defines named modules, which run only when required', async () => {
    const expression =
      "new Promise((done) => { const before = typeof ran; requirejs(['shop/main', 'shop/b'], (main, b) => done(Promise.all([before, main.answer, b.get('shop/a'), main.later('one')]))); })";
    expect(await inPage(scripts('require.js', 'dist/shop.amd.js'), expression)).to.deep.equal([
      ['undefined', 42, 0, LATER],
    ]);
  });

  it('esm exports the registry', async () => {
    const expression =
      "import('/dist/shop.esm.js').then(async ({ modules, require }) => [modules['shop/main'].answer, await require('shop/main').later('one')])";
    expect(await inPage('', expression)).to.deep.equal([[42, LATER]]);
  });

  it('cjs exports it too, in Chromium given a module object', async () => {
    const expression =
      "fetch('/dist/shop.cjs.js').then((response) => response.text()).then((code) => { const module = {}; new Function('module', code)(module); return module.exports.require('shop/main').answer; })";
    expect(await inPage('', expression)).to.deep.equal([42]);
  });

  it('umd and cjs load in Node, chunks too', async () => {
    for (const format of ['umd', 'cjs']) {
      const printed = await ws.exec(process.execPath, [
        '-e',
        `require('./dist/shop.${format}.js').require('shop/main').later('one').then((all) => console.log(JSON.stringify(all)))`,
      ]);
      expect(JSON.parse(printed)).to.deep.equal(LATER);
    }
  });

  it('an entry runs, and holds only what it reaches, as one file', async () => {
    const artifacts = {
      'all.js': {},
      'js/app.min.js': { entry: 'site/app', format: 'esm', minify: true },
      'app.amd.js': { entry: 'site/app', format: 'amd' },
      'app.js': { entry: 'site/app' },
    };
    const site = workspace({
      ...REQUIREJS,
      ...project('site', {
        'package.json': { wheelpack: { artifacts } },
        'app.js': "import { used } from './lib';\ndocument.title += used;\nexport const n = 1;",
        'lib.js': "export const used = 'x', other = 'shaken off';",
        'far.js': "'out of reach';",
      }),
    });
    await site.ok('artifact');
    expect(site.list('dist/js')).to.deep.equal(['app.min.js', 'app.min.js.map']);
    expect(site.read('dist/js/app.min.js')).not.to.match(/shaken off|out of reach/);
    const html = `${scripts('dist/app.js', 'require.js', 'dist/app.amd.js')}<script type=module src=/dist/js/app.min.js></script>`;
    await showPage(site.root, html, async (page) => {
      await page.waitForFunction("document.title === 'xxx'");
      expect(
        await page.evaluate(
          "import('/dist/js/app.min.js').then(({ n }) => [n, window['site/app'].n, typeof __calmjs__])",
        ),
      ).to.deep.equal([1, 1, 'undefined']);
    });
    await site.ok('artifact --export-target each.js --entry site/lib,site/far');
    expect(site.list('dist')).to.include.members(['each.lib.js', 'each.far.js', 'all.js']);
  });

  it('--disable-calmjs-compat names the global after the file, and refuses a computed require', async () => {
    const old = workspace().install(calmjsWheel('old', { 'a.js': 'exports.n = 1;' }));
    await old.ok('artifact --package old --disable-calmjs-compat --export-target my.lib.js');
    expect(old.evaluate('dist/my.lib.js', 'globalThis')).to.deep.equal({
      'my.lib': { modules: { 'old/a': { n: 1 } } },
    });
    old.install({ 'old/b.js': '\nexports.get = function (id) { return require(id); };' });
    expect(await old.fails('bundle --package old --disable-calmjs-compat')).to.match(
      /old\/b\.js:2:\d+\n.*settled at run time/,
    );
  });

  it("builds calmjs's declared artifacts, each as its builder would", async () => {
    const entryPoints =
      '[calmjs.module.loader]\ntext = any[txt]\n[calmjs.artifacts]\nfull.js = calmjs.webpack.artifact:complete_webpack\nsmall.js = calmjs.webpack.artifact:optimize_webpack\namd.js = calmjs.rjs.artifact:complete_rjs\n[calmjs.artifacts.tests]\namd.js = calmjs.rjs.artifact:test_complete_rjs';
    const old = workspace(REQUIREJS).install(
      calmjsWheel(
        'old',
        {
          'a.js': "module.exports = require('text!old/a.txt');",
          'a.txt': 'hi',
          'tests/test_a.js': "it('a', function () { expect(require('old/a')).to.equal('hi'); });",
        },
        { entryPoints },
      ),
    );
    expect((await old.ok('artifact --package old')).stdout.match(/^test .*/gm)).to.deep.equal([
      'test          1 file on amd.js, in Node',
    ]);
    for (const name of ['full', 'small']) {
      expect(old.evaluate(`dist/${name}.js`, "__calmjs__.require('old/a')")).to.equal('hi');
    }
    expect(old.read('dist/small.js').length).to.be.below(old.read('dist/full.js').length / 2);
    expect(
      await showPage(old.root, scripts('require.js', 'dist/amd.js'), (page) =>
        page.evaluate("new Promise((done) => requirejs(['text!old/a.txt'], done))"),
      ),
    ).to.equal('hi');
  });

  it('an ES module that exports nothing gets no export from a target', async () => {
    const ws = workspace(
      project('shop', { 'a.js': "import './b.js';", 'b.js': 'export const b = global.JSON.stringify(1);' }),
    );
    await ws.ok('bundle --export-target a.mjs --entry shop/a --format esm --target es2018');
    expect({ ...(await import(ws.path('.wheelpack/bundle/a.mjs'))) }).to.deep.equal({});
  });

  it('two builds in different folders give the same bytes, maps included', async () => {
    const files = {
      ...MODULES,
      'package.json': { dependencies: { ms: '2.1.3' } },
      'c.js':
        "import 'ms';\nimport './c.module.css';\nimport 'text!./c.txt';\ntry { require('absent'); } catch { /* optional */ }",
      'c.module.css': '.a { top: 0 }',
      'c.txt': '',
      'd.js': "export const all = [import.meta.url, import.meta.dirname, new URL('./d.png', import.meta.url)];",
      'd.png': 'image',
    };
    const build = async (name: string, flags: string) => {
      const one = workspace({ ...project('shop', files), ...HEAVY }, name);
      await one.ok(`artifact --no-test --no-lint --format umd,esm ${flags}`);
      await one.ok(`artifact --no-test --no-lint --export-target app.js --entry shop/c --minify --hash ${flags}`);
      return one.snapshot('dist');
    };
    expect(await build('a/deeper/folder', '--build-dir ../../elsewhere')).to.deep.equal(await build('b', ''));
  });
});
