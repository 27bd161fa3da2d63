import { expect } from 'chai';
import { BACKENDS, PASSING_TEST, project } from '../support/packages.js';
import { tool } from '../support/tools.js';
import { membersOf } from '../support/wheels.js';
import { Workspace } from '../support/workspace.js';

describe('init [full]', () => {
  for (const backend of Object.keys(BACKENDS) as (keyof typeof BACKENDS)[]) {
    it(`${backend}: only adds, and then test and package pass`, async () => {
      const ws = new Workspace(
        project(
          'my_shop',
          {},
          {
            backend,
            declared: false,
            layout: backend === 'setuptools' ? '.' : 'src',
            toml: '\n# Mine.\n[tool.other]   # spaced\nkey   =   1\n',
          },
        ),
      );
      const before = ws.read('pyproject.toml');
      await ws.exec('git', ['init', '--quiet']);
      await ws.ok('init');
      expect(ws.read('pyproject.toml').startsWith(before)).to.equal(true);
      expect((await ws.ok(`package --coverage --python ${tool('python')}`)).output)
        .to.contain('1 passed, 0 failed')
        .and.not.contain('warning');
      expect(ws.list('dist').filter((name) => !/\.(whl|tar\.gz)$/.test(name))).to.deep.equal([]);
      // The backend alone, with no help from us, ships the same.
      await ws.exec(tool('uv'), ['build', '--out-dir', '../plain']);
      const wheel = ws.list('../plain').find((name) => name.endsWith('.whl'));
      expect(await membersOf(ws, `../plain/${wheel}`)).to.include.members([
        'my_shop/hello.js',
        'my_shop/static/my_shop/my_shop.js.map',
      ]);
      expect((await ws.ok('init')).stdout).to.contain('Nothing to change');
    });
  }

  it('shows its changes with --dry-run, keeps line ends and lists, and spares static files', async () => {
    const files = project(
      'shop',
      { 'hello.js': 'mine', 'static/shop/served.js': 'undefinedGlobal();' },
      { declared: false, toml: '[tool.setuptools.package-data]\nshop = [\n  "*.txt", # mine\n]\n' },
    );
    const ws = new Workspace({
      ...files,
      'src/shop/hello.js': '// mine',
      'pyproject.toml': files['pyproject.toml'].replaceAll('\n', '\r\n'),
      '.gitignore': 'dist',
    });
    const before = ws.snapshot('.');
    expect((await ws.ok('init --dry-run --gulpfile')).stdout)
      .to.contain('+[project.entry-points.wheelpack]')
      .and.contain('+++ gulpfile.mjs');
    expect(ws.snapshot('.')).to.deep.equal(before);
    await ws.ok('init --gulpfile');
    expect(ws.read('pyproject.toml'))
      .to.match(/shop = \["\*\*\/\*\.js", .*,\r\n {2}"\*\.txt", # mine\r\n/)
      .and.not.match(/[^\r]\n/);
    expect([
      ws.read('src/shop/hello.js'),
      ws.read('.gitignore').match(/dist/g).length,
      ws.read('.gitignore').includes('static/shop/built/'),
    ]).to.deep.equal(['// mine', 1, true]);
    expect(ws.list('src').filter((name) => name.includes('test'))).to.deep.equal([]);
    ws.write({ 'src/shop/mine.test.js': PASSING_TEST });
    expect((await ws.linkWheelpack().gulp('test')).output).to.contain('1 passed, 0 failed');
  });

  it('changes nothing where it cannot add, and says what to add', async () => {
    expect(await new Workspace().fails('init')).to.contain('uv init --lib');
    const ws = new Workspace(project('shop', {}, { declared: false, toml: 'entry-points = "odd"\n' }));
    const before = ws.snapshot('.');
    expect(await ws.fails('init')).to.contain('[project.entry-points.wheelpack]');
    expect(ws.snapshot('.')).to.deep.equal(before);
  });
});

describe('docs [full]', () => {
  for (const [docTool, file, code] of [
    ['typedoc', 'a.ts', 'export function total(): number { return 1; }'],
    ['jsdoc', 'a.js', 'function total() {}'],
  ]) {
    it(`builds pages with ${docTool}`, async () => {
      const ws = new Workspace(
        project('shop', {
          [file]: `/** Adds up the cart. */\n${code}`,
          'a.test.js': '/** Secret. */\nexport function hidden() {}',
        }),
      );
      await ws.ok(docTool === 'jsdoc' ? 'docs --doc-tool jsdoc' : 'docs');
      const pages = ws.list('dist/docs').filter((name) => name.endsWith('.html'));
      expect(pages).to.contain('index.html');
      expect(pages.map((name) => ws.read(`dist/docs/${name}`)).join())
        .to.contain('Adds up the cart.')
        .and.not.contain('Secret');
    });
  }
});
