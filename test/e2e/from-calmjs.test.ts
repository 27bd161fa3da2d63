import { expect } from 'chai';
import { calmjsWheel, wheel } from '../support/packages.js';
import { environment, tool } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

describe('wheelpack calmjs [full]', () => {
  for (const toolchain of ['webpack', 'rjs']) {
    it(`runs the ${toolchain} command of nunja's own CI`, async () => {
      const ws = new Workspace();
      ws.env.VIRTUAL_ENV = environment('nunja');
      const { stdout, stderr } = await ws.ok(
        `calmjs karma -T -c --cover-test --browser=Chrome ${toolchain} -w nunja --source-registries=calmjs.module,nunja.mold,nunja.mold.testing`,
      );
      expect(stderr).to.match(
        /^The same as: wheelpack test --package nunja --source-registry \S+ .*--coverage --cover-test --browser Chrome/m,
      );
      expect([stdout.trim().split('\n').at(-1), ws.has('nunja.js')]).to.deep.equal(['25 passed, 0 failed', false]);
      expect(ws.read('coverage/lcov/lcov.info')).to.contain('nunja/engine.js').and.contain('test_core.js');
    });
  }

  const test = (n: number) => `it('a', function () { expect(require('old/a').n).to.equal(${n}); });`;
  const declared =
    '[calmjs.artifacts]\nold.js = calmjs.webpack.artifact:complete_webpack\n[calmjs.artifacts.tests]\nold.js = calmjs.webpack.artifact:test_complete_webpack';
  const old = (options = {}) =>
    new Workspace().install(calmjsWheel('old', { 'a.js': 'exports.n = 1;', 'tests/test_a.js': test(1) }, options));

  it('builds where calmjs would, and replaces a file only with -w', async () => {
    const ws = old();
    await ws.ok('calmjs webpack old');
    expect(ws.evaluate('old.js', "__calmjs__.require('old/a').n")).to.equal(1);
    expect(await ws.fails('calmjs webpack old')).to.contain('Pass -w');
    const { stderr } = await ws.ok(
      'calmjs -q rjs old --export-target=out/amd.js --transpile-no-indent --source-map-method all',
    );
    expect(stderr).to.contain('--transpile-no-indent has no meaning here');
    expect(ws.read('out/amd.js')).to.contain('AMD artifact');
    await ws.fails('calmjs', 1);
    expect(await ws.fails('calmjs webpack old --empty', 2)).to.contain('not a flag of');
  });

  it('karma tests and then builds, in headless Chrome in place of PhantomJS', async () => {
    const ws = old().install({ 'old/tests/test_a.js': test(2) });
    expect([await ws.fails('calmjs karma webpack old'), ws.has('old.js')]).to.satisfy(
      ([output, built]) => output.includes('PhantomJS is no more') && !built,
    );
    await ws.ok('calmjs karma -I webpack old');
    ws.install({ 'old/tests/test_a.js': test(1), 'old/a.js': 'exports.n = 3;' });
    await ws.ok('calmjs karma run --artifact=old.js --test-package old -t calmjs.webpack');
  });

  it('artifact build and artifact karma use the metadata folder', async () => {
    expect(await old().fails('calmjs artifact build old')).to.contain('Nothing is declared');
    const ws = old({ entryPoints: declared });
    await ws.ok('calmjs artifact build old');
    expect([ws.has(`${ws.venv()}/old-1.0.dist-info/calmjs_artifacts/old.js`), ws.has('dist')]).to.deep.equal([
      true,
      false,
    ]);
    expect((await ws.ok('calmjs artifact karma old')).stdout).to.contain('1 passed, 0 failed');
  });

  it('two packages may each declare app.js, unless both are to go into one folder', async () => {
    const entryPoints = declared.replaceAll('old.js', 'app.js');
    const ws = new Workspace().install(
      ...['one', 'two'].map((name) => calmjsWheel(name, { 'a.js': `exports.name = '${name}';` }, { entryPoints })),
    );
    const both = '--package one --package two';
    const shipped = (name: string) => `${ws.venv()}/${name}-1.0.dist-info/calmjs_artifacts/app.js`;
    const modules = () => ['one', 'two'].map((name) => ws.evaluate(shipped(name), '__calmjs__.modules'));
    const wanted = [{ 'one/a': { name: 'one' } }, { 'two/a': { name: 'two' } }];
    await ws.ok(`package --in-place ${both}`);
    expect(modules()).to.deep.equal(wanted);
    expect((await ws.ok(`package --check ${both}`)).output).to.contain('app.js, app.js, up to date');
    ws.write({ [shipped('two')]: ws.read(shipped('one')) });
    expect(await ws.fails(`package --check ${both}`)).to.match(/two[^]*app\.js is out of date/);
    await ws.ok('calmjs artifact build one two');
    expect(modules()).to.deep.equal(wanted);
    expect(await ws.fails(`artifact ${both}`)).to.contain('Two artifacts are named app.js, those of one and two');
    expect(ws.has('dist')).to.equal(false);
  });

  it('npm views, writes and installs', async () => {
    const ws = old({
      metadata: { 'package.json': { dependencies: { ms: '2.1.3' }, devDependencies: { 'is-number': '7.0.0' } } },
    });
    expect(JSON.parse((await ws.ok('calmjs npm old')).stdout).dependencies).to.deep.equal({ ms: '2.1.3' });
    ws.write({ 'package.json': {} });
    await ws.fails('calmjs yarn --init old');
    await ws.ok('calmjs npm --install -w -P old');
    expect([ws.has('node_modules/ms'), ws.has('node_modules/is-number')]).to.deep.equal([true, false]);
  });

  it('scss builds a stylesheet', async () => {
    const ws = new Workspace().install(
      wheel('skin', { 'index.scss': 'a { b { top: 0 } }' }, { entryPoints: '[calmjs.scss]\nx = skin' }),
    );
    await ws.ok('calmjs scss skin -t compressed');
    expect(ws.read('skin.css')).to.equal('a b{top:0}\n /*# sourceMappingURL=skin.css.map */\n');
  });
});

