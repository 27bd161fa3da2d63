import vm from 'node:vm';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { PASSING_TEST, project, wheel } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

describeForEachBundler('the cascade', (workspace) => {
  it('bundles every language and module style, mixed freely', async () => {
    const ws = workspace({
      // A "type" above the build folder must not change how staged files are read.
      'package.json': { type: 'module' },
      ...project('shop', {
        'sloppy.js': 'with (Math) { leaked = max(010, 1); }\nthis.value = leaked;',
        'amd.js':
          "// A comment first.\ndefine(['./sloppy', 'shop/ui/typed'], function (sloppy, typed) { return sloppy.value + typed.default; });",
        'sugar.js': "define(function (require, exports) { exports.value = require('./amd'); });",
        'ui/typed.ts':
          "import legacy from '../common.cjs';\nenum Size { Big = 100 }\nexport default Size.Big + (legacy as number);",
        'common.cjs': 'module.exports = 10;',
        'ui/view.jsx':
          "/** @jsx h */\nimport amd from '../amd.js';\nconst h = (tag, props) => `${tag}:${props?.n}`;\nexport const view = <b n={amd} />;",
        'ui/index.mjs': "export * from './view';",
        'ui/types.d.ts': 'declare const nothing: number;',
        'falsy.js': 'module.exports = 0;',
      }),
    });
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', '__calmjs__.modules')).to.deep.equal({
      'shop/amd': 118,
      'shop/common': 10,
      'shop/falsy': 0,
      'shop/sloppy': { value: 8 },
      'shop/sugar': { value: 118 },
      'shop/ui/index': { view: 'b:118' },
      'shop/ui/typed': { default: 110 },
      'shop/ui/view': { view: 'b:118' },
    });
    expect(ws.list('.wheelpack/modules')).to.include.members(['shop/ui/typed.js', 'shop/common.js']);
    expect(ws.read('package.json')).to.equal('{\n  "type": "module"\n}');
  });

  it('takes the module shapes of old code', async () => {
    const ws = workspace(
      project('shop', {
        'named.js': "define('shop/named', ['exports', './umd'], function (exports, umd) { exports.n = umd.n; });",
        'umd.js':
          "(function (root, factory) { if (typeof define === 'function' && define.amd) define(['./object'], factory); else root.U = factory(root.O); })(this, function (o) { return o; });",
        'object.js': 'define({ n: 5 });',
        'script.js': '#!/usr/bin/env node\nexports.n = 1; return;',
        'equals.ts': "import object = require('./object');\nexport = object.n;",
        'locale/fr.js': "module.exports = 'fr';",
        'computed.js':
          "var name = 'fr'; exports.locale = require('./locale/' + name); require(['shop/absent'], function () {}, function () { exports.errback = true; });",
      }),
    );
    await ws.ok('artifact');
    const {
      'shop/named': named,
      'shop/script': script,
      'shop/equals': equals,
      'shop/computed': computed,
    } = ws.evaluate('dist/shop.js', '__calmjs__.modules');
    expect([named, script, equals, computed]).to.deep.equal([{ n: 5 }, { n: 1 }, 5, { locale: 'fr', errback: true }]);
  });

  it('maps an error to its file and line, with one map comment and no path of this machine', async () => {
    const ws = workspace(
      project('shop', {
        'boom.ts': "interface Unused {\n  a: 1;\n}\nexport function boom(): never {\n  throw new Error('typed');\n}",
        'plain.js':
          "exports.boom = function () {\n\n  throw new Error('plain');\n};\n//# sourceMappingURL=gone.js.map\n",
      }),
    );
    for (const [flags, name] of [
      ['', 'a.js'],
      ['--minify', 'b.js'],
    ]) {
      await ws.ok(`artifact --no-lint --export-target ${name} ${flags}`);
      const { modules } = vm.runInNewContext(`${ws.read(`dist/${name}`)}\n__calmjs__`);
      const placeOf = (id: string) => {
        try {
          modules[id].boom();
        } catch (error) {
          const [line, column] = /:(\d+):(\d+)\)?$/m.exec(error.stack).slice(1).map(Number);
          const found = originalPositionFor(new TraceMap(ws.read(`dist/${name}.map`)), { line, column: column - 1 });
          return `${found.source}:${found.line}`;
        }
      };
      expect([placeOf('shop/boom'), placeOf('shop/plain')]).to.deep.equal([
        'wheelpack:///shop/boom.ts:5',
        'wheelpack:///shop/plain.js:3',
      ]);
      expect(ws.read(`dist/${name}`).match(/sourceMappingURL/g)).to.have.length(1);
    }
    expect(JSON.stringify(ws.snapshot('dist')))
      .not.to.contain('wp-test-')
      .and.not.contain('lib/src');
  });

  describe('a fault fails the run, names its place, and leaves the earlier artifact [full]', () => {
    let ws: Workspace;
    let earlier: object;
    before(async () => {
      ws = workspace(project('shop', { 'cart.js': 'exports.total = 1;', 'cart.test.js': PASSING_TEST }));
      await ws.ok('artifact');
      earlier = ws.snapshot('dist');
    });

    const faults = {
      'a failing test': [
        'x.test.ts',
        "type A = 1;\nit('adds', () => {\n  expect(1).to.equal(2);\n});",
        '',
        ['x.test.ts:3', 'expected 1 to equal 2', '1 passed, 1 failed'],
      ],
      'a syntax error': ['x.js', 'var a = 1;\nvar = ;', '', ['shop: src/shop/x.js:2:5', 'Expected identifier']],
      'a syntax error, with no lint': ['x.ts', '\n\nlet a: = 1;', '--no-lint', ['shop: src/shop/x.ts:3']],
      'a missing import': [
        'x.ts',
        "type A = 1;\n\nimport './carts';",
        '',
        ['shop: src/shop/x.ts:3', 'Cannot find the module "./carts"', 'Did you mean shop/cart?'],
      ],
      'a missing npm package': [
        'x.js',
        "require('left-pad');",
        '',
        ['src/shop/x.js:1', 'add "left-pad" to the dependencies'],
      ],
      'a missing export': [
        'x.js',
        "import { nope } from './x.js';\nexport const a = () => nope;",
        '',
        ['src/shop/x.js:2', 'has no export named "nope"'],
      ],
      'an import in the wrong case': [
        'x.js',
        "require('./Cart');",
        '',
        ['differs only in letter case from shop/cart.js'],
      ],
      "an import of Node's": ['x.js', "require('node:fs');", '', ['src/shop/x.js', 'part of Node']],
      'an import of a test': ['x.js', "require('./cart.test');", '', ['belongs to the tests']],
      'a path of this machine': [
        'x.js',
        'export const { url } = import.meta;',
        '',
        ['src/shop/x.js', 'import.meta.url in full'],
      ],
      'a lint error': ['x.js', 'const a = 1;\na = 2;', '', ['shop: src/shop/x.js:2:1', 'no-const-assign']],
      'an unknown package': ['x.js', '', '--package shap', ['shap', 'not installed', 'Did you mean shop?']],
      'an unknown entry': ['x.js', '', '--entry shop/cat', ['no module has that id', 'Did you mean shop/cart?']],
    } as const;
    for (const [title, [file, code, flags, expected]] of Object.entries(faults)) {
      it(title, async () => {
        ws.write({ [`src/shop/${file}`]: code });
        const output = await ws.fails(`artifact ${flags}`).finally(() => ws.remove(`src/shop/${file}`));
        for (const text of expected) expect(output).to.contain(text);
        expect(output).not.to.match(/\bwebpack\b|\.wheelpack\//);
        expect(ws.snapshot('dist')).to.deep.equal(earlier);
      });
    }
  });
});

