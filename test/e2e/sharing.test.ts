import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { calmjsWheel, project, wheel } from '../support/packages.js';
import { environment, need, ROOT } from '../support/tools.js';
import { within, Workspace } from '../support/workspace.js';

const ADD_ON = '--sourcepath-method explicit --bundlepath-method explicit';
const JQUERY = { dependencies: { jquery: '^3.7.1' } };
const user = (name: string) => ({
  'main.js': `exports.$ = require('jquery'); exports.state = require('base/state'); exports.state.users.push('${name}');`,
});
const site = () => [
  wheel('base', { 'package.json': JQUERY, 'state.js': "exports.$ = require('jquery'); exports.users = [];" }),
  wheel(
    'one',
    {
      ...user('one'),
      'main.test.js': "it('has its base', () => expect(require('./main').state.users).to.eql(['one']));",
    },
    { requires: ['base'] },
  ),
  wheel(
    'two',
    {
      ...user('two'),
      'package.json': { dependencies: { jquery: '^3.0.0', ms: '2.1.3' } },
      'time.js': "module.exports = require('ms')('1s');",
    },
    { requires: ['base'] },
  ),
];
const SHARED =
  "(({ require }) => [require('base/state').users, new Set(['base/state', 'one/main', 'two/main'].map((id) => require(id).$)).size, require('two/main').$.fn.jquery[0]])(__calmjs__)";
const copiesOfJquery = (ws: Workspace) =>
  ws
    .list('dist')
    .filter((name) => name.endsWith('.js') && ws.read(`dist/${name}`).includes('jQuery JavaScript Library'));

describeForEachBundler('sharing [full]', (workspace) => {
  it('a page with a base and two add-ons holds one jQuery, and an add-on alone names what it lacks', async () => {
    const ws = workspace().install(...site());
    await ws.ok('artifact --package base');
    expect((await ws.ok(`artifact --package one ${ADD_ON}`)).stdout)
      .to.contain('on one.js')
      .and.contain('1 passed, 0 failed');
    await ws.ok(`artifact --package two ${ADD_ON}`);
    expect(copiesOfJquery(ws)).to.deep.equal(['base.js']);
    const html = `${scripts('dist/base.js')}<script>first = __calmjs__</script>${scripts('dist/one.js', 'dist/two.js')}`;
    const found = await showPage(ws.root, html, (page) =>
      page.evaluate(`[${SHARED}, first.modules === __calmjs__.modules, first.require('one/main')]`),
    );
    expect(found).to.deep.equal([[['one', 'two'], 1, '3'], true, undefined]);
    expect(() => ws.evaluate('dist/one.js', '1')).to.throw('from the Python package base');
    expect(await ws.fails('bundle --package one --sourcepath-method none --entry one/main')).to.contain(
      'no module has that id',
    );
  });

  it('--split builds one artifact per package and one for what they share, with the order to load them in', async () => {
    const ws = workspace().install(...site());
    expect((await ws.ok('artifact --package one,two --split --grep nothing --no-test')).stdout).to.contain(
      'two.shared.js, base.js, one.js, two.js',
    );
    const { loadOrder, artifacts } = ws.json('dist/two.manifest.json');
    expect([copiesOfJquery(ws), Object.keys(artifacts['two.js'].npm), artifacts['one.js'].loadOrder]).to.deep.equal([
      ['two.shared.js'],
      ['ms'],
      ['two.shared.js', 'base.js', 'one.js'],
    ]);
    const load = (names: string[], expression: string) =>
      showPage(ws.root, scripts(...names.map((name) => `dist/${name}`)), (page) => page.evaluate(expression));
    expect(await load(loadOrder, SHARED)).to.deep.equal([['one', 'two'], 1, '3']);
    expect(await load(artifacts['two.js'].loadOrder, "__calmjs__.require('base/state').users")).to.deep.equal(['two']);
    // Without the second add-on, base.js is another file than the one that two's page loads.
    expect(await ws.fails('artifact --package one --split --no-test')).to.match(/base\.js\n.*a file of two/);
    expect((await ws.ok('artifact --package one --split --out alone')).stdout).to.contain('1 passed, 0 failed');
  });

  it("--split keeps the base's own module for sites without the add-on that overrides it", async () => {
    const ws = workspace(
      project(
        'skin',
        {},
        { requires: ['base'], declared: false, toml: '[project.entry-points.wheelpack]\nx = "base"' },
      ),
    );
    ws.write({ 'src/base/theme.js': "module.exports = require('./colour') + ' skin';" }).install(
      wheel('base', { 'theme.js': "module.exports = require('./colour');", 'colour.js': "module.exports = 'red';" }),
    );
    await ws.ok('artifact --split');
    expect(
      [['dist/base.js'], ['dist/base.js', 'dist/skin.js']].map((files) =>
        ws.evaluate(files, "__calmjs__.require('base/theme')"),
      ),
    ).to.deep.equal(['red', 'red skin']);
  });

  it('--external leaves a module to a global, to RequireJS, or to the importer', async () => {
    const ws = workspace({
      ...project('shop', {
        'a.js': "import lib from 'lib';\nimport other from 'other';\nexport const sum = lib + other;",
      }),
      'require.js': fs.readFileSync(`${ROOT}/node_modules/requirejs/require.js`),
      'lib.js': 'export default 1;',
    });
    await ws.ok('artifact --external lib --external other=Page.other --format umd,amd,esm');
    const inPage = (html: string, expression: string) =>
      showPage(ws.root, `<script>Page = { other: 2 }</script>${html}`, (page) => page.evaluate(expression));
    expect(
      await inPage(`<script>lib = 1</script>${scripts('dist/shop.umd.js')}`, "__calmjs__.require('shop/a').sum"),
    ).to.equal(3);
    expect(
      await inPage(
        `${scripts('require.js', 'dist/shop.amd.js')}<script>define('lib', [], 1)</script>`,
        "new Promise((done) => requirejs(['shop/a'], (a) => done(a.sum)))",
      ),
    ).to.equal(3);
    expect(
      await inPage(
        '<script type=importmap>{ "imports": { "lib": "/lib.js" } }</script>',
        "import('/dist/shop.esm.js').then(({ require }) => require('shop/a').sum)",
      ),
    ).to.equal(3);
    expect(() => ws.evaluate('dist/shop.umd.js', '1')).to.throw('Define the global lib first');
    ws.write({ 'src/shop/a.js': "import lib, { part } from 'lib';\nexport const seen = [typeof lib, lib && part];" });
    await ws.ok('artifact --external lib=Lib?');
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').seen")).to.deep.equal(['undefined', null]);
  });
});