describe('migrate [full]', () => {
  const SETUP = `from setuptools import setup
setup(
    name="old.shop", version="1.2", description="A shop", long_description="More.", author="Its maintainers",
    packages=["old", "old.shop", "old.shop.tests"], package_dir={"": "src"}, package_data={"": ["*.js", "*.txt", "*.tpl"]},
    install_requires=["six"], extras_require={"dev": ["idna; python_version > '3'"]},
    package_json={"dependencies": {"ms": "2.1.3"}}, extras_calmjs={"node_modules": {"time": "ms/index.js"}},
    entry_points={
        "console_scripts": ["shop = old.shop:main"],
        "calmjs.module": ["x = old.shop"], "calmjs.py.module": ["x = old.shop"], "calmjs.module.tests": ["x = old.shop.tests"],
        "calmjs.module.loader": ["text = x[txt]"], "calmjs.module.webpackloader": ["text = x[tpl]"],
        "calmjs.artifacts": ["shop.js = calmjs.webpack.artifact:optimize_webpack", "amd.js = calmjs.rjs.artifact:complete_rjs"],
    },
)`;

  it('keeps the module ids, npm dependencies and artifacts of a setup.py package', async () => {
    const ws = new Workspace({
      'setup.py': SETUP,
      'src/old/__init__.py': '',
      'src/old/shop/__init__.py': '',
      'src/old/shop/a.js':
        "module.exports = [require('time')('1s'), require('text!old/shop/a.txt'), require('old/shop/a.tpl')];",
      'src/old/shop/a.txt': 'text',
      'src/old/shop/a.tpl': 'template',
      'src/old/shop/vendor/never.js': 'throw new Error("calmjs never saw this");',
      'src/old/shop/tests/__init__.py': '',
      'src/old/shop/tests/test_a.js': "it('a', function () { expect(require('old.shop.a')[0]).to.equal(1000); });",
      'src/old/shop/tests/testodd.js': '',
    });
    const uv = (...args: string[]) => ws.exec(tool('uv'), ['pip', 'install', '--python', '.venv/bin/python', ...args]);
    ws.venv();
    await uv('calmjs', 'setuptools<81');
    await uv('--no-build-isolation', '.');
    const observe = async (out: string) => {
      await ws.ok(`artifact --package old.shop --out ${out}`);
      const view = JSON.parse((await ws.ok('npm-manifest --view --package old.shop')).stdout);
      return [
        view,
        ws.evaluate(`${out}/shop.js`, 'Object.entries(__calmjs__.modules)'),
        ws.list(out),
        ws.read(`${out}/amd.js`).includes('AMD artifact'),
      ];
    };
    const before = await observe('before');
    expect(before[1].map(([id]) => id)).to.deep.equal(['old.shop.a', 'old/shop/a', 'text!old/shop/a.txt', 'time']);

    const { stdout } = await ws.ok('migrate --package old.shop');
    expect(stdout).to.match(/Delete from setup\.py:\n +- package_json\n +- extras_calmjs[^]*calmjs\.artifacts/);
    expect(ws.json('src/old/shop/package.json').wheelpack.calmjs).to.deep.equal({ tests: ['tests/**'] });
    expect(ws.read('setup.py')).to.equal(SETUP);
    ws.write({ 'setup.py': SETUP.replace(/ {4}install_requires[^]*/, ')') });
    for (const folder of ['.venv', 'build', 'src/old.shop.egg-info']) ws.remove(folder);
    const site = ws.venv();
    await uv('.');
    ws.remove('pyproject.toml');
    expect(await observe('after')).to.deep.equal(before);
    expect(ws.read(`${site}/old_shop-1.2.dist-info/METADATA`))
      .to.contain('Summary: A shop')
      .and.match(/idna; python_version > "3" and extra == "dev"/);
    expect(ws.has('.venv/bin/shop')).to.equal(true);
  });
});
