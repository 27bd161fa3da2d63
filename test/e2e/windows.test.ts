import { expect } from 'chai';
import { PINNED_TOOLS } from '../../src/npm/tools/tool-cache.js';
import { findProgram } from '../../src/support/processes/programs.js';
import { buildWheel } from '../support/distribution.js';
import { binary, project } from '../support/packages.js';
import { need } from '../support/tools.js';
import { membersOf, validateRecord } from '../support/wheels.js';
import { cacheNpmPackages, Windows } from '../support/windows.js';
import { Workspace } from '../support/workspace.js';

const FOLDER = 'my shöp (x86)';
const LIBRARY = project(
  'shop',
  {
    'package.json': { dependencies: { ms: '2.1.3' } },
    'cart.ts': `import ms from 'ms'; import note from './note.txt'; import names from './ui/box.module.css';
      import { price } from 'shop/ui/price';
      export const total = (count: number): string => ms(count * price);
      export const page = (name: string): Promise<unknown> => import(\`./pages/\${name}.js\`);
      export { names, note };`,
    'note.txt': 'two\r\nlines',
    'pages/café.js': 'export default 1;',
    'ui/price.js': 'export const price = 1000;',
    'ui/box.module.css': '@import "./look.css"; .box { background: url(./dot.png); }',
    'ui/look.css': 'p { top: 0; }',
    'ui/dot.png': binary(9000),
    'cart.test.js': "import { total } from './cart';\nit('adds', () => expect(total(2)).to.equal('2s'));",
  },
  { backend: 'flit' },
);

const TIMER = project('timer', {}, { backend: 'flit', declared: false });
const FRONT_END = {
  scripts: {
    build: 'esbuild src/main.js --bundle --sourcemap --outfile=../src/timer/static/main.js && yarn run stamp',
    stamp: 'python stamp.py',
  },
  devDependencies: { esbuild: '0.28.2' },
};

describe("Windows' Python and Node, under Wine [full]", function () {
  // Wine is slow on a busy machine.
  this.timeout(600_000);
  let windows: Windows;
  before(async function () {
    need(this, process.arch === 'x64' && findProgram('wine'), 'Wine on x86-64: apt-get install wine wine64');
    windows = new Windows();
    await windows.install(await buildWheel());
  });
  after(() => windows?.end());

  it('run the cascade to a wheel, with the bytes that Linux gives under either bundler', async () => {
    await cacheNpmPackages({
      'package.json': { dependencies: { ms: '2.1.3', '@rspack/core': PINNED_TOOLS['@rspack/core'] } },
    });
    const [ws, linux] = [new Workspace(LIBRARY, FOLDER), new Workspace(LIBRARY)];
    linux.flags = [];

    const [output] = await Promise.all([
      windows.run(ws, 'python -m wheelpack package'),
      linux.ok('package --in-place --no-test --no-lint'),
    ]);
    expect(output).to.contain('1 passed, 0 failed').and.not.contain('\x1b');
    const shipped = linux.snapshot('src/shop/static');
    expect(ws.snapshot('src/shop/static')).to.deep.equal(shipped);
    const wheel = 'dist/shop-1.0-py2.py3-none-any.whl';
    await validateRecord(ws, wheel);
    expect(await membersOf(ws, wheel)).to.include.members(Object.keys(shipped).map((name) => `shop/static/${name}`));

    const line = 'artifact --no-test --no-lint --bundler rspack --minify --extract-css --out other';
    await Promise.all([windows.run(ws, `python -m wheelpack ${line}`), linux.ok(line)]);
    expect(ws.json('other/shop.js.map').sources).to.include('wheelpack:///shop/cart.ts');
    expect(ws.snapshot('other')).to.deep.equal(linux.snapshot('other'));
  });

  it("declare a project's own script, run it with yarn and Python, and ship what Linux gives", async () => {
    const [lock] = await Promise.all(
      [FRONT_END, { dependencies: { yarn: '1.22.22' } }].map((one) => cacheNpmPackages({ 'package.json': one })),
    );
    const files = {
      ...TIMER,
      'frontend/package.json': FRONT_END,
      'frontend/package-lock.json': lock,
      'frontend/src/main.js': 'console.log("café");',
      'frontend/stamp.py': 'import os\nopen("../src/timer/static/stamp.json", "w").write(os.getenv("STAMP", "0"))',
    };
    const [ws, linux] = [new Workspace(files, FOLDER), new Workspace(files)];
    await Promise.all([
      windows.run(ws, 'python -m wheelpack init').then(() => windows.run(ws, 'python -m wheelpack package')),
      linux.ok('init').then(() => linux.ok('artifact')),
    ]);
    expect(ws.read('pyproject.toml')).to.equal(linux.read('pyproject.toml'));
    expect(ws.snapshot('src/timer/static')).to.deep.equal(linux.snapshot('src/timer/static'));
    expect(await membersOf(ws, 'dist/timer-1.0-py2.py3-none-any.whl')).to.include.members(
      ['main.js', 'main.js.map', 'stamp.json'].map((name) => `timer/static/${name}`),
    );
    expect(await windows.run(ws, 'python -m wheelpack artifact')).to.contain('3 files, up to date');

    // To Windows, this is the variable that the script reads.
    ws.env.stamp = '1';
    await windows.run(ws, 'python -m wheelpack artifact');
    expect(ws.read('src/timer/static/stamp.json')).to.equal('1');
  });
});
