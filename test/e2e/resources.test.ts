import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { binary, calmjsWheel, project, wheel } from '../support/packages.js';

const colourOf = (selector: string) => `getComputedStyle(document.querySelector('${selector}')).color`;

describeForEachBundler('resources [full]', (workspace) => {
  it("come from calmjs's loader registries, with and without a prefix", async () => {
    const entryPoints =
      '[calmjs.module.loader]\ntext = any[txt]\njson = any[json]\nstyle!css = any[css]\n[calmjs.module.webpackloader]\ntext = any[tpl]\n[calmjs.module.tests.webpackloader]\ntext = any[dat]';
    const ws = workspace().install(
      calmjsWheel(
        'old',
        {
          'a.txt': 'text',
          'a.json': '{"__proto__": 1}',
          'a.css': 'p { color: rgb(1, 2, 3) }',
          'a.tpl': 'template',
          'a.js':
            "exports.all = [require('text!old/a.txt'), require('text!./a.txt'), Object.keys(require('json!old/a.json')), require('old/a.tpl')];\nexports.get = function (id) { return require(id); };",
          'tests/d.dat': 'data',
          'tests/helper.js': 'exports.n = 1;',
          'tests/test_a.js':
            "it('finds all', function () { var ids = ['old/tests/helper', 'old/tests/d.dat']; expect([require(ids[0]).n, require(ids[1])]).to.eql([1, 'data']); });",
        },
        { entryPoints },
      ),
    );
    await ws.ok('artifact --package old');
    const found = await showPage(ws.root, `<p></p>${scripts('dist/old.js')}`, (page) =>
      page.evaluate(
        `[Object.keys(__calmjs__.modules), __calmjs__.require('old/a').all, __calmjs__.require('old/a').get('old/a.tpl'), ${colourOf('p')}]`,
      ),
    );
    expect(found).to.deep.equal([
      ['json!old/a.json', 'old/a', 'style!css!old/a.css', 'text!old/a.txt'],
      ['text', 'text', ['__proto__'], 'template'],
      'template',
      'rgb(1, 2, 3)',
    ]);
  });

  const styled = (name: string, colour: string) => ({
    'button.module.css': `.label { color: ${colour} }`,
    'main.js': `import classes from './button.module.css';\ndocument.querySelector('#${name}').className = classes.label;`,
  });
  const files = {
    ...styled('a', 'rgb(1, 0, 0)'),
    'page.html': '<b>é</b>',
    'data.json': '{ "n": 1 }',
    'img/big.png': binary(20_000),
    'small.png': binary(100),
    'fonts/a b.woff': binary(30_000, 2),
    'unused.png': binary(40_000, 3),
    'first.css':
      '@import "base/reset.css"; @font-face { font-family: f; src: url("fonts/a b.woff?v=1#x") } p { color: rgb(9, 9, 9); background: url(/absolute.png) }',
    'second.css': 'p { color: rgb(3, 0, 0) }',
    'use.ts':
      "import page from './page.html';\nimport data, { n } from './data.json';\nimport big from './img/big.png';\nimport small from './small.png';\nimport './first.css';\nimport './second.css';\nexport const all = { page, data, n, big, small };",
  };
  for (const flags of ['', '--extract-css --minify']) {
    it(`need no set-up: text, JSON, CSS, CSS modules, images and fonts ${flags}`, async () => {
      const ws = workspace(project('shop', files, { requires: ['base'] })).install(
        wheel('base', { ...styled('b', 'rgb(2, 0, 0)'), 'reset.css': 'p { margin: 7px }' }),
      );
      await ws.ok(`artifact ${flags}`);
      const assets = ws.list('dist/assets').map((name) => ws.bytes(`dist/assets/${name}`));
      expect(assets).to.have.deep.members([files['img/big.png'], files['fonts/a b.woff']]);
      expect(ws.json('dist/shop.manifest.json').loadOrder).to.deep.equal(flags ? ['shop.css', 'shop.js'] : ['shop.js']);

      const html = `<p></p><i id=a></i><i id=b></i>${flags && '<link rel=stylesheet href=/dist/shop.css>'}${scripts('dist/shop.js')}`;
      await showPage(ws.root, html, async (page, errors) => {
        const { big, small, ...rest } = await page.evaluate("__calmjs__.require('shop/use').all");
        expect(rest).to.deep.equal({ page: '<b>é</b>', data: { n: 1 }, n: 1 });
        expect(small).to.equal(`data:image/png;base64,${files['small.png'].toString('base64')}`);
        expect(await (await fetch(big)).arrayBuffer()).to.have.property('byteLength', 20_000);
        const font = await page.evaluate(
          '[...document.styleSheets].flatMap((sheet) => [...sheet.cssRules].map((rule) => rule.type === 5 && new URL(/"(.*)"/.exec(rule.style.src)[1], sheet.href ?? location).href)).find(Boolean)',
        );
        expect((await fetch(font as string)).status).to.equal(200);
        const computed = await page.evaluate(
          `[${['p', '#a', '#b'].map(colourOf)}, getComputedStyle(document.querySelector('p')).margin, document.querySelectorAll('style').length > 0]`,
        );
        expect([computed, errors]).to.deep.equal([['rgb(3, 0, 0)', 'rgb(1, 0, 0)', 'rgb(2, 0, 0)', '7px', !flags], []]);
      });
    });
  }

  it("follow their own package's rules, and any loader from npm works, chained too", async () => {
    const manifest = {
      devDependencies: { 'yaml-loader': '^0.8.1', 'less-loader': '^12.2.0', less: '^4.2.0', webpack: '*' },
      dependencies: { 'normalize.css': '8.0.1' },
      wheelpack: { loaders: { txt: 'yaml-loader', less: 'style!css!less?sourceMap=false' } },
    };
    const ws = workspace(
      project(
        'shop',
        {
          'package.json': manifest,
          'a.txt': 'n: 1',
          'a.less': '@c: #010203; p { color: @c }',
          'a.js':
            "import own from './a.txt';\nimport other from 'base/b.txt';\nimport './a.less';\nimport 'normalize.css/normalize.css';\nexport const both = [own, other];",
        },
        { requires: ['base'] },
      ),
    );
    ws.install(wheel('base', { 'b.txt': 'n: 2', 'b.js': '' }));
    await ws.ok('artifact --extract-css');
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').both")).to.deep.equal([{ n: 1 }, 'n: 2']);
    expect(ws.read('dist/shop.css')).to.match(/color: #010203[^]*line-height: 1\.15/);
    expect(ws.read('dist/shop.js.LICENSE.txt')).to.contain('normalize.css 8.0.1 (MIT)').and.not.contain('less');
  });

  it("use npm's own raw-loader and css-loader where a package installs and needs them", async () => {
    const devDependencies = { 'raw-loader': '4.0.2', 'to-string-loader': '1.2.0', 'css-loader': '^7.1.0' };
    const code =
      "module.exports = [require('!!raw-loader!./a.txt').default, require('!text!./a.txt'), require('to-string!css?esModule=false!./a.css').split('\\n')[0]];";
    const ws = workspace(
      project('shop', { 'package.json': { devDependencies }, 'a.txt': 'hi', 'a.css': 'p { top: 0 }\n', 'a.js': code }),
    );
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a')")).to.deep.equal(['hi', 'hi', 'p { top: 0 }']);
  });

  it('explain a missing loader, a missing file and bad contents', async () => {
    const ws = workspace(
      project('shop', {
        'a.js': "require('coffee!./a.txt'); require('./a.css'); require('./a.json');",
        'a.txt': '',
        'a.css': '\n@import "gone.css";',
        'a.json': '{\n"a": 1,\n}',
      }),
    );
    const output = await ws.fails('bundle');
    expect(output)
      .to.contain('Add "coffee-loader" to the devDependencies')
      .and.match(/a\.css:2\n.*Cannot find "gone\.css"/)
      .and.match(/a\.json:2:7\n.*trailing comma/);
    expect(output).not.to.contain('.wheelpack/');
  });

  it('SCSS imports across Python packages, into stylesheet artifacts', async () => {
    const sassy = (name: string, files, options = {}) =>
      wheel(name, files, { entryPoints: `[calmjs.scss]\nx = ${name}\n`, ...options });
    const artifacts =
      '[calmjs.scss]\nx = site\n[calmjs.artifacts]\nsite.css = calmjs.sassy.artifact:complete_css\nsite.min.css = calmjs.sassy.artifact:complete_compressed_css';
    const metadata = {
      'package.json': { dependencies: { 'sass-mq': '6.0.0' } },
      'extras_calmjs_scss.json': { node_modules: { queries: 'sass-mq' } },
    };
    const ws = workspace().install(
      sassy('theme', { '_colours.scss': '$main: #123456;', 'index.scss': 'dependency { top: 0 }' }, { metadata }),
      sassy(
        'site',
        {
          'index.scss':
            '@use "queries/mq";\n@import "theme/colours";\np { b { color: $main } @include mq.mq($from: 320px) { top: 0 } }',
        },
        { requires: ['theme'], entryPoints: artifacts },
      ),
    );
    await ws.ok('artifact --package site');
    expect(ws.list('dist').filter((name) => !name.includes('LICENSE'))).to.deep.equal([
      'site.css',
      'site.css.map',
      'site.manifest.json',
      'site.min.css',
      'site.min.css.map',
    ]);
    expect(ws.read('dist/site.css')).to.contain('p b {\n  color: #123456;');
    expect(ws.read('dist/site.min.css')).to.equal(
      'p b{color:#123456}@media(min-width:20em){p{top:0}}\n /*# sourceMappingURL=site.min.css.map */\n',
    );
    ws.install({ 'theme/_colours.scss': '\n$main: $nope;' });
    expect(await ws.fails('bundle --package site')).to.match(/theme: .*_colours\.scss:2:8\n +Undefined variable/);
  });
});
