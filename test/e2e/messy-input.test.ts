import { expect } from 'chai';
import { showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { calmjsWheel, project, wheel } from '../support/packages.js';
import { PYTHON } from '../support/tools.js';
import { makeWheel } from '../support/wheels.js';
import { within, Workspace, type Files } from '../support/workspace.js';

describe('files as people save them [full]', () => {
  const SAVED: Record<string, (text: string) => Buffer> = {
    'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
    CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    'UTF-16 with CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  };
  const files = {
    ...project(
      'shop',
      {
        'package.json': '{\n"wheelpack": { "artifacts": { "café.js": {} } }\n}',
        'tsconfig.json': '{\n"compilerOptions": { "paths": { "@a": ["./a.js"] } }\n}',
        'a.js':
          "exports.all = [`é\n`, require('./a.txt'), require('./a.json'), require('base/b')];\nrequire('./a.scss');",
        'b.ts': "import { all } from '@a';\nexport const n: number = all.length;",
        'a.txt': 'é\nè',
        'a.json': '{\n"é": 1\n}',
        'a.scss': '@use "part";\n@import "plain.css";',
        '_part.scss': 'p::after {\n  content: "é";\n}',
        'plain.css': 'b::after {\n  content: "è";\n}',
      },
      { requires: ['base'] },
    ),
    ...within(
      'site',
      calmjsWheel(
        'base',
        { 'b.js': "module.exports = 'ü';" },
        { metadata: { 'calmjs_module_registry.txt': 'calmjs.module\n', 'extras_calmjs.json': '{\n}' } },
      ),
    ),
  };
  const build = async (changed: Files) => {
    const ws = new Workspace(changed);
    ws.env.PYTHONPATH = ws.path('site');
    await ws.ok('artifact');
    return ws;
  };
  let clean: Workspace;
  before(async () => void (clean = await build(files)));

  it('are read right when clean', () => {
    expect(clean.evaluate('dist/café.js', "__calmjs__.require('shop/a').all")).to.deep.equal([
      'é\n',
      'é\nè',
      { é: 1 },
      'ü',
    ]);
  });
  for (const [title, save] of Object.entries(SAVED)) {
    it(`give the same bytes with ${title}`, async () => {
      const ws = await build(
        Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text as string)])),
      );
      expect(ws.snapshot('dist')).to.deep.equal(clean.snapshot('dist'));
    });
  }

  it('may have folded headers, comments, odd spacing, and a stray byte that does not matter', async () => {
    const metadata = {
      METADATA: Buffer.from(
        'Name:top\nversion:   1.0  \nAuthor: Ren\xe9\nRequires-Dist: base ;\n\tos_name != "x"\n\nRequires-Dist: prose',
        'latin1',
      ),
      'entry_points.txt': '# A note.\n\n[ wheelpack ]  \n\ttop=top   ; why\n',
    };
    const ws = new Workspace().install(wheel('top', { 'a.js': '' }, { metadata }), wheel('base', { 'b.js': '' }));
    expect([await ws.ids('--package top'), (await ws.ok('registry-scan --package top')).stderr]).to.deep.equal([
      ['base/b', 'top/a'],
      '',
    ]);
  });

  it('are refused, by file, line and cause, where they are ambiguous or against their standard', async () => {
    const latin = (text: string) => Buffer.from(text, 'latin1');
    const cases: [Files, RegExp][] = [
      [{ 'a.js': latin("\nexports.a = 'caf\xe9';") }, /a\.js:2\n.*not valid UTF-8[^]*Save the file as UTF-8/],
      [{ 'a.js': "require('./a.txt');", 'a.txt': latin('\n\n\xe9') }, /a\.txt:3\n.*not valid UTF-8/],
      [{ 'package.json': '{\n// note\n}' }, /package\.json:2:1\n.*comments are not allowed/],
      [
        { 'package.json': '{ "wheelpack": {\n"alias": {},\n"artifacts": { "a.js": {\n"minfy": true } } } }' },
        /package\.json:2\n.*\n.*Did you mean aliases\?[^]*package\.json:4\n.*\n.*Did you mean minify\?/,
      ],
      [{ 'package.json': { wheelpack: { version: 2 } } }, /Upgrade gulp-wheelpack/],
      [{ 'a.js': '', 'a.ts': '' }, /both have the id shop\/a/],
      [{ '../../pyproject.toml': '[project]\nname = "shop"\nname = "twice"' }, /pyproject\.toml:3:\d+\n.*Invalid TOML/],
    ];
    for (const [own, expected] of cases) {
      expect(await new Workspace(project('shop', { 'z.js': '', ...own })).fails('bundle')).to.match(expected);
    }
    const declared = new Workspace(
      project('shop', {
        'a.js': "require('./a.css');",
        'a.css': latin('@charset "iso-8859-1";\np::after { content: "\xe9" }'),
      }),
    );
    await declared.ok('artifact --extract-css');
    expect(declared.read('dist/shop.css')).to.match(/content: "(é|\\e9)"/);
  });
});

