import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { BACKENDS, calmjsWheel, project, wheel } from '../support/packages.js';
import { environment, PYTHON, tool } from '../support/tools.js';
import { makeWheel, membersOf, validateRecord } from '../support/wheels.js';
import { Workspace, type Files } from '../support/workspace.js';

const artifacts = (declared: object) => ({ wheelpack: { artifacts: declared } });
const SOURCES_ONLY = '\n[tool.setuptools.package-data]\nshop = ["*.js", "package.json"]\n';

function withFrontend(files: Files, frontend = 'uv') {
  const ws = new Workspace(files);
  fs.mkdirSync(ws.path('../bin'));
  fs.symlinkSync(tool(frontend), ws.path('../bin', frontend));
  ws.env.PATH = [ws.path('../bin'), path.dirname(PYTHON), path.dirname(process.execPath), '/usr/bin', '/bin'].join(':');
  return ws;
}

describe('package, in a source tree [full]', () => {
  for (const backend of Object.keys(BACKENDS) as (keyof typeof BACKENDS)[]) {
    it(`${backend}: git-ignored artifacts reach the wheel and the sdist, which install with no Node`, async () => {
      const files = project(
        'shop',
        { 'a.js': 'exports.n = 1;', 'package.json': artifacts({ 'old.js': {} }) },
        { backend, toml: SOURCES_ONLY },
      );
      const ws = withFrontend(
        { ...files, '.gitignore': 'static/\ndist/\n', 'src/shop/static/shop/mine.txt': '' },
        backend === 'flit' ? 'pyproject-build' : 'uv',
      );
      await ws.exec('git', ['init', '--quiet']);
      await ws.ok('');
      ws.write({ 'src/shop/package.json': artifacts({ 'new.js': {} }) });
      expect((await ws.ok('package')).stderr).to.equal('');

      const shipped = ['new.js', 'new.js.map', 'shop.manifest.json'];
      expect(ws.list('src/shop/static/shop')).to.deep.equal(['mine.txt', ...shipped]);
      const archives = ws
        .list('dist')
        .filter((name) => /\.(whl|gz)$/.test(name))
        .map((name) => ws.path('dist', name));
      expect(archives).to.have.length(2);
      await ws.exec(tool('twine'), ['check', ...archives]);
      await validateRecord(
        ws,
        archives.find((name) => name.endsWith('.whl')),
      );
      for (const archive of archives) {
        expect((await membersOf(ws, archive)).join('\n')).not.to.match(/old\.js|\.wheelpack/);
        const clean = new Workspace();
        const site = clean.venv();
        clean.env.PATH = '/nowhere';
        await clean.exec(tool('uv'), ['pip', 'install', '--python', '.venv/bin/python', archive]);
        expect(
          clean.list(`${site}/shop/static/shop`).filter((name) => name !== 'mine.txt'),
          archive,
        ).to.deep.equal(shipped);
        expect(clean.evaluate(`${site}/shop/static/shop/new.js`, "__calmjs__.require('shop/a').n")).to.equal(1);
      }
    });
  }

  it('gives the lines that would take missing sources in, and they do', async () => {
    const ws = withFrontend(
      project('shop', {
        'a.ts': "import './ui/a.css';",
        'ui/a.css': '',
        'package.json': { wheelpack: { outDir: 'built' } },
      }),
    );
    const output = await ws.fails('package');
    expect(output).to.contain('shop/ui/a.css').and.contain('shop/package.json');
    expect(ws.list('dist').filter((name) => /\.(whl|gz)$/.test(name))).to.deep.equal([]);
    ws.write({ 'pyproject.toml': ws.read('pyproject.toml') + /\[tool\.setuptools[^]*/.exec(output)[0] });
    await ws.ok('package');
    expect(await membersOf(ws, 'dist/shop-1.0-py3-none-any.whl')).to.include.members([
      'shop/a.ts',
      'shop/built/shop.js',
    ]);
    expect(await ws.ids()).to.deep.equal(['shop/a']);
  });

  it('--check compares contents, not times, and changes nothing', async () => {
    const ws = withFrontend(project('shop', { 'a.js': 'exports.n = 1;' }, { backend: 'flit' }));
    expect(await ws.fails('package --check')).to.contain('shop.js is missing');
    expect([ws.has('dist'), ws.has('src/shop/static')]).to.deep.equal([false, false]);
    await ws.ok('package');
    const checks = [
      'package --check',
      `package --check --wheel dist/${ws.list('dist').find((name) => name.endsWith('.whl'))}`,
    ];
    fs.utimesSync(ws.path('src/shop/static/shop/shop.js'), 1, 1);
    for (const line of checks) await ws.ok(line);
    const before = [ws.snapshot('dist'), ws.snapshot('src/shop/static')];
    ws.write({ 'src/shop/a.js': 'exports.n = 2;' });
    for (const line of checks) expect(await ws.fails(line)).to.contain('shop.js is out of date');
    expect([ws.snapshot('dist'), ws.snapshot('src/shop/static')]).to.deep.equal(before);
  });

  it('says how to get a build frontend, and refuses an installed package', async () => {
    const ws = withFrontend(project('shop', { 'a.js': '' }), 'twine').install(wheel('other', { 'a.js': '' }));
    ws.env.PATH = ws.path('../bin');
    expect(await ws.fails('package')).to.contain('pip install build');
    expect(await ws.fails('package --package other', 2)).to.contain('--in-place');
  });
});

describe('package --wheel [full]', () => {
  const WHEEL = 'shop-1.0-py3-none-any.whl';
  const contents = (extra: Files = {}, options = {}) =>
    wheel('shop', { '__init__.py': '', 'a.js': 'exports.n = 1;', 'odd, "name".txt': '', ...extra }, options);

  it('writes a valid RECORD, keeps modes, and gives the same bytes every time and in every time zone', async () => {
    const ws = new Workspace(project('shop', { 'a.js': 'exports.n = 1;' }));
    // Enough digests that some have - and _ where plain base64 has + and /.
    await makeWheel(ws, WHEEL, {
      ...contents(Object.fromEntries([...'abcdefgh'].map((name) => [`${name}.dat`, name]))),
      'shop/': '',
      'shop/run.sh': '',
    });
    const original = ws.bytes(WHEEL);
    await ws.ok(`package --wheel ${WHEEL} --export-target first.js`);
    await ws.ok(`package --wheel ${WHEEL}`);
    const once = ws.bytes(WHEEL);
    ws.env.TZ = 'Pacific/Auckland';
    await ws.ok(`package --wheel ${WHEEL}`);
    expect(ws.bytes(WHEEL).equals(once)).to.equal(true);
    await ws.write({ [WHEEL]: original }).ok(`package --wheel ${WHEEL}`);
    expect(ws.bytes(WHEEL).equals(once)).to.equal(true);

    const installed = await validateRecord(ws, WHEEL);
    expect(installed.filter((name) => name.includes('/static/')).map((name) => path.basename(name))).to.deep.equal([
      'shop.js',
      'shop.js.map',
      'shop.manifest.json',
    ]);
    expect(
      fs.statSync(
        ws.path(
          'installed',
          installed.find((name) => name.endsWith('run.sh')),
        ),
      ).mode & 0o100,
    ).to.equal(0o100);
    expect(ws.has('src/shop/static')).to.equal(false);
  });

  it('leaves a corrupt, foreign or hostile wheel as it was, with a clear error', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '' }));
    const refuses = async (expected: string) => {
      const before = ws.bytes(WHEEL);
      expect(await ws.fails(`package --wheel ${WHEEL} --no-lint`)).to.contain(expected);
      expect(ws.bytes(WHEEL).equals(before)).to.equal(true);
    };
    const cases: [Files, string][] = [
      [wheel('other'), 'of other 1.0, but the artifacts are of shop 1.0'],
      [contents({}, { version: '2.0' }), 'of shop 2.0'],
      [{ 'a.txt': '' }, 'one .dist-info folder'],
      [{ ...contents(), '../outside.py': '' }, 'outside.py'],
      [{ ...contents(), '/etc/absolute': '' }, '/etc/absolute'],
    ];
    for (const [members, expected] of cases) await makeWheel(ws, WHEEL, members).then(() => refuses(expected));
    await makeWheel(ws, WHEEL, contents());
    ws.write({
      [WHEEL]: Buffer.from(ws.bytes(WHEEL).toString('latin1').replace('exports.n = 1', 'exports.n = 2'), 'latin1'),
    });
    await refuses('does not match its checksum');
    ws.write({ [WHEEL]: ws.bytes(WHEEL).subarray(0, 200) });
    await refuses('not a readable wheel');
  });
});

