// calmjs packages as a plain `pip install` leaves them: without the files that their setup() keywords should make.
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { calmjsWheel } from '../support/packages.js';
import { tool } from '../support/tools.js';
import { within, Workspace, type Files } from '../support/workspace.js';

const KEYWORDS = `wanted = {'dependencies': {'ms': '2.1.3'}, 'scripts': {'x': 'y'}}
setup(name='old', package_json=wanted, extras_calmjs={'node_modules': {'time': 'ms/index.js'}},
      extras_calmjs_scss='{"node_modules": {"skin": "ms"}}', calmjs_module_registry=['calmjs.module'])`;
const UNREADABLE = "from elsewhere import wanted\nsetup(name='old', package_json=wanted)";
const SOURCES = { 'a.js': "exports.n = require('ms')('1s');" };

/** `old`, installed from its source in `tree/` or, with no `origin`, from an index. */
function installed(setup: string, { origin = true, files = SOURCES as Files, entryPoints = '', metadata = {} } = {}) {
  const ws = new Workspace({
    'tree/setup.py': `from setuptools import setup\n${setup}`,
    ...within('tree/old', { '__init__.py': '', ...files }),
  });
  const direct = origin && { 'direct_url.json': { url: pathToFileURL(ws.path('tree')).href, dir_info: {} } };
  return ws.install(calmjsWheel('old', files, { entryPoints, metadata: { ...direct, ...metadata } }));
}
const dependencies = async (ws: Workspace, flags = '--package old') =>
  JSON.parse((await ws.ok(`npm-manifest --view ${flags}`)).stdout).dependencies;

describe('setup() keywords that pip dropped [full]', () => {
  it('are read from the folder that the package was installed from, while that holds the package', async () => {
    const ws = installed(KEYWORDS, { entryPoints: '[calmjs.py.module]\nold = old' });
    expect([await dependencies(ws), await ws.ids('--package old')]).to.deep.equal([{ ms: '2.1.3' }, ['old/a']]);
    ws.write({ 'tree/old/b.js': '' });
    expect(await ws.ids('--project tree')).to.deep.equal(['old/a', 'old/b']);
    ws.write({ 'tree/setup.py': KEYWORDS.replace("'old'", "'other'") });
    expect(await dependencies(ws)).to.deep.equal({});
  });

  it('are read from the working folder, unless the install recorded them', async () => {
    expect(
      await dependencies(installed(KEYWORDS, { origin: false }), '--package old --working-dir tree --python ../.venv'),
    ).to.deep.equal({ ms: '2.1.3' });
    const recorded = installed(KEYWORDS, { metadata: { 'package.json': { dependencies: { ms: '1' } } } });
    expect(await dependencies(recorded)).to.deep.equal({ ms: '1' });
  });

  it('are named as the cause of a missing module, once', async () => {
    const files = { ...SOURCES, 'b.js': "require('time');" };
    const unknown = await installed(KEYWORDS, { origin: false, files }).fails('bundle --package old');
    expect(
      unknown.match(/no package_json, extras_calmjs or calmjs_module_registry[^]*?pip install \.\/FOLDER/g),
    ).to.have.length(1);
    const unread = await installed(UNREADABLE).fails('bundle --package old');
    expect(unread).to.match(/"ms"[^]*setup\.py:3\n +Left out: package_json[^]*--no-build-isolation \.\/tree/);
    expect(unknown + unread).not.to.contain('add "ms"');
  });
});

