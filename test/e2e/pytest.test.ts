import { expect } from 'chai';
import { buildWheel, makeEnvironment } from '../support/distribution.js';
import { tool } from '../support/tools.js';
import { makeWheel } from '../support/wheels.js';
import { Workspace, type Files } from '../support/workspace.js';

const PYPROJECT = `[project]
name = "shop"
version = "1"
[project.entry-points.wheelpack]
shop = "shop"
[tool.pytest.ini_options]
testpaths = ["tests"]
`;
const TESTS = `describe('cart', () => {
  it('adds', () => expect(1 + 1).to.equal(2));
  it('lists [all]', () => {
    expect({ items: ['pen'] }).to.deep.equal({ items: ['ink'] });
  });
  it.skip('waits');
  it('adds', () => {});
});
`;

describe('pytest --js [full]', () => {
  let bin: string;
  before(
    async () => void (bin = await makeEnvironment(new Workspace(), [await buildWheel(), 'pytest', 'pytest-xdist'])),
  );

  function shop(files: Files = {}) {
    const ws = new Workspace({
      'pyproject.toml': PYPROJECT,
      'shop/__init__.py': '',
      'shop/cart.test.js': TESTS,
      'tests/test_a.py': 'def test_python(): pass',
      ...files,
    });
    const pytest = async (status: number, ...args: string[]) => {
      const result = await ws.spawn(`${bin}/pytest`, args).ended;
      expect(result.status, result.output).to.equal(status);
      return result.stdout;
    };
    return { ws, pytest };
  }

  it('reports each test with its file, line and difference', async () => {
    const { ws, pytest } = shop();
    const output = await pytest(1, '--js', '--junitxml=report.xml', '-o', 'junit_family=xunit1');
    expect(output).to.contain('1 failed, 3 passed, 1 skipped').and.contain('shop/cart.test.js:4: in');
    expect(output).to.match(/^- +"ink"\n\+ +"pen"$/m);
    expect(ws.read('report.xml')).to.match(/name="cart lists \(all\)" file="shop\/cart.test.js" line="2".*?<failure/);
  });

  it('obeys -k, -x, paths and node ids', async () => {
    const { pytest } = shop();
    expect(await pytest(0, '--js', '-k', 'adds')).to.contain('2 passed, 3 deselected');
    expect(await pytest(1, '--js', '-x', 'shop')).to.contain('1 failed, 1 passed in');
    expect(await pytest(0, '--js', 'shop/cart.test.js::cart adds (2)')).to.contain(' 1 passed in');
  });

  it('is on by an ini setting, and when off neither runs nor imports more than its switch', async () => {
    const probe = `import sys
def test_python(): assert {m for m in sys.modules if m.startswith("wheelpack.")} == {"wheelpack._pytest_plugin"}`;
    const { ws, pytest } = shop({ 'tests/test_a.py': probe });
    await pytest(0);
    ws.write({ 'pyproject.toml': `${PYPROJECT}js = true` });
    await pytest(0, '--no-js');
    expect(ws.has('.wheelpack')).to.equal(false);
    expect(await pytest(0, '-k', 'adds')).to.contain('2 passed');
  });

  it('fails on a build error, whatever -k chooses', async () => {
    const output = await shop({ 'shop/cart.test.js': 'import "./absent.js";' }).pytest(1, '--js', '-k', 'test_python');
    expect(output).to.contain('Cannot find the module').and.contain('1 failed, 1 passed');
  });

  it('fails on a crash', async () => {
    const code = "it('dies', () => process.kill(process.pid, 'SIGKILL'));";
    const output = await shop({ 'shop/cart.test.js': code }).pytest(1, '--js');
    expect(output).to.contain('It ended before the tests did').and.contain('1 failed, 1 passed, 1 skipped');
  });

  /** Tests and a hook that note in a file that they ran. */
  function noting(head = '', hook = 'before', check = '') {
    const { ws, pytest } = shop();
    const note = `(word) => require('node:fs').appendFileSync(${JSON.stringify(ws.path('ran'))}, word + ' ')`;
    ws.write({
      ran: '',
      'shop/cart.test.js': `${head}const note = ${note}; describe('cart', () => {
  it('lists (all)', () => { note('lists'); ${check} });
  it('adds', () => note('adds'));
  it('adds twice', () => note('twice'));
  ${hook}(() => note('hook'));
});`,
    });
    return { ws, pytest, ran: () => ws.read('ran').trim() };
  }

  const NODE = "const { before, describe, it } = require('node:test');";
  for (const [framework, head, hook, check] of [
    ['mocha', '', 'before', 'expect([1]).to.eql([2])'],
    ['jasmine', '', 'beforeAll', 'expect([1]).toEqual([2])'],
    ['jest', '', 'beforeAll', 'expect([1]).toEqual([2])'],
    ['vitest', '', 'beforeAll', 'expect([1]).toEqual([2])'],
    ['node', NODE, 'before', "require('node:assert').deepEqual([1], [2])"],
  ]) {
    it(`collects the tests of ${framework} without running any, and then runs those that were chosen`, async () => {
      const { ws, pytest, ran } = noting(head, hook, check);
      ws.write({ 'pyproject.toml': `${PYPROJECT}[tool.wheelpack]\nframework = "${framework}"\nlint = false\n` });
      expect(await pytest(1, '--js', '-k', 'not twice'))
        .to.include('cart.test.js:2')
        .and.include('1 failed, 2 passed, 1 deselected');
      // node:test can only run whole files.
      expect(ran()).to.equal(framework === 'node' ? 'hook lists adds twice' : 'hook lists adds');
      if (framework !== 'vitest') return;
      ws.write({ 'shop/random.test.js': "it(`at ${Math.random()}`, () => expect(1).toBe(2));\nit('is', () => {});" });
      expect(await pytest(1, '--js', '-k', 'random and 0')).to.include('1 failed');
    });
  }

  it('runs nothing under --collect-only, and everything once under xdist', async () => {
    const { ws, pytest, ran } = noting();
    expect(await pytest(0, '--js', '--collect-only', '-q')).to.contain('shop/cart.test.js::cart adds twice');
    expect(ran()).to.equal('');
    ws.write({
      'shop/random.test.js': 'it(`at ${Math.random()}`, () => {});',
      'shop/late.test.js':
        "describe('late', () => { it('is', () => {}); after(() => { throw Error('too late'); }); });",
    });
    expect(await pytest(1, '--js', '-n', '2'))
      .to.contain('too late')
      .and.contain('6 passed, 1 error');
    expect(ran()).to.equal('hook lists adds twice');
  });

  it('does not load what pytest is told to leave out', async () => {
    const broken = 'import "./absent.js";';
    const { pytest } = shop({
      'shop/cart.test.js': "it('adds', () => {});",
      ...Object.fromEntries(['flag/a', 'b_glob', 'ini/a', 'conf/a'].map((name) => [`shop/${name}.test.js`, broken])),
      'shop/conftest.py': 'collect_ignore = ["conf"]',
    });
    const flags = ['--ignore=shop/flag', '--ignore-glob=*_glob*', '-o', 'norecursedirs=ini'];
    expect(await pytest(0, '--js', 'shop', ...flags)).to.contain(' 1 passed in');
  });

  /** Its build notes in a file that it ran, as its tests do. */
  function ownBuild(folder: string, test: string, code: string) {
    const { ws, pytest } = shop();
    const head = `const fs = require('node:fs'); const note = (word) => fs.appendFileSync(${JSON.stringify(ws.path('../ran'))}, word + ' ');`;
    ws.remove('shop/cart.test.js');
    ws.write({
      '../ran': '',
      'pyproject.toml': `[project]\nname = "shop"\nversion = "1"\n[tool.wheelpack.own-build]\nfolder = "${folder}"\n`,
      [`${folder}/package.json`]: { scripts: { build: 'node make.js', test } },
      [`${folder}/make.js`]: `${head} note('build'); fs.writeFileSync(${JSON.stringify(ws.path('shop/app.js'))}, 'exports.n = 1;');`,
      [`${folder}/a.test.js`]: `${head} ${code}`,
    });
    return { ws, pytest, ran: () => ws.read('../ran').trim() };
  }

  it("names a project's test script without running it or the build, and runs it by its node id", async () => {
    const { pytest, ran } = ownBuild('../web', 'node a.test.js', "note('test'); throw Error('no good');");
    const id = '../web/package.json::npm run test';
    expect(await pytest(0, '--js', '--collect-only', '-q')).to.contain(id);
    expect(ran()).to.equal('');
    expect(await pytest(1, '--js', id)).to.match(/no good[^]* 1 failed in/);
    expect(ran()).to.equal('build test');
  });

  it("runs a project's own build during collection only for a suite that cannot load without it", async () => {
    const { ws, pytest, ran } = ownBuild('web', 'node --test', `${NODE} it('is', () => note('test'));`);
    expect(await pytest(0, '--js', '--collect-only', '-q')).to.contain('web/a.test.js::is');
    expect(ran()).to.equal('');
    ws.write({ 'web/b.test.js': `${NODE} it('has ' + require('../shop/app.js').n, () => {});` });
    expect(await pytest(0, '--js', '-v', 'web')).to.match(/b\.test\.js::has 1 PASSED[^]* 2 passed in/);
    expect(ran()).to.equal('build test');
  });

  it('finds the tests of an installed package with --pyargs', async () => {
    const { ws, pytest } = shop();
    await makeWheel(ws, 'kit-1-py3-none-any.whl', {
      'kit/__init__.py': '',
      'kit/ui/__init__.py': '',
      'kit/ui/a.test.js': "it('is named', () => {});",
      'kit/b.test.js': "it('is not', () => expect(1).to.equal(2));",
      'kit-1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: kit\nVersion: 1\n',
      'kit-1.dist-info/entry_points.txt': '[wheelpack]\nkit = kit\n',
      'kit-1.dist-info/RECORD': '',
    });
    await ws.exec(tool('pip'), ['--python', `${bin}/python`, 'install', 'kit-1-py3-none-any.whl']);
    expect(await pytest(0, '--js', '-v', '--pyargs', 'kit.ui')).to.match(/a\.test\.js::is named[^]* 1 passed in/);
  });
});