describe('package, for calmjs packages [full]', () => {
  it('puts artifacts where calmjs itself finds them, in the wheel or in place', async () => {
    const old = calmjsWheel(
      'old',
      { '__init__.py': '', 'a.js': 'exports.n = 1;' },
      { entryPoints: '[calmjs.artifacts]\nold.min.js = calmjs.webpack.artifact:optimize_webpack', requires: ['Base'] },
    );
    const ws = new Workspace().install(old, calmjsWheel('Base', { 'b.js': '' }));
    await makeWheel(ws, 'old-1.0-py3-none-any.whl', old);
    const before = ws.snapshot(ws.venv());
    await ws.ok('package --package old --wheel old-1.0-py3-none-any.whl');
    expect((await validateRecord(ws, 'old-1.0-py3-none-any.whl')).join('\n'))
      .to.contain('old-1.0.dist-info/calmjs_artifacts/old.min.js\n')
      .and.contain('old-1.0.dist-info/calmjs_artifacts.json');
    expect(ws.snapshot(ws.venv())).to.deep.equal(before);

    await ws.ok('package --package old --in-place');
    await ws.ok('package --package old --check');
    ws.env.PYTHONPATH = ws.path(ws.venv());
    const ask =
      "from calmjs.registry import get; import json; r = get('calmjs.artifacts'); print(json.dumps([r.get_artifact_filename('old', 'old.min.js'), r.get_artifact_metadata('old')]))";
    const [file, { calmjs_artifacts: entries, versions }] = JSON.parse(
      await ws.exec(path.join(environment('nunja'), 'bin/python'), ['-c', ask]),
    );
    expect([ws.evaluate(file, "__calmjs__.require('old/a').n"), entries['old.min.js'].builder, versions]).to.deep.equal(
      [1, 'calmjs.webpack.artifact:optimize_webpack', ['Base 1.0', 'old 1.0']],
    );
  });
});