describe('the tasks', () => {
  it('list what is declared, dependencies first', async () => {
    const files = {
      'a.js': '',
      'deep/b.tsx': '',
      'a.spec.js': '',
      'test_c.js': '',
      'tests/helper.js': '',
      'x.css': '',
      'node_modules/n/i.js': '',
      '.hidden/h.js': '',
      'static/shop/old.js': '',
      'vendor/v.js': '',
    };
    const ws = new Workspace(
      project('shop', { ...files, 'package.json': { wheelpack: { exclude: ['vendor/**'] } } }, { requires: ['base'] }),
    );
    ws.install(wheel('base', { 'b.js': '', 'b.test.js': '' }, { version: '2.1' }));
    const entry = (id: string, file: string) => ({ id, path: ws.path('src/shop', file), package: 'shop' });
    expect(await ws.scan()).to.deep.equal({
      packages: [
        { name: 'base', version: '2.1' },
        { name: 'shop', version: '1.0' },
      ],
      modules: [
        { id: 'base/b', path: ws.path(ws.venv(), 'base/b.js'), package: 'base' },
        entry('shop/a', 'a.js'),
        entry('shop/deep/b', 'deep/b.tsx'),
      ],
      resources: [entry('shop/x.css', 'x.css')],
      tests: [entry('shop/a.spec', 'a.spec.js'), entry('shop/test_c', 'test_c.js')],
    });
    expect(ws.has('.wheelpack')).to.equal(false);
  });

  it('run each step once, and report several faults together', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '', 'a.test.js': PASSING_TEST }));
    const { stdout } = await ws.ok('lint bundle build test');
    expect(stdout.match(/^[a-z-]+(?= )/gm)).to.deep.equal([
      'registry-scan',
      'lint',
      'npm-manifest',
      'transpile',
      'bundle',
      'test',
    ]);
    expect(stdout).to.match(/\n1 passed, 0 failed\n$/);
    ws.write({ 'src/shop/b.js': '(', 'src/shop/c.ts': ')' });
    expect(await ws.fails('transpile'))
      .to.contain('src/shop/b.js:1')
      .and.contain('src/shop/c.ts:1');
  });

  it('fail with no test for `test`, and go on for `artifact`', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '' }));
    ws.write({ 'test/decoy.js': "it('is not ours', () => {});", '.mocharc.json': { spec: 'test/decoy.js' } });
    expect(await ws.fails('test')).to.contain('No test file was found');
    expect((await ws.ok('artifact')).stdout).to.match(
      /no tests are declared by shop[^]*dist\/shop\.js +[\d.]+ kB +[\d.]+ kB gzipped/,
    );
  });

  it('refuse a package with no JavaScript', async () => {
    const ws = new Workspace(project('shop', {}, { declared: false }));
    expect(await ws.fails('artifact')).to.contain('There is no JavaScript to bundle');
  });

  it('exit with 2 on wrong usage, and suggest what was meant', async () => {
    const ws = new Workspace();
    expect(await ws.fails('bundle --minfy', 2)).to.contain('Did you mean --minify?');
    expect(await ws.fails('bundel', 2)).to.contain('Did you mean bundle?');
    expect(await ws.fails('bundle --format system', 2)).to.contain('one of umd, amd, esm, cjs');
    expect(await ws.fails('bundle --package', 2)).to.contain('--package needs a value');
    expect(await ws.fails('bundle', 2)).to.contain('No package was named');
  });

  it('print one JSON document, in success and in failure', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '', 'a.test.js': `console.log('noise');${PASSING_TEST}` }));
    expect(JSON.parse((await ws.ok('test --json')).stdout)).to.include({ ok: true, passed: 1, failed: 0 });
    expect(JSON.parse((await ws.ok('artifact --json')).stdout).artifacts[0].path).to.equal(ws.path('dist/shop.js'));
    ws.write({ 'src/shop/a.js': '\n(' });
    const { ok, code, problems } = JSON.parse((await ws.start('bundle --json').ended).stdout);
    expect([ok, code, problems[0].line]).to.deep.equal([false, 'compile', 2]);
  });

  it('show a stack trace only with --debug', async () => {
    expect((await new Workspace().start('bundle --package nope --debug').ended).stderr).to.match(/\n\s+at .*Selection/);
  });
});
