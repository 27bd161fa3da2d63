import { createHash } from 'node:crypto';
import { expect } from 'chai';
import { application, type BACKENDS } from '../support/packages.js';
import { PYTHON, tool } from '../support/tools.js';
import { membersOf, validateRecord } from '../support/wheels.js';
import { within, Workspace, type Files } from '../support/workspace.js';

const PACKAGE = `package --no-lint --no-test --python ${tool('python')}`;
const APP = 'sources = "js"\nartifacts."app.js" = { entry = "js/main.js", format = "iife" }';
const SHARE = 'shop-1.0.data/data/share/jupyter/shop';

function shop(backend: keyof typeof BACKENDS, toml: string, files: Files = {}) {
  return new Workspace(
    application(`${APP}\n${toml}`, { 'js/main.js': "globalThis.n = 'old';", ...files }, { backend }),
  );
}

const wheelOf = (ws: Workspace) => `dist/${ws.list('dist').find((name) => name.endsWith('.whl'))}`;

async function unpack(ws: Workspace) {
  ws.remove('../wheel');
  await ws.exec(PYTHON, ['-m', 'zipfile', '-e', wheelOf(ws), '../wheel']);
  return ws.list('../wheel').filter((name) => !name.includes('.dist-info/'));
}

describe("the backend's settings [full]", () => {
  it('keep source maps out, and then nothing points to one', async () => {
    const ws = shop(
      'hatchling',
      'extract-css = true\nstats = "stats.json"\n[tool.hatch.build.targets.wheel]\nexclude = ["*.map"]',
      { 'js/main.js': "import './a.css';", 'js/a.css': 'p { top: 0 }' },
    );
    expect((await ws.ok(PACKAGE)).output).not.to.contain('warning');
    expect((await unpack(ws)).join()).not.to.contain('.map');
    const { files } = ws.json('../wheel/shop/static/shop/shop.manifest.json');
    expect(files).to.have.keys('app.js', 'app.css');
    for (const name of Object.keys(files)) {
      const bytes = ws.bytes(`../wheel/shop/static/shop/${name}`);
      const integrity = `sha384-${createHash('sha384').update(bytes).digest('base64')}`;
      expect(bytes.toString()).not.to.contain('sourceMappingURL');
      expect([files[name].integrity, ws.json('stats.json').assets[name].integrity]).to.deep.equal([
        integrity,
        integrity,
      ]);
    }
    expect(ws.has('dist/app.js.map')).to.equal(true);
    await ws.ok(`${PACKAGE} --check --wheel ${wheelOf(ws)}`);
  });

  it("keep a page's integrity true without its maps, also on a CDN", async () => {
    const page = 'public-path = "https://cdn.example/"\nartifacts."a.html" = { entry = "js/a.html" }';
    const ws = shop('hatchling', `${page}\n[tool.hatch.build]\nexclude = ["*.map"]`, {
      'js/a.html': '<script type="module" src="main.js" integrity=""></script>',
    });
    await ws.ok(`${PACKAGE} --in-place`);
    const hash = createHash('sha384').update(ws.bytes('src/shop/static/shop/main.js')).digest('base64');
    expect(ws.read('src/shop/static/shop/a.html')).to.contain(`integrity="sha384-${hash}" crossorigin`);
    expect(ws.has('src/shop/static/shop/main.js.map')).to.equal(false);
  });

  const elsewhere = {
    hatchling: `[tool.hatch.build.targets.wheel.shared-data]\next = "share/jupyter/shop"`,
    setuptools: `[tool.setuptools.data-files]\n"share/jupyter/shop" = ["ext/*"]`,
  };
  for (const [backend, toml] of Object.entries(elsewhere)) {
    it(`${backend}: send a folder beside the package to share/, where --wheel keeps it current`, async () => {
      const ws = shop(backend as keyof typeof BACKENDS, `out-dir = "ext"\nhash = true\n${toml}`, {
        '.gitignore': 'ext/',
      });
      expect((await ws.ok(PACKAGE)).output).not.to.contain('warning');
      ws.write({ 'js/main.js': "globalThis.n = 'new';" });
      await ws.ok(`${PACKAGE} --wheel ${wheelOf(ws)}`);
      const scripts = (await unpack(ws)).filter((name) => name.endsWith('.js'));
      expect(scripts.map((name) => name.replace(/\.\w{12}\./, '.'))).to.deep.equal([`${SHARE}/app.js`]);
      expect(ws.evaluate(`../wheel/${scripts[0]}`, 'n')).to.equal('new');
      await validateRecord(ws, wheelOf(ws));
    });
  }

  it("are refused where they lose a file, or where only setup.py knows a copy's place", async () => {
    const setup = (name: string) => ({
      'setup.py': `from setuptools import setup\nsetup(data_files=[("share/jupyter/shop", ["ext/${name}"])])`,
    });
    const ws = shop('setuptools', 'out-dir = "ext"', setup('app.js.map'));
    expect(await ws.fails(PACKAGE)).to.contain('the backend leaves out app.js.');
    await ws.write(setup('app.js')).ok(PACKAGE);
    ws.write({ 'js/main.js': "globalThis.n = 'new';" });
    expect(await ws.fails(`${PACKAGE} --wheel ${wheelOf(ws)}`)).to.contain(
      `${SHARE}/app.js, perhaps from an older build`,
    );
  });
});

describe('a front end beside the project [full]', () => {
  it('is tested and shipped, and its sdist builds the same again; it may not leave the repository', async () => {
    const toml = 'sources = "../web/src"\nartifacts."app.js" = { entry = "../web/src/main.js", format = "iife" }';
    const ws = new Workspace({
      ...within('api', application(toml, {})),
      'web/package.json': { dependencies: { ms: '2.1.3' } },
      'web/.npmrc': 'fund=false',
      'web/unit.js': "export default 's';",
      'web/src/main.js': "import ms from 'ms'; import unit from '../unit.js'; globalThis.n = ms(`2${unit}`);",
      'web/src/main.test.js': "import './main.js'; it('runs', () => expect(globalThis.n).to.equal(2000));",
    });
    await ws.exec('git', ['init', '--quiet']);
    const { output } = await ws.ok(`package --working-dir api --python ${tool('python')}`);
    expect(output).to.contain('1 passed').and.not.contain('warning');
    expect((await membersOf(ws, 'api/dist/shop-1.0.tar.gz')).filter((name) => name.includes('web/'))).to.have.members(
      ['package.json', 'unit.js', 'src/main.js'].map((name) => `shop-1.0/_beside/web/${name}`),
    );
    await ws.exec('tar', ['-xzf', 'api/dist/shop-1.0.tar.gz', '-C', '..']);
    ws.remove('../shop-1.0/src/shop/static');
    await ws.ok('package --in-place --no-lint --working-dir ../shop-1.0');
    expect(ws.snapshot('../shop-1.0/src/shop/static')).to.deep.equal(ws.snapshot('api/src/shop/static'));

    await ws.exec('git', ['init', '--quiet', 'api']);
    expect(await ws.fails('bundle --working-dir api')).to.contain('in the same repository');
  });
});
