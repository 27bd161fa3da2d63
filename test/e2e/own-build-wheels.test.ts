import { expect } from 'chai';
import { buildWheel, hideNode, requirementOn, withUv } from '../support/distribution.js';
import { commit, ownShop, PRELUDE, runsOf, says, SDIST, STATIC, WHEEL } from '../support/own-build.js';
import { BACKENDS } from '../support/packages.js';
import { PYTHON, tool } from '../support/tools.js';
import { membersOf, validateRecord } from '../support/wheels.js';
import type { Workspace } from '../support/workspace.js';

/** As Rollup's preserveModules names it. */
const PRESERVED = 'static/node_modules/a/part.js';
const HASHED = `emit('${STATIC}/app.' + hash + '.js'); emit('${STATIC}/vendor.js', 'var v;'); emit('src/shop/${PRESERVED}', 'var a;');`;

/** The wheel's files but its metadata, with what each script says in place of its hash. */
async function shipped(ws: Workspace) {
  const names = (await validateRecord(ws, WHEEL)).filter((name) => !name.includes('.dist-info/'));
  const shown = names.map((name) =>
    name
      .replace(/app[^/]*\.js$/, () => `app:${ws.evaluate(`installed/${name}`, 'said')}`)
      .replace(/^.*site-packages\/|^.*(?=share\/)/, ''),
  );
  ws.remove('installed');
  return shown;
}