describe('manifests and stats [full]', () => {
  let ws: Workspace;
  before(async () => {
    ws = new Workspace(
      project('shop', {
        'a.js': "require('ms'); require('./a.css');",
        'a.css': 'p { top: 0 }',
        'package.json': { dependencies: { ms: '2.1.3' } },
      }),
    );
    await ws.ok('artifact --export-target other.js');
    await ws.ok('artifact --hash --extract-css');
    ws.write({ 'src/shop/a.css': 'p { top: 1px }' });
    await ws.ok('artifact --hash --extract-css --stats stats.json');
  });

  it('list each file with its size and integrity, the load order and the versions, and drop stale hashes', () => {
    const { version, files, artifacts: listed, python, npm } = ws.json('dist/shop.manifest.json');
    expect([version, python, npm]).to.deep.equal([1, { shop: '1.0' }, { ms: '2.1.3' }]);
    expect(listed['shop.js'].loadOrder.join()).to.match(/^shop\.[\da-f]{12}\.css,shop\.[\da-f]{12}\.js$/);
    expect(ws.list('dist'))
      .to.have.members([...Object.keys(files), 'shop.manifest.json'])
      .and.contain('other.js')
      .and.have.length(9);
    for (const [name, entry] of Object.entries(files)) {
      const bytes = ws.bytes(`dist/${name}`);
      expect(entry).to.deep.equal({
        size: bytes.length,
        integrity: `sha384-${createHash('sha384').update(bytes).digest('base64')}`,
      });
    }
    expect(ws.read(`dist/${listed['shop.js'].loadOrder[1]}.LICENSE.txt`)).to.match(
      /^ms 2\.1\.3 \(MIT\)[^]*Permission is hereby granted/,
    );
  });

  it('let real django-webpack-loader render a template', async () => {
    const script = `import django, sys
from django.conf import settings
from django.template import Context, Template
settings.configure(INSTALLED_APPS=["webpack_loader"], STATIC_URL="/my/files/", TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
    WEBPACK_LOADER={"DEFAULT": {"STATS_FILE": "stats.json", "INTEGRITY": True, **dict(zip(["BUNDLE_DIR_NAME"], sys.argv[1:]))}})
django.setup()
print(Template("{% load render_bundle from webpack_loader %}{% render_bundle 'shop' %}").render(Context()))`;
    const { files, artifacts: listed } = ws.json('dist/shop.manifest.json');
    const [css, js] = listed['shop.js'].loadOrder;
    const html = await ws.exec(tool('python'), ['-c', script]);
    expect(html)
      .to.contain(`<link href="/my/files/shop/${css}"`)
      .and.contain(`<script src="/my/files/shop/${js}"`)
      .and.contain(files[js].integrity)
      .and.not.contain('.map');
    expect(await ws.exec(tool('python'), ['-c', script, 'shop/'])).to.equal(html);
  });
});