describe('migrate, after a plain pip install [full]', () => {
  it('carries the keywords over, and names the one that must stay', async () => {
    const ws = installed(KEYWORDS, { origin: false, entryPoints: '[calmjs.py.module]\nold = old' });
    const { stdout } = await ws.ok('migrate --package old --project tree');
    expect(ws.json('tree/old/package.json')).to.deep.equal({
      dependencies: { ms: '2.1.3' },
      scripts: { x: 'y' },
      wheelpack: { aliases: { time: 'ms/index.js' }, calmjs: { scssAliases: { skin: 'ms' } } },
    });
    expect(stdout)
      .to.contain('needs calmjs_module_registry=["calmjs.module"] still')
      .and.not.contain('- calmjs_module_registry');
    expect(ws.read('tree/pyproject.toml')).to.contain('"calmjs.py.module"');
  });

  it('changes nothing if something would be lost', async () => {
    const cases: [Workspace, string][] = [
      [installed(UNREADABLE), 'Left out: package_json'],
      [installed(KEYWORDS, { files: { 'test_tube.js': '' } }), 'takes it for a test'],
      [installed(KEYWORDS).write({ 'tree/old/new.js': '' }), 'The installed package lacks this file'],
    ];
    for (const [ws, cause] of cases) {
      const before = ws.snapshot('tree');
      expect(await ws.fails('migrate --package old --project tree')).to.contain(cause);
      expect(ws.snapshot('tree')).to.deep.equal(before);
    }
  });

  it('leaves the tests as they were', async () => {
    const ws = installed("setup(name='old')", {
      files: { 'a.js': 'window.ran = undeclared = true;', 'index.scss': '' },
      entryPoints:
        '[calmjs.module.tests]\nx = old.checks\n[calmjs.scss]\nx = old.styles\n[calmjs.artifacts]\na.css = calmjs.sassy.artifact:complete_css',
    });
    const more = {
      'old/styles/index.scss': 'a { top: 0 }',
      'old/checks/helper.js': 'exports.n = 1;',
      'old/checks/testodd.js':
        "it('a', function () { ran.should.be.true; sinon.sandbox.create(); require('old/checks/' + 'helper'.slice(0)).n.should.equal(1); });",
    };
    await ws.install(more).write(within('tree', more)).ok('migrate --package old --project tree');
    ws.remove('.venv');
    const { stdout } = await ws.ok('artifact --project tree');
    expect([stdout.match(/^\d+ passed.*/m)[0], ws.list('dist').includes('a.css')]).to.deep.equal([
      '1 passed, 0 failed',
      true,
    ]);
    expect(ws.read('tree/pyproject.toml')).not.to.contain('calmjs');
  });
});

describe('the sdist of nunja 0.1.0 [full]', () => {
  const MOLDS = '--source-registry calmjs.module,nunja.mold,nunja.mold.testing';
  let ws: Workspace;
  const pip = (...args: string[]) =>
    ws.exec(tool('pip'), ['--python', '.venv/bin/python', ...args, '--quiet', '--no-deps']);
  const summary = async (flags: string) =>
    (await ws.ok(`test --package nunja ${flags}`)).stdout.match(/^\d+ passed.*/m)[0];

  it('passes its tests after a plain pip install, and the same ones after migrate [wide]', async () => {
    ws = new Workspace();
    const site = ws.venv();
    await pip('download', '--no-binary', 'nunja', 'nunja==0.1.0');
    await pip('install', 'nunja-0.1.0.zip');
    expect(ws.has(`${site}/nunja-0.1.0.dist-info/package.json`)).to.equal(false);
    expect(await summary(MOLDS)).to.equal('25 passed, 0 failed');

    await ws.exec(ws.path('.venv/bin/python'), ['-m', 'zipfile', '--extract', 'nunja-0.1.0.zip', '.']);
    await ws.ok('migrate --package nunja --project nunja-0.1.0');
    const setup = ws.read('nunja-0.1.0/setup.py');
    ws.write({ 'nunja-0.1.0/setup.py': setup.replace(/ {4}package_json=[^]*/, "    python_requires='>=3')") });
    await pip('install', './nunja-0.1.0');
    expect(ws.read(`${site}/nunja-0.1.0.dist-info/entry_points.txt`)).not.to.contain('[calmjs.module]');
    expect([await summary(''), await summary(MOLDS)]).to.deep.equal([
      '11 passed, 0 failed, 14 skipped',
      '25 passed, 0 failed',
    ]);
  });
});
