import fs from 'node:fs';
import { expect } from 'chai';
import { calmjsWheel, project, wheel } from '../support/packages.js';
import { PYTHON } from '../support/tools.js';
import { within, Workspace } from '../support/workspace.js';

const A = { 'a.js': '' };
const names = async (ws: Workspace, line: string) => (await ws.scan(line)).packages.map(({ name }) => name);

describe('environments', () => {
  it('match names however they are spelled', async () => {
    const ws = new Workspace().install(
      wheel('top', A, { requires: ['A-B'] }),
      wheel('a.b', A, { folder: 'a_b-1.dist-info' }),
    );
    expect(await names(ws, '--package TOP,a_B')).to.deep.equal(['a.b', 'top']);
  });

  it('put PYTHONPATH first, and count lib and lib64 once', async () => {
    const ws = new Workspace(
      within('mine', { ...wheel('top', { 'mine.js': '' }, { requires: ['base'] }), 'json.py': 'raise SystemExit(1)' }),
    ).install(wheel('top', A), wheel('base', A));
    ws.remove('.venv/lib64');
    fs.symlinkSync('lib', ws.path('.venv/lib64'));
    ws.env.PYTHONPATH = `${ws.path('mine')}:${ws.path(ws.venv().replace('lib', 'lib64'))}`;
    expect(await ws.ids('--package top')).to.deep.equal(['base/a', 'top/mine']);
  });

  it('are chosen by --python, $VIRTUAL_ENV, $CONDA_PREFIX and ./.venv, in that order', async () => {
    const ws = new Workspace();
    for (const name of ['given', 'active', 'conda', '.venv']) {
      ws.write(within(ws.venv(name), wheel('top', { [`${name.replace('.', '')}.js`]: '' })));
    }
    const found = [await ws.ids('--package top')];
    for (const [variable, name] of [
      ['CONDA_PREFIX', 'conda'],
      ['VIRTUAL_ENV', 'active'],
    ]) {
      ws.env[variable] = ws.path(name);
      found.push(await ws.ids('--package top'));
    }
    found.push(await ws.ids('--package top --python given/bin/python'));
    expect(found.flat()).to.deep.equal(['top/venv', 'top/conda', 'top/active', 'top/given']);
    expect(await ws.fails('registry-scan --package top --python nowhere')).to.contain('there is no Python at nowhere');
    expect(await ws.fails('registry-scan --package top --python /bin/false')).to.contain('does not run as Python');
  });

  it("include conda's: a prefix with its own interpreter and no pyvenv.cfg", async () => {
    const ws = new Workspace({ 'conda/conda-meta/history': '' });
    const library = (await ws.exec(PYTHON, ['-c', 'import os; print(os.path.dirname(os.__file__))'])).trim();
    const own = `conda/lib/${library.split('/').at(-1)}`;
    ws.write(within(`${own}/site-packages`, wheel('top', A)));
    for (const name of fs.readdirSync(library).filter((entry) => entry !== 'site-packages')) {
      fs.symlinkSync(`${library}/${name}`, ws.path(own, name));
    }
    fs.cpSync(fs.realpathSync(PYTHON), ws.path('conda/bin/python'));
    ws.env.CONDA_PREFIX = ws.path('conda');
    expect(await ws.ids('--package top')).to.deep.equal(['top/a']);
  });

  it('start the interpreter once, and run no code of theirs', async () => {
    const ws = new Workspace({ python: `#!/bin/sh\necho >> starts\nexec .venv/bin/python "$@"\n` }).install(
      wheel('top', A),
      { 'hook.pth': 'import os; os.mkdir("ran")', 'sitecustomize.py': 'import os; os.mkdir("ran")' },
    );
    fs.chmodSync(ws.path('python'), 0o755);
    await ws.ok('lint bundle --package top --python ./python');
    expect([ws.read('starts'), ws.has('ran')]).to.deep.equal(['\n', false]);
  });

  it('read eggs, and refuse a zipped one by name', async () => {
    const egg = (name: string) => ({
      'PKG-INFO': `Name: ${name}\nVersion: 1\n`,
      'entry_points.txt': `[calmjs.module]\n${name} = ${name}`,
    });
    const ws = new Workspace().install(
      {
        'top/a.js': '',
        ...within('top-1-py3.9.egg-info', {
          ...egg('top'),
          'requires.txt': 'plain\n\n[:os_name=="nt"]\nwindows\n\n[ui]\nunpacked\n\n[zip]\nzipped',
        }),
      },
      {
        'plain-1.egg-info': 'Name: plain\nVersion: 1\n',
        'zipped-1-py3.9.egg': 'PK',
        'easy-install.pth': './zipped-1-py3.9.egg\n./unpacked-1.egg',
      },
      within('unpacked-1.egg', { 'unpacked/a.js': '', ...within('EGG-INFO', egg('unpacked')) }),
    );
    expect(await names(ws, '--package top')).to.deep.equal(['plain', 'top']);
    expect(await ws.ids('--package top[ui]')).to.deep.equal(['top/a', 'unpacked/a']);
    expect(await ws.fails('registry-scan --package top[zip]')).to.match(/zipped: .*zipped-1-py3\.9\.egg\n.*zipped egg/);
  });

  it('follow extras, cycles and diamonds, and survive an odd kernel version', async () => {
    const requires = [
      'left',
      'right',
      'ui; extra == "web_ui"',
      'top[web.ui]; extra == "all"',
      'mac; platform_release >= "20.0" and sys_platform == "darwin"',
    ];
    const ws = new Workspace().install(
      wheel('top', A, { requires, extras: ['web_ui', 'all'] }),
      wheel('left', A, { requires: ['base', 'top'] }),
      wheel('right', A, { requires: ['base @ https://example.org/base.whl'] }),
      wheel('base', A),
      wheel('ui', A),
    );
    expect(await names(ws, '--package top')).to.deep.equal(['base', 'left', 'right', 'top']);
    for (const extras of ['web-ui', 'all', 'all,web-ui']) {
      expect(await names(ws, `--package top[${extras}]`)).to.contain('ui');
    }
    expect(await ws.fails('registry-scan --package top[nope]')).to.contain('has no extra "nope"');
  });

  it('mind a broken distribution only if it is in the graph, and step over leftovers', async () => {
    const ws = new Workspace().install(
      wheel('top', A, { requires: ['absent'] }),
      wheel('user', A, { requires: ['broken'] }),
      wheel('broken', A, { entryPoints: '[a]\n\nnonsense' }),
      {
        'top-0.9.dist-info/REQUESTED': '',
        '~op-0.8.dist-info/METADATA': 'Name: top\nVersion: 0.8',
        'junk-1.dist-info/METADATA': Buffer.from([0xff, 0, 1]),
        'top/.#a.js': '',
        'top/a.js~': '',
        'top/folder.js/note.md': '',
      },
    );
    fs.symlinkSync('gone', ws.path(ws.venv(), 'top/dangling.js'));
    fs.symlinkSync('.', ws.path(ws.venv(), 'top/loop'));
    await ws.exec('mkfifo', [ws.path(ws.venv(), 'top/pipe.js')]);
    expect(await ws.ids('--package top')).to.deep.equal(['top/a']);
    expect((await ws.ok('registry-scan --package top')).stderr).to.contain('requires absent, which is not installed');
    ws.install(wheel('future', A, { metadata: { METADATA: 'Metadata-Version: 3.0\nName: future\nVersion: 1' } }));
    expect(await ws.fails('registry-scan --package future')).to.contain('later major version');
    expect(await ws.fails('registry-scan --package user')).to.match(/broken: .*entry_points\.txt:3/);
  });

  it('fail on a wrong version of a package with JavaScript, and warn of any other', async () => {
    const ws = new Workspace().install(
      wheel('a', A, { requires: ['js>=2'] }),
      wheel('b', A, { requires: ['py>=2'] }),
      wheel('js', A),
      wheel('py', {}, { entryPoints: '' }),
    );
    expect(await ws.fails('registry-scan --package a')).to.contain('js>=2 is required, but the version found is 1.0');
    expect((await ws.ok('registry-scan --package b')).stderr).to.contain('py>=2 is required');
  });

  it('point at package data when a declared folder is missing or has no scripts', async () => {
    const ws = new Workspace().install(
      wheel('absent'),
      wheel('empty', { '__init__.py': '' }),
      calmjsWheel('old', { '__init__.py': '' }),
    );
    for (const name of ['absent', 'empty', 'old']) {
      expect((await ws.ok(`registry-scan --package ${name}`)).stderr).to.match(
        new RegExp(`warning: ${name}: [^]*package data`),
      );
    }
  });
});