describe('beside real calmjs [full]', () => {
  it('artifacts chain in either order, and our tests run on one that calmjs built', async function () {
    const calmjs = need(this, environment('calmjs'), 'Python 3.9, for calmjs.webpack');
    const metadata = { 'calmjs_module_registry.txt': 'calmjs.module' };
    const ws = new Workspace({
      'package.json': { dependencies: { webpack: '~2.6.0' } },
      ...within(
        'site',
        calmjsWheel(
          'base',
          {
            'a.js': 'exports.n = 1;',
            'tests/test_a.js': "it('a', function () { expect(require('base/a').n).to.equal(1); });",
          },
          { metadata },
        ),
      ),
      ...within(
        'site',
        calmjsWheel('addon', { 'b.js': "exports.n = require('base/a').n + 1;" }, { requires: ['base'], metadata }),
      ),
    });
    ws.env.PYTHONPATH = ws.path('site');
    await ws.exec('npm', ['install', '--ignore-scripts', '--no-audit']);
    await ws.exec(path.join(calmjs, 'bin/calmjs'), ['webpack', '-w', 'base']);
    await ws.exec(path.join(calmjs, 'bin/calmjs'), ['webpack', '-w', 'addon', '--sourcepath-method=explicit']);
    await ws.ok('artifact --package base --no-test');
    await ws.ok('artifact --package addon --sourcepath-method explicit');
    for (const files of [
      ['base.js', 'dist/addon.js'],
      ['dist/base.js', 'addon.js'],
    ]) {
      const found = await showPage(ws.root, scripts(...files), (page) =>
        page.evaluate("[__calmjs__.require('base/a').n, __calmjs__.modules['addon/b'].n]"),
      );
      expect(found, files.join()).to.deep.equal([1, 2]);
    }
    ws.write({ 'site/base/a.js': 'exports.n = 9;' });
    expect((await ws.ok('test --package base --artifact base.js')).stdout).to.contain('1 passed, 0 failed');
  });
});