describeForEachBundler('any legal name [full] [wide: rspack]', (workspace) => {
  const NAMES = [
    'a b',
    'é日',
    'a#b',
    'a!b',
    'a?b',
    '100%',
    '%41',
    '[id]',
    '{a,b}',
    '-dash',
    "it's",
    'say "x"',
    '__proto__',
    'a&b;$(c)',
    'back\\slash',
    'new\nline',
    'dot.ted',
    '<!--',
  ];

  for (const folder of ["-we ird, #1! (it's) [é] {a,b} %20&", 'what?']) {
    it(`works for files, folders, the environment and a working folder named ${folder}`, async () => {
      const files = NAMES.flatMap((name) => [
        [
          `${name}/${name}.ts`,
          `import text from ${JSON.stringify(`./${name}.txt`)};\nimport './style.css';\nexport default text;`,
        ],
        [`${name}/${name}.txt`, name],
        [`${name}/style.css`, 'p { top: 0 }'],
      ]);
      const test = `it('finds each', () => { for (const name of ${JSON.stringify(NAMES)}) expect(require('shop/' + name + '/' + name).default).to.equal(name); expect(require('lib')).to.equal(1); });`;
      const ws = workspace({ 'node_modules/lib/index.js': 'module.exports = 1;' }, folder);
      ws.install(wheel('shop', { ...Object.fromEntries(files), 'odd [1] #!.test.js': test }));
      expect(
        (await ws.ok('artifact --package shop --coverage --export-target', 'a [name] #1?.js')).stdout.match(
          /^1 passed, 0 failed/gm,
        ),
      ).to.have.length(2);
      await ws.ok('test --package shop --browser ChromeHeadless --artifact', 'dist/a [name] #1?.js');
      expect(JSON.stringify(ws.snapshot('dist'))).not.to.contain('wp-test-');
      ws.install({ 'shop/a#b/bad.js': "\nrequire('./gone');" });
      expect(await ws.fails('bundle --package shop')).to.contain('shop/a#b/bad.js:2');
      await ws.ok('clean');
      expect([ws.has('.wheelpack'), ws.has('dist')]).to.deep.equal([false, false]);
    });
  }
});