describe("the wheel of a project's own build [full]", () => {
  for (const backend of Object.keys(BACKENDS) as (keyof typeof BACKENDS)[]) {
    it(`is that of a fresh clone under ${backend}, and its sdist builds with no Node`, async () => {
      const data = backend === 'setuptools' ? '[tool.setuptools.package-data]\nshop = ["static/**"]' : '';
      const ws = withUv(ownShop({ backend, build: HASHED, toml: data }));
      await commit(ws);
      // Before wheelpack, the script was run by hand, and on other sources too.
      await ws.exec('node', ['web/build.js']);
      await ws.write({ ...says('second'), 'web/node_modules/a/index.js': '' }).exec('node', ['web/build.js']);
      await ws.ok('package');
      const files = ['__init__.py', 'static/app:second', 'static/by-hand.css', PRESERVED, 'static/vendor.js'].map(
        (name) => `shop/${name}`,
      );
      expect(await shipped(ws)).to.have.members(files);
      expect(ws.list(STATIC)).to.have.length(5);
      expect(ws.has('src/shop.egg-info')).to.equal(false);
      const members = await membersOf(ws, SDIST);
      expect(members).to.include('shop-1.0/web/build.js');
      expect(members.filter((name) => /node_modules|\.wheelpack/.test(name))).to.deep.equal([
        `shop-1.0/src/shop/${PRESERVED}`,
      ]);
      await ws.exec(tool('twine'), ['check', ...ws.list('dist').map((name) => `dist/${name}`)]);

      ws.remove(WHEEL);
      await hideNode(ws).exec(tool('uv'), ['build', '--wheel', '-p', PYTHON, '--out-dir', 'dist', SDIST]);
      expect(await shipped(ws)).to.have.members(files);
    });
  }

  it('has the ignored outputs that shared-data maps, and stays when a later build fails after emptying dist/', async () => {
    const toml = '[tool.hatch.build.targets.wheel.shared-data]\n"web/out" = "share/a"\n"src/shop/lab" = "share/b"';
    const build = "emit('web/out/app.js'); emit('src/shop/lab/app.js');";
    const ws = withUv(ownShop({ build, toml, files: { '.gitignore': 'out\nlab\ndist' } }));
    await ws.ok('package');
    ws.write({ 'web/build.js': `${PRELUDE}fs.rmSync(root + '/dist', { recursive: true }); process.exit(1);` });
    await ws.fails('package');
    const scripts = (await shipped(ws)).filter((name) => name.includes('app'));
    expect(scripts).to.deep.equal(['share/a/app:first', 'share/b/app:first']);
  });

  it('is refused where the backend has no place for the outputs', async () => {
    const ws = withUv(ownShop({ build: "emit('web/dist/app.js');" }));
    expect(await ws.fails('package')).to.match(/web\/dist\/app\.js, outside the Python package/);
    expect(ws.has(WHEEL)).to.equal(false);
    ws.write({ 'web/build.js': `${ws.read('web/build.js')} emit('src/shop/stats.json', '["app.js"]');` });
    expect(await ws.fails('package')).to.match(/web\/dist\/app\.js, outside the Python package/);
  });

  it('comes with a warning if the backend leaves out an output, though it has one just like it', async () => {
    const toml = '[tool.setuptools.package-data]\nshop = ["static/*.js"]';
    const build = `emit('${STATIC}/app.js'); emit('${STATIC}/old/app.js');`;
    const ws = withUv(ownShop({ backend: 'setuptools', build, toml }));
    expect((await ws.ok('package')).output).to.contain(`${STATIC}/old/app.js, which the backend leaves out`);
  });

  it('has the outputs of any kind in a namespace package, and no ignored input in its sdist', async () => {
    const ws = withUv(
      ownShop({
        toml: '[tool.hatch.build.targets.wheel]\npackages = ["src/shop", "src/acme"]',
        build: `emit('${STATIC}/app.js', require('./local.js')); emit('src/acme/maps/tiles.bin');`,
        files: {
          '.gitignore': '*.bin\nlocal.js',
          'src/acme/maps/__init__.py': '',
          'web/local.js': 'module.exports = "1";',
        },
      }),
    );
    await ws.ok('package');
    expect(await membersOf(ws, WHEEL)).to.include('acme/maps/tiles.bin');
    expect(await membersOf(ws, SDIST)).not.to.include('shop-1.0/web/local.js');
  });

  it('has a committed file in its sdist if the script names it', async () => {
    const ws = withUv(
      ownShop({
        backend: 'flit',
        build: `emit('${STATIC}/app.js', fs.readFileSync('../conf/said.txt', 'utf8'));`,
        files: { 'conf/said.txt': '1', 'conf/other.txt': '2' },
      }),
    );
    await commit(ws);
    await ws.ok('package');
    expect((await membersOf(ws, SDIST)).filter((name) => name.includes('conf/'))).to.eql(['shop-1.0/conf/said.txt']);
  });

  it('has what a hook does besides building, and the hook is named if it builds again', async () => {
    const hook = (builds: string) => `import pathlib, subprocess
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
class Hook(BuildHookInterface):
    def initialize(self, version, data):
        ${builds}
        pathlib.Path("src/shop/de.mo").write_text("compiled")`;
    const ws = withUv(ownShop({ toml: '[tool.hatch.build.hooks.custom]' }));
    ws.write({ 'hatch_build.py': hook('subprocess.run(["npm", "run", "build"], cwd="web", check=True)') });
    expect((await ws.ok('package')).output).to.match(/warning.*hatch_build\.py[^]*a second time[^]*take the calls/);
    expect((await ws.write({ 'hatch_build.py': hook('') }).ok('package')).output).not.to.contain('warning');
    expect(await shipped(ws)).to.include.members(['shop/de.mo', 'shop/static/app:first']);
  });

  it('is made by uv through the build hook, which runs the script once and asks for no Node in the sdist', async () => {
    const ws = ownShop({ build: HASHED });
    await ws.ok('init --build-hook');
    const requirement = requirementOn(await buildWheel());
    ws.write({ 'pyproject.toml': ws.read('pyproject.toml').replace(/wheelpack @ [^"]+/, requirement) });
    await ws.exec(tool('uv'), ['build', '-p', PYTHON]);
    expect([await shipped(ws), runsOf(ws)]).to.deep.equal([
      [
        'shop/__init__.py',
        'shop/static/app:first',
        'shop/static/by-hand.css',
        `shop/${PRESERVED}`,
        'shop/static/vendor.js',
      ],
      1,
    ]);
    await ws.ok(`package --check --wheel ${WHEEL}`);
    expect(await ws.write(says('second')).fails(`package --check --wheel ${WHEEL}`)).to.contain('is missing');
    await ws.ok(`package --wheel ${WHEEL}`);
    expect((await shipped(ws)).filter((name) => name.includes('app:'))).to.deep.equal(['shop/static/app:second']);

    ws.remove(WHEEL);
    await hideNode(ws).exec(tool('uv'), ['build', '--wheel', '-p', PYTHON, '--out-dir', 'dist', SDIST]);
    expect(await shipped(ws)).to.include('shop/static/app:first');
  });
});
