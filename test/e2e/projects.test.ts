import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application, binary, project } from '../support/packages.js';
import { within, Workspace } from '../support/workspace.js';

const APP =
  'sources = "frontend/src"\n[tool.wheelpack.artifacts."app.js"]\nentry = "frontend/src/main.ts"\nformat = "iife"';

describeForEachBundler('a project in its own shape', (workspace) => {
  it('compiles and lints only what entries and tests reach, which may lie anywhere in it', async () => {
    const ws = workspace(
      application(`tests = ["frontend/tests"]\naliases = { "@" = "./frontend/src", lib = "./lib" }\n${APP}`, {
        ...within('frontend/src', {
          'main.ts': `import { form } from './ui/form';
            import { version } from '../../package.json';
            import { outer } from '../../lib/outer.js';
            import old from './vendor/old';
            import twin from './vendor/twin.mjs';
            import { inner } from 'lib/inner';
            import { form as same } from '@/ui/form';
            import direct from '../../node_modules/direct/index.js';
            const [page, language] = ['one', 'de'];
            globalThis.seen = [form, same, version, outer, inner, old, twin, direct, require('./pages/' + page).n, require('../../locales/' + language + '.json')];`,
          'ui/form.ts': "export const form: string = 'form';",
          'pages/one.ts': 'export const n: number = 1;',
          'template.js': 'var user = {% url "user" %};',
          'unused.js': 'const a = 1; a = 2;',
          'vendor/old.js': 'module.exports = { a: 1, a: 2 }.a; if (typeof x === "strnig") somewhere();',
          'vendor/twin.js': "module.exports = 'js';",
          'vendor/twin.mjs': "export default 'mjs';",
          'vendor/latin1.js': Buffer.from([0x2f, 0x2f, 0xe9]),
        }),
        'frontend/tests/form.test.js': `import { form } from '../src/ui/form'; import * as byId from 'shop/ui/form'; import { word } from './helper';
          it('is one module', () => expect([form, byId.form]).to.deep.equal([word, word]));`,
        'frontend/tests/helper.js': "export const word = 'form';",
        'lib/outer.ts': "export { inner as outer } from './inner';",
        'lib/inner.js': "export const inner = 'inner';",
        'locales/de.json': '"Hallo"',
        'node_modules/direct/index.js': "module.exports = 'direct';",
        'package.json': { version: '3.1' },
      }),
    );
    const { output } = await ws.ok('artifact --coverage');
    expect(output)
      .to.contain('1 passed, 0 failed')
      .and.match(/vendor\/old\.js:1.*\n.*and 2 more/);
    const seen = () =>
      ws.evaluate('dist/app.js', '[seen, Object.keys(globalThis).filter((name) => /shop|calmjs/.test(name))]');
    expect(seen()).to.deep.equal([['form', 'form', '3.1', 'inner', 'inner', 2, 'mjs', 'direct', 1, 'Hallo'], []]);

    ws.write({ 'lib/inner.js': "export const inner = 'edited';" });
    await ws.ok('artifact --no-test');
    expect(seen()[0][3]).to.equal('edited');
    ws.write({ 'lib/inner.js': '\nexport const inner = ;' });
    expect(await ws.fails('bundle')).to.contain('lib/inner.js:2');
    ws.write({ 'frontend/src/ui/form.ts': "import '../unused';" });
    expect(await ws.fails('lint')).to.contain('unused.js:1');
  });

  it("takes define, provide and copy, and keeps a dependency's to its own modules", async () => {
    const ws = workspace({
      ...application(
        `define = { "process.env.API" = "'/api/'", SUM = "1 + 1", DEBUG = false }
        provide = { "$" = "query", own = ["shop/own", "default"] }
        copy = { "query/skins" = "skins", "frontend/logo.png" = "img/" }
        ${APP}`,
        {
          'frontend/src/main.ts':
            "import base from 'base/index'; import plugin from 'plugin'; globalThis.seen = [process.env.API, SUM * 3, DEBUG, $.name, own, plugin, base, typeof BASE_ONLY];",
          'frontend/src/own.js': "export default 'own';",
          'frontend/src/a.test.js': "it('has them too', () => expect([SUM, $.name]).to.deep.equal([2, 'query']));",
          'frontend/logo.png': binary(100),
          'node_modules/query/index.js': "exports.name = 'query';",
          'node_modules/query/skins/dark/skin.css': 'p {}',
          'node_modules/plugin/index.js': 'module.exports = [$.name, own, SUM];',
        },
        { requires: ['base'] },
      ),
      ...within(
        'base',
        project(
          'base',
          { 'index.js': "import page from 'from-page'; export default [SUM, BASE_ONLY, page];" },
          {
            toml: '[tool.wheelpack]\ndefine = { SUM = "7", BASE_ONLY = "8" }\nexternal = ["from-page=Math.PI"]\nout = "elsewhere"\nhash = true',
          },
        ),
      ),
    });
    await ws.ok('artifact --package shop --project . --project base');
    expect(ws.evaluate('dist/app.js', 'seen')).to.deep.equal([
      '/api/',
      6,
      false,
      'query',
      'own',
      ['query', 'own', 2],
      [7, 8, Math.PI],
      'undefined',
    ]);
    expect([ws.read('dist/skins/dark/skin.css'), ws.bytes('dist/img/logo.png')]).to.deep.equal(['p {}', binary(100)]);

    ws.write({ 'node_modules/query/skins/light.css': 'b {}' }).remove('node_modules/query/skins/dark');
    await ws.ok('artifact --no-test --package shop --project . --project base');
    expect(ws.list('dist/skins')).to.deep.equal(['light.css']);
  });

  for (const format of ['iife', 'esm']) {
    it(`share gives ${format} entries one instance of each module, even if a file loads twice`, async () => {
      const entry = (name: string) =>
        `import { counter } from './counter'; import './${name}.css'; (window.runs ??= []).push('${name}' + ++counter.n); window.${name} = () => import('./lazy').then((lazy) => lazy.n());`;
      const ws = workspace(
        application(
          `sources = "js"\nshare = true\nformat = "${format}"\nextract-css = true\nminify = true\nstats = "stats.json"
          artifacts = { "a.js" = { entry = "js/a.js" }, "deep/b.js" = { entry = "js/b.js", hash = true }, "c.js" = { entry = "js/c.js" } }`,
          within('js', {
            'a.js': entry('a'),
            'b.js': entry('b'),
            'c.js': "window.runs.push('c');",
            'counter.js': "export const counter = { n: 0, mark: 'ONLY_ONCE' };",
            'lazy.js': "import { counter } from './counter'; export const n = () => counter.n;",
            'a.css': 'p { top: 1px }',
            'b.css': 'p { background: url(big.png) }',
            'big.png': binary(9000),
          }),
        ),
      );
      await ws.ok('artifact');
      const { artifacts } = ws.json('dist/shop.manifest.json');
      const [a, b, c] = ['a.js', 'deep/b.js', 'c.js'].map((name) => artifacts[name].loadOrder);
      const holders = ws
        .list('dist')
        .filter((name) => name.endsWith('.js') && ws.read(`dist/${name}`).includes('ONLY_ONCE'));
      expect([holders.length, a.includes(holders[0]), b.includes(holders[0]), c.includes(holders[0])]).to.deep.equal([
        1,
        true,
        true,
        false,
      ]);
      expect(ws.json('stats.json').chunks).to.deep.equal({ a, 'deep/b': b, c });
      expect([ws.read('dist/a.css'), ws.read(`dist/${b[0]}`)].join()).to.match(
        /^p{top:1px}\s*(\/\*#.*\s*)?,p{background:url\("?\.\.\/assets\//,
      );

      const files = [...a, ...b, ...a.slice(0, -1), ...c].filter((name) => name.endsWith('.js'));
      const tags = scripts(...files.map((name) => `dist/${name}`));
      await showPage(
        ws.root,
        format === 'esm' ? tags.replaceAll('<script', '<script type="module"') : tags,
        async (page, errors) => {
          expect([await page.evaluate('Promise.all([runs, a(), b()])'), errors]).to.deep.equal([
            [['a1', 'b2', 'c'], 2, 2],
            [],
          ]);
        },
      );
    });
  }

  it('iife runs at once beside RequireJS, with an entry or with none', async () => {
    const ws = workspace(
      application(
        `sources = "js"\nformat = "iife"\n[tool.wheelpack.artifacts]\n"all.js" = {}\n"one.js" = { entry = ["js/first.js", "js/umd.js"], global = "My.Lib" }`,
        {
          'js/first.js': 'globalThis.first = 1;',
          'js/umd.js':
            "(function (make) { typeof define === 'function' && define.amd ? define(make) : (module.exports = make()); })(() => ({ n: globalThis.first + 1 }));",
          'js/umd.test.js': "it('runs on the artifact', () => expect(require('./umd').n).to.equal(2));",
          'loader.js':
            'function define() { throw new Error("taken for AMD"); } define.amd = {}; var module = { exports: {} }, exports = module.exports;',
        },
      ),
    );
    await ws.ok('artifact');
    expect(
      ws.evaluate(
        ['loader.js', 'dist/one.js', 'dist/all.js'],
        "[My.Lib.n, __calmjs__.require('shop/umd').n, module.exports]",
      ),
    ).to.deep.equal([2, 2, {}]);
    await ws.ok('test --artifact dist/all.js');
  });
});

describe('the declaration', () => {
  const MAIN = {
    'frontend/src/main.ts': 'globalThis.longName = function () { const longer = Date.now(); return longer + longer; };',
  };

  it('takes any flag as a key, in either file and either case, under the command line', async () => {
    const ws = new Workspace(
      application(`minify = true\nno-lint = true\n${APP}`, {
        ...MAIN,
        'frontend/package.json': { wheelpack: { out: '../public', buildDir: '../work' } },
      }),
    );
    expect((await ws.ok('artifact')).output).not.to.contain('lint');
    expect([ws.read('public/app.js').includes('longer'), ws.has('work/bundle/app.js')]).to.deep.equal([false, true]);
    expect((await ws.ok('artifact --no-minify --lint --out other')).output).to.contain('lint');
    expect(ws.read('other/app.js')).to.contain('longer');
  });

  it('reports every fault by file and line', async () => {
    const ws = new Workspace(
      application(
        `# minify\nminfy = true\nhash = "yes"\nshare = true\ndefine = { API = "/api/ v2", process.env.X = "1" }\nout-dir = "../away"
        sources = "frontend/src"\n[tool.wheelpack.artifacts."a.js"]\nformat = "iife"\n[tool.wheelpack.artifacts."b.js"]\nformat = "ife"\n[tool.wheelpack.artifacts.c.js]`,
        {
          ...MAIN,
          'frontend/package.json': {
            description: 'share',
            wheelpack: { share: false, 'extract-css': true, extractCss: true },
          },
        },
      ),
    );
    const { problems } = JSON.parse((await ws.start('registry-scan --json').ended).stdout);
    const lines = (file: string) => ws.read(file).split('\n');
    expect(
      problems.map(({ file, line, message }) => `${lines(file)[line - 1].trim().slice(0, 14)} | ${message}`),
    ).to.have.members([
      'minfy = true | Unknown key "minfy" in "wheelpack".',
      'hash = "yes" | "hash" must be true or false.',
      'define = { API | "process" must be a string, or a number, or true or false.',
      'define = { API | The value of "API" is not a JavaScript expression.',
      'out-dir = "../ | "../away" must be a relative path that stays inside its project.',
      'format = "ife" | "format" must be one of umd, amd, esm, cjs, iife.',
      '[tool.wheelpac | Unknown key "js" in "c".',
      '"share": false | "share" is also given in pyproject.toml:15.',
      '"extractCss":  | "extractCss" is given twice, in two spellings.',
    ]);
  });

  it('reports a key that is not read, and an entry that is not there', async () => {
    const ws = new Workspace(
      application(APP.replace('main.ts', 'mian.ts'), {
        ...MAIN,
        'frontend/package.json': {},
        'package.json': { wheelpack: { minify: true } },
      }),
    );
    expect(await ws.fails('bundle'))
      .to.match(/package\.json:2\n.*key is not read/)
      .and.match(/pyproject\.toml:\d+\n.*no module has that id, and no file that path/);
  });

  it('needs no install for an application that has a setup.py', async () => {
    const ws = new Workspace({
      ...MAIN,
      'setup.py': 'from setuptools import setup\nsetup(name="old-shop")',
      'shop/__init__.py': '',
      'pyproject.toml': `[tool.wheelpack]\n${APP}`,
    });
    await ws.ok('package --in-place');
    expect(ws.list('shop/static')).to.contain('old-shop/app.js');
  });
});