describe('hostile metadata stays data [full]', () => {
  const refused = async (ws: Workspace, expected: RegExp) => {
    const before = ws.list('..');
    expect(await ws.fails('artifact --package evil')).to.match(expected);
    expect(ws.list('..').filter((name) => !name.includes('.wheelpack/'))).to.deep.equal(before);
  };
  const native = (manifest: object) => new Workspace().install(wheel('evil', { 'a.js': '', 'package.json': manifest }));

  it('a path cannot leave its folder', async () => {
    for (const name of ['../../x.js', '/tmp/x.js', 'a/../../x.js', '..\\x.js', 'C:/x.js']) {
      await refused(native({ wheelpack: { artifacts: { [name]: {} } } }), /stays inside/);
    }
    await refused(native({ wheelpack: { outDir: '../..' } }), /stays inside/);
    await refused(native({ wheelpack: { ids: { 'a.js': '../x' } } }), /stays inside/);
    for (const target of ['../../../secret.js', '/etc/hostname', 'a/../../../secret.js', '!!loader!x']) {
      await refused(native({ wheelpack: { aliases: { x: target } } }), /stays inside/);
    }
    const old = (options: object) => new Workspace().install(calmjsWheel('evil', { 'a.js': '' }, options));
    await refused(
      old({ entryPoints: '[calmjs.artifacts]\n../x.js = calmjs.webpack.artifact:complete_webpack' }),
      /stays inside/,
    );
    await refused(old({ entryPoints: '[calmjs.module]\nx = ../..' }), /must name a Python package/);
    await refused(old({ entryPoints: '[nunja.mold]\nx = evil:../..' }), /must be declared as/);
    await refused(old({ metadata: { 'extras_calmjs.json': { node_modules: { x: '../../secret' } } } }), /stays inside/);
    await refused(old({ metadata: { METADATA: 'Name: ../evil\nVersion: 1' } }), /not a valid distribution name/);
    expect(await native({}).fails('artifact --package evil --export-target ../x.js', 2)).to.contain('output folder');
  });

  it('an npm name cannot be a flag or a path', async () => {
    for (const name of ['--registry=x', '../x', '__proto__', 'a b', '$(touch x)']) {
      await refused(native({ dependencies: JSON.parse(`{"${name}": "1"}`) }), /not a valid npm package name/);
    }
  });

  it('an id cannot become code or HTML, or change a prototype', async () => {
    const ids = [
      '__proto__',
      'constructor',
      '</script><script>hacked=1</script>',
      '"]);hacked=1;//',
      "'*/hacked=1/*",
      '-rf',
      '\u2028',
    ];
    const ws = native(
      JSON.parse(`{"wheelpack": {"aliases": {${ids.map((id) => `${JSON.stringify(id)}: "evil/a"`)}}}}`),
    );
    ws.install({
      'evil/a.js': "module.exports = { polluted: require('./a.txt') };",
      'evil/a.txt': '</script><script>hacked=1</script>',
    });
    for (const flags of ['', '--minify']) {
      await ws.ok(`artifact --package evil ${flags}`);
      const found = await showPage(ws.root, `<script>${ws.read('dist/evil.js')}</script>`, (page) =>
        page.evaluate('[Object.keys(__calmjs__.modules), __calmjs__.modules.polluted, window.hacked]'),
      );
      expect(found).to.deep.equal([[...ids, 'evil/a'].sort(), undefined, undefined]);
    }
  });
});

describe('past a limit, under a cap on memory and time [full]', () => {
  const refuses = async (ws: Workspace, line: string, expected: string) => {
    ws.env.NODE_OPTIONS = '--max-old-space-size=256';
    const run = ws.start(line);
    const cap = setTimeout(() => run.child.kill('SIGKILL'), 60_000);
    const { status, output } = await run.ended.finally(() => clearTimeout(cap));
    expect([status, output.includes(expected)], output).to.deep.equal([1, true]);
  };

  it('metadata that is too large is refused', async () => {
    const ws = new Workspace().install(wheel('big', { 'a.js': '' }));
    await ws.exec('truncate', ['--size=3G', `${ws.venv()}/big-1.0.dist-info/METADATA`]);
    await refuses(ws, 'registry-scan --package big', 'limit of 16 MiB');
    await refuses(ws, 'registry-scan --package absent', 'not installed');
    await refuses(
      new Workspace(project('shop', { 'package.json': '['.repeat(500_000) })),
      'registry-scan',
      'package.json',
    );
  });

  it('too many files and too deep a graph are refused', async () => {
    const ws = new Workspace(project('shop', {}));
    await ws.exec('sh', ['-c', 'seq -f %.0f.js 100001 | xargs touch'], 'src/shop');
    await refuses(ws, 'registry-scan', 'limit of 100000 files');
    const deep = new Workspace().install(
      ...Array.from({ length: 1100 }, (_unused, n) => wheel(`d${n}`, {}, { entryPoints: '', requires: [`d${n + 1}`] })),
    );
    await refuses(deep, 'registry-scan --package d0', '1000 levels');
    expect((await deep.scan('--package d200')).packages).to.have.length(900);
  });

  it('a wheel that would unpack to too much is refused before it is unpacked', async () => {
    const ws = new Workspace(project('shop', { 'a.js': '' }));
    await makeWheel(ws, 'shop.whl', wheel('shop', { 'a.js': '' }));
    await ws.exec(PYTHON, [
      '-c',
      'import zipfile\nwith zipfile.ZipFile("shop.whl", "a", zipfile.ZIP_DEFLATED) as z:\n z.writestr("bomb", bytes(10**6))\n z.getinfo("bomb").file_size = 3 * 2**30',
    ]);
    await refuses(ws, 'package --wheel shop.whl', 'limit of 2048 MiB');
  });
});
