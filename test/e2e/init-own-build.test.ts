import { expect } from 'chai';
import { parse } from 'smol-toml';
import { project } from '../support/packages.js';
import { Workspace, type Files } from '../support/workspace.js';

const shop = (toml = '') => project('shop', {}, { backend: 'hatchling', declared: false, toml });
const front = (scripts: Record<string, string>) => ({ scripts, devDependencies: { rollup: '4' } });
const BUILDS = front({ build: 'rollup -c' });

const FOUND: Record<string, [files: Files, declared: object]> = {
  'beside documentation and browser tests': [
    { ...shop(), 'js/package.json': BUILDS, 'docs/package.json': BUILDS, 'ui-tests/package.json': BUILDS },
    { folder: 'js', script: 'build' },
  ],
  'inside the package, below an inner pyproject.toml': [
    { ...shop(), 'src/shop/pyproject.toml': '[project]\nname = "shop"', 'src/shop/frontend/package.json': BUILDS },
    { folder: 'src/shop/frontend', script: 'build' },
  ],
  'for production': [
    { ...shop(), 'package.json': front({ build: 'rollup -c', 'build:prod': 'rollup -c --compact' }) },
    { script: 'build:prod' },
  ],
  'in the twin that build has for a release': [
    { ...shop(), 'package.json': front({ build: 'rollup -c', prod: 'NODE_ENV=production rollup -c' }) },
    { script: 'prod' },
  ],
  'and not the script that starts the server': [
    { ...shop(), 'package.json': front({ build: 'node build.js', prod: 'node server.js' }) },
    { script: 'build' },
  ],
  'in the script that npm runs on publishing': [
    { ...shop(), 'package.json': front({ prepublishOnly: 'rollup -c' }) },
    { script: 'prepublishOnly' },
  ],
  "of a workspace whose member goes up to the workspace's folder": [
    {
      ...shop(),
      'package.json': { ...front({ build: 'npm run build --workspaces' }), workspaces: ['a'] },
      'a/package.json': front({ build: 'cd .. && rollup -c' }),
    },
    { script: 'build' },
  ],
  "by a hook's build_cmd": [
    {
      ...shop(`[tool.hatch.build.hooks.jupyter-builder]
        build-function = "hatch_jupyter_builder.npm_builder"
        build-kwargs = { path = "b", build_cmd = "ship" }`),
      'a/package.json': BUILDS,
      'b/package.json': front({ build: 'rollup -c', ship: 'rollup -c --compact' }),
    },
    { folder: 'b', script: 'ship' },
  ],
  'in a Python script that copies its result': [
    {
      ...shop(),
      'js/package.json': BUILDS,
      'bin/build_js.py': 'run(["npm", "run", "build"], cwd="js")\nshutil.copytree("js/dist", "src/shop/static")',
    },
    { command: ['python', 'bin/build_js.py'] },
  ],
  'of a project with only a setup.py': [
    { 'setup.py': 'raise SystemExit("ran")', 'shop/__init__.py': '', 'package.json': BUILDS },
    { script: 'build' },
  ],
};

describe('init finds the build', () => {
  for (const [where, [files, declared]] of Object.entries(FOUND)) {
    it(`${where}, and adds no file of ours`, async () => {
      const ws = new Workspace(files);
      await ws.ok('init');
      expect(parse(ws.read('pyproject.toml')).tool['wheelpack']).to.deep.equal({ 'own-build': declared });
      expect(ws.list('.').filter((name) => !(name in files))).to.satisfy((added) =>
        added.every((name) => ['.gitignore', 'pyproject.toml'].includes(name)),
      );
    });
  }

  it('or asks, with choices that can be pasted, and changes nothing', async () => {
    const ws = new Workspace({ ...shop(), 'admin/package.json': BUILDS, 'store/package.json': BUILDS });
    const before = ws.snapshot('.');
    const choices = (await ws.fails('init')).match(/\[\[tool.*\n.*\n.*/g);
    expect([choices.length, ws.snapshot('.')]).to.deep.equal([2, before]);
    ws.write({ 'pyproject.toml': `${before['pyproject.toml']}\n${choices[1]}\n` });
    expect((await ws.ok('init')).stdout).to.match(/Next: .*wheelpack package/);
  });

  it('or asks whether a step that the build does not run belongs to it', async () => {
    const scripts = { build: 'rollup -c', 'build:css': 'sass a.scss a.css' };
    const devDependencies = { rollup: '4', sass: '1' };
    const ws = new Workspace({ ...shop(), 'package.json': { scripts, devDependencies } });
    expect(await ws.fails('init')).to.contain('"build:css"');
    await ws
      .write({ 'package.json': { scripts: { ...scripts, postbuild: 'npm run build:css' }, devDependencies } })
      .ok('init');
  });

  it('or asks about such a step beside a hand-written build, unless that does its work [full]', async () => {
    const manifest = { scripts: { build: 'node b.js', css: 'sass a.scss a.css' }, devDependencies: { sass: '1' } };
    const ws = new Workspace({ ...shop(), 'package.json': manifest, 'b.js': '' });
    expect(await ws.fails('init')).to.contain('script = "css"');
    await ws.write({ 'b.js': 'require("sass");' }).ok('init');
  });

  it('and names a second one that it passes over [full]', async () => {
    const named = front({ build: 'rollup -c -d ../src/shop/static' });
    const ws = new Workspace({ ...shop(), 'admin/package.json': named, 'store/package.json': BUILDS });
    expect((await ws.ok('init')).stdout).to.match(/Left out store.package\.json/);
  });

  it('once it has a script of its own, and until then does not deny that there is one [full]', async () => {
    const scripts = { build: 'node b.js && uv build' };
    const ws = new Workspace({ ...shop(), 'package.json': { scripts }, 'b.js': '' });
    expect((await ws.ok('init')).stdout).to.match(/which runs "uv build".*add a script "build:prod"/);
    await ws.write({ 'package.json': { scripts: { ...scripts, 'build:prod': 'node b.js' } } }).ok('init');
    expect(parse(ws.read('pyproject.toml'))).to.nested.include({ 'tool.wheelpack.own-build.script': 'build:prod' });
  });

  it("and keeps a template's test script, which has no test to run, out of the way [full]", async () => {
    const manifest = { scripts: { build: 'node b.js', test: 'jest' }, devDependencies: { jest: '^26.0.0' } };
    const ws = new Workspace({ ...shop(), 'package.json': manifest });
    expect((await ws.ok('init')).stdout).to.contain('has no test file to run');
    expect(parse(ws.read('pyproject.toml'))).to.nested.include({ 'tool.wheelpack.test': false });
  });

  it('and keeps tests that need a browser out of the way of the first wheel', async () => {
    const ws = new Workspace({ ...shop(), 'package.json': front({ build: 'rollup -c', test: 'playwright test' }) });
    expect((await ws.ok('init')).stdout).to.contain('test = false keeps it out');
    expect(parse(ws.read('pyproject.toml'))).to.nested.include({ 'tool.wheelpack.test': false });
  });

  it('of a site, for which it recommends no wheel', async () => {
    const ws = new Workspace({ 'manage.py': '', 'package.json': BUILDS });
    expect((await ws.ok('init')).stdout).to.contain('Next: wheelpack artifact');
  });
});
