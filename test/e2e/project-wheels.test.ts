import { expect } from 'chai';
import { application, BACKENDS, project, SETUPTOOLS_DATA } from '../support/packages.js';
import { tool } from '../support/tools.js';
import { membersOf } from '../support/wheels.js';
import { within, Workspace } from '../support/workspace.js';

const PACKAGE = `package --python ${tool('python')}`;
const APP =
  'sources = "frontend"\nout-dir = "src/shop/static"\nartifacts."app.js" = { entry = "frontend/main.js", format = "iife" }';
const inPackage = async (ws: Workspace, wheel: string) =>
  (await membersOf(ws, wheel)).filter((name) => !name.includes('.dist-info/')).sort();

describe("an application's wheel [full]", () => {
  it('holds artifacts beside hand-written files, and no sources; its sdist builds the same again', async () => {
    const ws = new Workspace(
      application(
        APP,
        {
          'frontend/main.js': "import '../lib/a.js';",
          'lib/a.js': 'globalThis.n = 1;',
          'src/shop/static/mine.js': '{{ mine }}',
        },
        { backend: 'setuptools' },
      ),
    );
    ws.write({ 'MANIFEST.in': 'graft src/shop/static' });
    await ws.ok(PACKAGE);
    expect(await inPackage(ws, 'dist/shop-1.0-py3-none-any.whl')).to.deep.equal(
      ['__init__.py', 'static/app.js', 'static/app.js.map', 'static/mine.js', 'static/shop.manifest.json'].map(
        (name) => `shop/${name}`,
      ),
    );
    await ws.exec('tar', ['-xzf', 'dist/shop-1.0.tar.gz', '-C', '..']);
    await ws.ok('package --check --working-dir ../shop-1.0');
  });

  it("never replaces a hand-written file or another package's, but does an earlier bundler's", async () => {
    const ws = new Workspace(
      application(APP, { 'frontend/main.js': 'globalThis.n = 1;', 'src/shop/static/app.js': 'mine();' }),
    );
    expect(await ws.fails('package --in-place')).to.match(/static\/app\.js\n.*written by hand/);
    expect(ws.snapshot('src/shop/static')).to.deep.equal({ 'app.js': 'mine();' });
    ws.write({ 'src/shop/static/app.js': 'old();\n//# sourceMappingURL=app.js.map' });
    await ws.ok('package --in-place');
    expect(ws.evaluate('src/shop/static/app.js', 'n')).to.equal(1);

    ws.write(
      within('other', project('other', { 'a.js': '', 'package.json': { wheelpack: { artifacts: { 'app.js': {} } } } })),
    );
    const before = ws.snapshot('dist');
    expect(await ws.fails('artifact --project other')).to.match(/dist\/app\.js\n.*a file of shop/);
    expect(ws.snapshot('dist')).to.deep.equal(before);
  });
});

describe("a library's outside sources [full]", () => {
  const library = (files: object) =>
    within('base', {
      ...project(
        'base',
        {},
        {
          backend: 'hatchling',
          toml: '[tool.wheelpack]\nsources = "frontend/src"\ntests = "frontend/tests"\ndefine = { UNIT = "\'s\'" }\nout = "mine"',
        },
      ),
      'frontend/package.json': {
        dependencies: { ms: '2.1.3' },
        devDependencies: { 'is-number': '7.0.0' },
        scripts: { build: 'x' },
      },
      'frontend/tsconfig.json': { compilerOptions: { paths: { '~/*': ['./src/*'] } } },
      'frontend/src/ui/wait.ts':
        "import ms from 'ms'; import { n } from '~/n'; export const wait: number = ms(n + UNIT);",
      'frontend/tests/a.test.js': "it('passes', () => {});",
      ...files,
    });
  const SITE = application(
    APP,
    { 'frontend/main.js': "import { wait } from 'base/ui/wait'; globalThis.wait = wait;" },
    { requires: ['base'] },
  );
  const layouts = {
    'inside one folder': [{ 'frontend/src/n.js': 'export const n = 2;' }, 'base/ui/wait.ts'],
    'with imports that leave it': [
      { 'frontend/src/n.js': "export { n } from '../../common/n';", 'common/n.ts': 'export const n = 2;' },
      'base/_project/common/n.ts',
    ],
  } as const;
  for (const [title, [files, member]] of Object.entries(layouts)) {
    it(`are imported by id from its wheel and from an editable install: ${title}`, async () => {
      const ws = new Workspace({ ...SITE, ...library(files) });
      await ws.ok(`${PACKAGE} --working-dir base`);
      const wheel = 'base/mine/base-1.0-py2.py3-none-any.whl';
      expect(await inPackage(ws, wheel))
        .to.contain(member)
        .and.not.contain('base/tests/a.test.js');
      ws.venv();
      for (const what of [[wheel], ['-e', 'base']]) {
        await ws.exec(tool('uv'), ['pip', 'install', '--quiet', '--python', '.venv', '--reinstall', ...what]);
        expect((await ws.ok('artifact')).output).not.to.contain('warning');
        expect([ws.evaluate('dist/app.js', 'wait'), ws.has('.wheelpack/node_modules/is-number')]).to.deep.equal([
          2000,
          false,
        ]);
      }
    });
  }
});

describe('node_modules in a wheel [full]', () => {
  for (const backend of Object.keys(BACKENDS) as (keyof typeof BACKENDS)[]) {
    it(`${backend}: is refused, and the advice leaves it out`, async () => {
      const files = { 'a.js': '', 'node_modules/ms/index.js': '', 'node_modules/ms/lib/deep.js': '' };
      const ws = new Workspace(
        project('shop', files, { backend, toml: backend === 'setuptools' ? SETUPTOOLS_DATA : '' }),
      );
      const { status, output } = await ws.start(PACKAGE).ended;
      // hatchling leaves it out by itself.
      if (status !== 0) {
        expect(output).to.contain('The wheel holds shop/node_modules');
        expect(ws.list('dist').join()).not.to.contain('.whl');
        const lines = /at the end of pyproject\.toml:\n([^]*)/.exec(output)?.[1];
        if (lines) ws.write({ 'pyproject.toml': `${ws.read('pyproject.toml')}\n${lines}` });
        else ws.remove(/or delete it/.test(output) ? 'src/shop/node_modules' : 'nothing');
        await ws.ok(PACKAGE);
      }
      const wheel = ws.list('dist').find((name) => name.endsWith('.whl'));
      expect((await inPackage(ws, `dist/${wheel}`)).join())
        .to.contain('shop/a.js')
        .and.not.contain('node_modules');
    });
  }
});
