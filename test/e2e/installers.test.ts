import fs from 'node:fs';
import { expect } from 'chai';
import { BACKENDS, project, SETUPTOOLS_DATA, wheel } from '../support/packages.js';
import { need, pythons, tool } from '../support/tools.js';
import { within, Workspace, type Files } from '../support/workspace.js';

const INSTALLERS = {
  pip: (ws: Workspace, ...args: string[]) =>
    ws.exec(tool('pip'), ['--python', '.venv/bin/python', 'install', '--quiet', ...args]),
  uv: (ws: Workspace, ...args: string[]) =>
    ws.exec(tool('uv'), ['pip', 'install', '--python', '.venv/bin/python', ...args]),
};
const FILES = {
  '__init__.py': 'raise SystemExit("a scan must not import this")',
  'a.js': "exports.n = require('./deep/b').n;",
  'deep/b.js': 'exports.n = 2;',
};

function withVenv(files: Files) {
  const ws = new Workspace(files);
  ws.venv();
  return ws;
}

const pathsOf = async (ws: Workspace, names: string) =>
  (await ws.scan(`--package ${names}`)).modules.map(({ path }) => path);

describe('real installs [full]', () => {
  const backends = Object.keys(BACKENDS) as (keyof typeof BACKENDS)[];
  const trees = Object.assign(
    {},
    ...backends.map((backend) => within(backend, project(`by_${backend}`, FILES, { backend, toml: SETUPTOOLS_DATA }))),
  );
  const names = backends.map((backend) => `by-${backend}`).join(',');

  for (const [installer, install] of Object.entries(INSTALLERS)) {
    it(`${installer}: wheels of five backends`, async () => {
      const ws = withVenv(trees);
      await install(ws, ...backends.map((backend) => `./${backend}`));
      expect(await pathsOf(ws, names)).to.have.members(
        backends.flatMap((backend) => ['a.js', 'deep/b.js'].map((file) => ws.path(ws.venv(), `by_${backend}`, file))),
      );
    });

    it(`${installer}: editable installs of five backends resolve to the working tree`, async () => {
      const ws = withVenv(trees);
      await install(ws, ...backends.flatMap((backend) => ['-e', `./${backend}`]));
      for (const backend of backends) ws.write({ [`${backend}/src/by_${backend}/new.js`]: '' });
      expect(await pathsOf(ws, names)).to.have.members(
        backends.flatMap((backend) =>
          ['a.js', 'deep/b.js', 'new.js'].map((file) => ws.path(backend, `src/by_${backend}`, file)),
        ),
      );
    });
  }

  for (const mode of ['copy', 'hardlink', 'symlink']) {
    it(`uv --link-mode=${mode}: imports resolve, and nothing is written through a link`, async () => {
      const ws = withVenv(
        within(
          'tree',
          project(
            'shop',
            {
              ...FILES,
              'n.js': "module.exports = require('is-number')(1);",
              'package.json': { dependencies: { 'is-number': '^7.0.0' } },
            },
            { backend: 'flit' },
          ),
        ),
      );
      await INSTALLERS.uv(ws, `--link-mode=${mode}`, './tree');
      const before = ws.snapshot(`${ws.venv()}/shop`);
      await ws.ok('artifact --package shop');
      expect(
        ws.evaluate('dist/shop.js', "[__calmjs__.require('shop/a').n, __calmjs__.require('shop/n')]"),
      ).to.deep.equal([2, true]);
      expect(ws.snapshot(`${ws.venv()}/shop`)).to.deep.equal(before);
    });
  }

  it('import hooks, strict mode and renamed folders resolve to the working tree', async () => {
    const ws = withVenv({
      ...within('flat', project('flat', FILES, { layout: '.' })),
      ...within('strict', project('strict', FILES, { toml: SETUPTOOLS_DATA })),
      ...within(
        'exact',
        project('exact', FILES, { backend: 'hatchling', toml: '[tool.hatch.build]\ndev-mode-exact = true' }),
      ),
      'renamed/pyproject.toml': project(
        'renamed',
        {},
        { toml: '[tool.setuptools]\npackages = ["renamed"]\npackage-dir = { renamed = "it\'s here" }' },
      )['pyproject.toml'],
      ...within("renamed/it's here", FILES),
    });
    await INSTALLERS.uv(ws, '-e', './flat', '-e', './exact', '-e', './renamed');
    await INSTALLERS.uv(ws, '-e', './strict', '--config-settings', 'editable_mode=strict');
    expect(ws.list(ws.venv()).filter((name) => name.endsWith('_finder.py'))).to.have.length(2);
    const folders = ['flat/flat', 'strict/src/strict', 'exact/src/exact', "renamed/it's here"];
    for (const folder of folders) ws.write({ [`${folder}/new.js`]: '' });
    expect(await pathsOf(ws, 'flat,strict,exact,renamed')).to.have.members(
      folders.flatMap((folder) => ['a.js', 'deep/b.js', 'new.js'].map((file) => ws.path(folder, file))),
    );
  });

  it('a namespace gives each distribution its own folder only', async () => {
    const namespaced = (name: string) => {
      const files = project(
        name,
        { 'm.js': '' },
        { layout: '.', toml: `${SETUPTOOLS_DATA}[tool.setuptools]\npackages = ["${name}"]` },
      );
      return within(name, {
        ...files,
        'pyproject.toml': files['pyproject.toml'].replace(`= "${name}"\n\n[tool`, '= "ns"\n\n[tool'),
      });
    };
    const ws = withVenv({ ...namespaced('ns.a'), ...namespaced('ns.b'), ...namespaced('ns.c') });
    expect(ws.read('ns.a/pyproject.toml')).to.contain('"ns.a" = "ns"');
    await INSTALLERS.uv(ws, '-e', './ns.a', './ns.b', './ns.c');
    const { modules } = await ws.scan('--package ns.a,ns.b,ns.c');
    expect(modules.map(({ id, package: owner }) => `${id} of ${owner}`)).to.deep.equal([
      'ns/a/m of ns.a',
      'ns/b/m of ns.b',
      'ns/c/m of ns.c',
    ]);
  });

  it('a setup.py project must be installed, and is then one distribution though seen twice', async () => {
    const setup =
      "from setuptools import setup\nsetup(name='old', version='1', packages=['old'], package_dir={'': 'src'}, entry_points={'calmjs.module': ['old = old']})";
    const ws = withVenv({ 'setup.py': setup, 'src/old/__init__.py': '', 'src/old/a.js': '' });
    expect(await ws.fails('registry-scan --project .'))
      .to.contain('dynamic')
      .and.contain('pip install -e .');
    await INSTALLERS.pip(ws, '-e', '.');
    expect(ws.has('src/old.egg-info')).to.equal(true);
    expect(await ws.scan()).to.deep.include({
      packages: [{ name: 'old', version: '1' }],
      modules: [{ id: 'old/a', path: ws.path('src/old/a.js'), package: 'old' }],
    });
  });

  it('every Python from 3.8 on evaluates markers as itself', async function () {
    const found = pythons();
    need(this, found.size > 1, 'more than one Python');
    for (const [version, python] of found) {
      const ws = new Workspace();
      ws.venv('.venv', python);
      ws.install(
        wheel(
          'top',
          { 'a.js': '' },
          { requires: [`yes; python_version == "${version}"`, `no; python_version != "${version}"`] },
        ),
        wheel('yes', { 'a.js': '' }),
        wheel('no', { 'a.js': '' }),
      );
      expect(await ws.ids('--package top'), version).to.deep.equal(['top/a', 'yes/a']);
    }
  });

  it("Debian's Python has its dist-packages, after the user's site folder", async function () {
    need(this, fs.existsSync('/usr/lib/python3/dist-packages'), "Debian's Python");
    const name = need(
      this,
      fs
        .readdirSync('/usr/lib/python3/dist-packages')
        .find((entry) => /^\w+-\d.*-info$/.test(entry))
        ?.split('-')[0],
      'a Debian Python package',
    );
    const ws = new Workspace();
    ws.env.PYTHONUSERBASE = ws.path('user');
    const versionFound = async () =>
      (await ws.scan(`--python /usr/bin/python3 --package ${name}`)).packages.at(-1).version;
    expect(await versionFound()).not.to.equal('999');
    ws.write(
      within(
        (await ws.exec('/usr/bin/python3', ['-c', 'import site; print(site.getusersitepackages())'])).trim(),
        wheel(name, {}, { version: '999', entryPoints: '' }),
      ),
    );
    expect(await versionFound()).to.equal('999');
  });
});