describe('source trees', () => {
  it('win over an installed copy', async () => {
    const ws = new Workspace(within('tree', project('shop', { 'new.js': '' }))).install(
      wheel('shop', { 'old.js': '' }),
    );
    expect([await ws.ids('--package shop'), await ws.ids('--package shop --project tree')]).to.deep.equal([
      ['shop/old'],
      ['shop/new'],
    ]);
  });

  it("follow optional dependencies and Poetry's own tables", async () => {
    const poetry =
      '[tool.poetry]\nname = "verse"\nversion = "2.0"\npackages = [{ include = "verse", from = "code" }]\n[tool.poetry.dependencies]\npython = "^3.8"\nshop = { version = "^1", extras = ["ui"] }\nunwanted = { version = "*", optional = true }\n[tool.poetry.plugins.wheelpack]\nverse = "verse"';
    const ws = new Workspace({
      'a/pyproject.toml': poetry,
      'a/code/verse/a.js': '',
      ...within('b', project('shop', A, { toml: '[project.optional-dependencies]\nui = ["ui; os_name != \'x\'"]' })),
    }).install(wheel('ui', A), wheel('unwanted', A));
    expect(await ws.ids('--project a,b --package verse')).to.deep.equal(['shop/a', 'ui/a', 'verse/a']);
  });

  it('explain an entry point whose dotted name lacks its quotes', async () => {
    const ws = new Workspace(
      project('a.b', A, { declared: false, toml: '[project.entry-points.wheelpack]\na.b = "a.b"' }),
    );
    expect(await ws.fails('registry-scan'))
      .to.contain('pyproject.toml:')
      .and.contain('in quotes');
  });
});

