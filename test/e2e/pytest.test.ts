import { expect } from 'chai';
import { buildWheel, makeEnvironment } from '../support/distribution.js';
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
  before(async () => void (bin = await makeEnvironment(new Workspace(), [await buildWheel(), 'pytest'])));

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

  for (const [framework, head, check] of [
    ['jest', '', 'expect([1]).toEqual([2])'],
    ['vitest', '', 'expect([1]).toEqual([2])'],
    ['node', "const { it } = require('node:test');", "require('node:assert').deepEqual([1], [2])"],
  ]) {
    it(`reports the tests of ${framework} too`, async () => {
      const { pytest } = shop({
        'pyproject.toml': `${PYPROJECT}[tool.wheelpack]\nframework = "${framework}"\n`,
        'shop/cart.test.js': `${head}it('adds', () => {});\nit('lists', () => { ${check}; });\n`,
      });
      expect(await pytest(1, '--js'))
        .to.include('cart.test.js:2')
        .and.include('1 failed, 2 passed');
    });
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

  for (const [fault, code, said] of [
    ['a build error', 'import "./absent.js";', 'Cannot find the module'],
    ['a crash', "it('dies', () => process.kill(process.pid, 'SIGKILL'));", 'It ended before the tests did'],
  ]) {
    it(`fails on ${fault}, whatever -k chooses`, async () => {
      const output = await shop({ 'shop/cart.test.js': code }).pytest(1, '--js', '-k', 'test_python');
      expect(output).to.contain(said).and.contain('1 failed, 1 passed');
    });
  }
});
