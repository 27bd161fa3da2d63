import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { project, wheel } from '../support/packages.js';

const PRICE =
  "import { rate } from './rate';\nexport const price = (n) => n * rate;\nexport const later = () => import('heavy');";
const SHOP = {
  'node_modules/heavy/index.js': 'exports.n = 3;',
  ...project('shop', {
    'price.js': PRICE,
    'rate.js': 'export const rate = 2;',
    'price.test.js':
      "import { later, price } from './price';\nit('doubles', async () => expect(price((await later()).n)).to.equal(6));",
  }),
};

const MOCKED = {
  'node_modules/remote/index.js': "module.exports = 'real remote';",
  ...project('shop', {
    'api.js': "exports.get = () => 'real';",
    'count.js': 'let n = 0;\nexport const next = () => ++n;',
    'esm.ts':
      "import { get } from './api';\nimport remote from 'remote';\nexport const read = () => `${get()} ${remote}`;",
    'cjs.js': "const { read } = require('./esm');\nmodule.exports = { read };",
    'amd.js': "define(['shop/api'], (api) => ({ read: api.get }));",
    '__mocks__/api.js': "exports.get = sinon.stub().returns('mocked');",
    '__mocks__/remote.js': "module.exports = 'mocked remote';",
    'a.test.ts': `import { describeWith, load, mock, reset } from 'gulp-wheelpack/testing';
      import { next } from './count';
      import { read } from './esm';
      const fake = { './api': { get: () => 'fake' } };
      it('replaces in ES modules, CommonJS and AMD, at any depth', () => {
        expect(['./esm', 'shop/cjs', './amd.js'].map((id) => load(id, fake).read())).to.eql(['fake real remote', 'fake real remote', 'fake']);
        expect(load('./esm', { remote: mock('remote') }).read()).to.equal('real mocked remote');
        expect(() => load('./esm', { typo: 1 })).to.throw('Cannot replace "typo"');
      });
      it('resets a singleton', () => {
        next();
        reset('./count');
        expect([require('./count').next(), require('./count').next(), load('./count').next()]).to.eql([1, 2, 1]);
      });
      describeWith('a suite', { modules: { esm: './esm', api: './api' }, mocks: ['./api'] }, (modules) => {
        const early = modules.esm.read();
        for (const round of [1, 2]) it('starts afresh ' + round, () => expect([early, modules.esm.read(), modules.api.get.callCount]).to.eql(['mocked real remote', 'mocked real remote', 1]));
      });
      describe('afterwards', () => it('nothing has leaked', () => expect([read(), require('./count').next === next]).to.eql(['real real remote', true])));`,
  }),
};

describeForEachBundler('tests on finished artifacts [full] [wide: rspack]', (workspace) => {
  it('find a planted bug although the sources are right, in every format, minified too', async () => {
    const ws = workspace(SHOP);
    ws.write({ 'src/shop/rate.js': 'export const rate = 5;' });
    await ws.ok('artifact --no-test --format umd,amd,esm,cjs --minify --out planted');
    ws.write(SHOP);
    for (const format of ['umd', 'amd', 'esm', 'cjs']) {
      expect(await ws.fails(`test --artifact planted/shop.${format}.js`), format).to.contain('expected 15 to equal 6');
    }
    for (const flags of ['', '--browser ChromeHeadless']) {
      const { stdout } = await ws.ok(`artifact --no-lint --format umd,amd,esm,cjs ${flags}`);
      expect(stdout.match(/^1 passed, 0 failed/gm)).to.have.length(4);
    }
  });

  it('take a module that the artifacts lack from source only when told to', async () => {
    const test = "it('adds', () => expect(require('./more').n).to.equal(2));";
    const ws = workspace().install(
      wheel('base', { 'a.js': 'exports.n = 1;' }),
      wheel(
        'addon',
        { 'more.js': "exports.n = require('base/a').n + 1;", 'more.test.js': test },
        { requires: ['base'] },
      ),
    );
    await ws.ok('artifact --package base');
    await ws.ok('artifact --package addon --sourcepath-method explicit');
    ws.install({ 'base/a.js': 'exports.n = 100;' });
    expect(await ws.fails('test --package addon --artifact dist/base.js')).to.contain(
      'No --artifact holds the module "addon/more"',
    );
    await ws.ok('test --package addon --artifact dist/base.js --sourcepath-method explicit');
    await ws.ok('test --package base --test-with-package addon --artifact dist/base.js --artifact dist/addon.js');
  });

  it('`artifact` tests the very bytes, and publishes despite failures only with --ignore-errors', async () => {
    const ws = workspace(
      project('shop', {
        'a.js': 'function original() {}\nexports.name = original.name;',
        'a.test.js': "it('keeps names', () => expect(require('./a').name).to.equal('original'));",
      }),
    );
    await ws.ok('test --minify');
    expect([await ws.fails('artifact --minify'), ws.has('dist')]).to.satisfy(
      ([output, published]) => output.includes('Nothing was published') && !published,
    );
    expect((await ws.ok('artifact --minify --ignore-errors')).stderr).to.contain(
      'Publishing although the tests failed',
    );
    expect(ws.has('dist/shop.js')).to.equal(true);
  });

  it('gulp-wheelpack/testing works on sources and on a minified artifact, in Node and in Chromium', async () => {
    const ws = workspace(MOCKED);
    for (const line of [
      'test',
      'test --browser ChromeHeadless --format amd',
      'artifact --minify',
      'artifact --browser ChromeHeadless',
    ]) {
      expect((await ws.ok(line)).stdout, line).to.contain('5 passed, 0 failed');
    }
  });
});