describe("calmjs's registries", () => {
  const entryPoints = `[calmjs.py.module]\nx = old\n[calmjs.module.loader]\ntext = any[txt]\n[calmjs.module.webpackloader]\ntext = any[tpl]\n[calmjs.module.tests.loader]\njson = any[json]
[calmjs.registry]\nown = calmjs.module:ModuleRegistry\nown.checks = calmjs.module:ModuleRegistry\n[own]\nx = old.sub\n[own.checks]\nx = old.checks`;
  const files = {
    'a.js': '',
    'a.txt': '',
    'a.tpl': '',
    'a.html': '',
    'sub/b.js': '',
    'tests/testx.js': '',
    'tests/x_test.js': '',
    'tests/d.json': '{}',
    'checks/test_c.js': '',
  };
  const listed = async (ws: Workspace, line: string) => {
    const { modules, resources, tests } = await ws.scan(line);
    return [modules, resources, tests].map((list) => list.map(({ id }) => id).join(' '));
  };

  it('are the standard ones in use when no list says otherwise', async () => {
    const ws = new Workspace().install(calmjsWheel('old', files, { entryPoints }));
    expect(await listed(ws, '--package old')).to.deep.equal([
      'old.a old/a',
      'json!old/tests/d.json old/a.tpl text!old/a.txt',
      'old/tests/testx',
    ]);
  });

  it('follow the lists, --source-registry, its method, and --test-registry', async () => {
    const ws = new Workspace().install(
      calmjsWheel('old', files, { entryPoints, metadata: { 'calmjs_module_registry.txt': 'own\n' } }),
      calmjsWheel('top', A, { requires: ['old'], metadata: { 'calmjs_module_registry.txt': 'calmjs.module' } }),
    );
    expect(await listed(ws, '--package top')).to.deep.equal(['old/a old/sub/b top/a', '', '']);
    expect(await listed(ws, '--package top --source-registry-method explicit')).to.deep.equal(['old/a top/a', '', '']);
    expect(await listed(ws, '--package top --source-registry-method none')).to.deep.equal(['', '', '']);
    expect(
      await listed(ws, '--package old --source-registry calmjs.py.module --test-registry own.checks'),
    ).to.deep.equal(['old.a', '', 'old/checks/test_c']);
    expect(await ws.fails('registry-scan --package old --source-registry calmjs.modul', 2)).to.contain(
      'Did you mean calmjs.module?',
    );
  });

  it('let the dependant win an id, and say so', async () => {
    const ws = new Workspace(
      project(
        'site',
        {},
        { requires: ['base'], declared: false, toml: '[project.entry-points."calmjs.module"]\nx = "base"' },
      ),
    );
    ws.write({ 'src/base/theme.js': "module.exports = 'site';" }).install(
      calmjsWheel('base', { 'theme.js': "module.exports = 'base';", 'use.js': "module.exports = require('./theme');" }),
    );
    expect((await ws.ok('artifact')).stdout).to.contain('base/theme: the file of site overrides that of base');
    expect(ws.evaluate('dist/site.js', '__calmjs__.modules')).to.deep.equal({
      'base/theme': 'site',
      'base/use': 'site',
    });
  });

  it('let a package declare the folder of another', async () => {
    const declaring = (name: string, requires: string[]) =>
      wheel(name, { '__init__.py': '' }, { requires, entryPoints: '[calmjs.module]\nx = plain' });
    const ws = new Workspace().install(
      wheel('plain', A, { entryPoints: '' }),
      declaring('glue', ['plain']),
      declaring('top', ['glue']),
    );
    expect((await ws.ok('registry-scan --package top')).stdout).to.contain(
      'plain/a: the file of top overrides that of glue',
    );
    expect((await ws.scan('--package glue')).modules).to.deep.equal([
      { id: 'plain/a', path: ws.path(ws.venv(), 'plain/a.js'), package: 'glue' },
    ]);
  });

  it('report Python hooks by name, and never run them', async () => {
    const hooks =
      '[calmjs.toolchain.advice]\ncalmjs.toolchain:Toolchain = old.hooks:advise\n[calmjs.toolchain.advice.apply]\nx = old\n[calmjs.registry]\ncalmjs.module = old.hooks:Registry\n[calmjs.artifacts]\nold.js = old.hooks:build';
    const ws = new Workspace().install(
      calmjsWheel('old', { ...A, 'hooks.py': 'open("ran", "w")' }, { entryPoints: hooks }),
    );
    expect(await ws.fails('bundle --package old'))
      .to.contain('old.hooks:advise')
      .and.contain('old.hooks:Registry')
      .and.match(/old\.hooks:build[^]*--export-target old\.js/);
    await ws.ok('bundle --package old --export-target old.js');
    expect(ws.has('ran')).to.equal(false);
  });
});
