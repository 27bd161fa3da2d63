import fs from 'node:fs';
import { expect } from 'chai';
import { isStoreStub } from '../../src/python/environments/interpreter.js';
import { replaceFile } from '../../src/support/disk/write.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { project, wheel } from '../support/packages.js';
import { PYTHON, tool } from '../support/tools.js';
import { within, Workspace } from '../support/workspace.js';

describeForEachBundler('no value changes on the way', (workspace) => {
  it('in strings that look like map comments, or in JSON, and no map comment of npm stays', async () => {
    const texts = [
      'a\n//# sourceMappingURL=a.js.map\n}',
      'b\n//# sourceMappingURL=data:application/json;base64,e30=\n',
    ];
    const ws = workspace({
      ...project('shop', {
        'a.js': `exports.texts = [\`${texts[0]}\`, \`${texts[1]}\`, require('lib'), require('other')];`,
        'b.js': "exports.values = require('./b.json').map((value) => (Object.is(value, -0) ? '-0' : String(value)));",
        'b.json': '[ -0, 1e999, " a \\" b ", 1.0 ]',
      }),
      'node_modules/lib/index.js': `module.exports = \`${texts[0]}\`;`,
      'node_modules/other/index.js': 'module.exports = 1;\n//# sourceMappingURL=other.js.map\n',
    });
    await ws.ok('artifact');
    expect(
      ws.evaluate('dist/shop.js', "[__calmjs__.require('shop/a').texts, __calmjs__.require('shop/b').values]"),
    ).to.deep.equal([
      [...texts, texts[0], 1],
      ['-0', 'Infinity', ' a " b ', '1'],
    ]);
    expect(ws.read('dist/shop.js')).not.to.contain('other.js.map');
  });

  it("in a stylesheet's strings that look like map comments", async () => {
    const css = 'a{content:"/*# sourceMappingURL=x */"}b{content:"/*# sourceMappingURL="}i{top:0}';
    const written = `${css} /* end */\n/*# sourceMappingURL=gone.map */`;
    const ws = workspace(
      project('shop', {
        'a.js': "import './plain.css'; import './importing.css';",
        'plain.css': written,
        'importing.css': '@import "./inner.css";',
        'inner.css': written.replaceAll('{', '.inner{'),
      }),
    );
    await ws.ok('artifact --extract-css --minify --no-lint');
    expect(ws.read('dist/shop.css').split('\n')[0]).to.equal(css + css.replaceAll('{', '.inner{'));
  });
});

describe('the cache knows all that was read [full]', () => {
  it('licences, npm metadata, links, a base tsconfig, and a stylesheet that appears', async () => {
    const ws = new Workspace({
      ...project('shop', {
        'a.ts':
          "import lib from 'lib'; import './a.scss'; class A { field; } export default [lib, 'field' in new A()];",
        'a.scss': "@use 'theme/colours';",
      }),
      'tsconfig.json': { extends: ['config', './.wheelpack/tsconfig.paths.json'] },
      'node_modules/config/tsconfig.json': { compilerOptions: { useDefineForClassFields: true } },
      'node_modules/theme/colours.css': 'p { top: 1px }',
      ...within('node_modules/lib', {
        'package.json': { name: 'lib', version: '1.0.0', main: 'lib/src/runtime/a.js' },
        'one.js': 'module.exports = 1;',
        'two.js': 'module.exports = 2;',
      }),
    });
    const link = (target: string) => {
      ws.remove('node_modules/lib/lib');
      fs.mkdirSync(ws.path('node_modules/lib/lib/src/runtime'), { recursive: true });
      fs.symlinkSync(`../../../${target}`, ws.path('node_modules/lib/lib/src/runtime/a.js'));
    };
    const after = async (files = {}) => (
      await ws.write(files).ok('artifact --no-lint'),
      ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').default")
    );
    ws.write({ 'node_modules/lib/lib/src/runtime/a.js': 'module.exports = 0;' });
    expect([await after(), ws.json('dist/shop.manifest.json').npm.lib]).to.deep.equal([[0, true], '1.0.0']);
    await after({ 'node_modules/lib/LICENSE': 'A new licence' });
    expect(ws.read('dist/shop.js.LICENSE.txt')).to.contain('A new licence');
    link('one.js');
    await after();
    link('two.js');
    expect(await after()).to.deep.equal([2, true]);
    expect(
      await after({ 'node_modules/config/tsconfig.json': { compilerOptions: { useDefineForClassFields: false } } }),
    ).to.deep.equal([2, false]);
    await after({ 'node_modules/theme/colours.scss': 'p { top: 2px }' });
    expect(ws.read('dist/shop.js')).to.contain('top: 2px');
    ws.remove('node_modules/config');
    expect(await ws.fails('bundle')).to.match(/tsconfig\.json:\d+\n.*extends "config", which was not found/);
  });
});

describe('errors', () => {
  it('report one cause once, and keep a hint short', async () => {
    const numbers = Array.from({ length: 200 }, (_unused, index) => index);
    const ws = new Workspace(
      project('shop', {
        ...Object.fromEntries(numbers.slice(0, 9).map((index) => [`m${index}.js`, "import 'absent';"])),
        'many.js': numbers.map((index) => `export const name${index} = 1;`).join('\n'),
        'user.js': "import { nothingLikeIt } from './many'; nothingLikeIt();",
      }),
    );
    const output = await ws.fails('bundle --quiet');
    expect(output.match(/Cannot find the module "absent"/g)).to.have.length(1);
    expect(output).to.contain('m3.js:1:1 and 5 more.').and.contain('and 190 more.').and.have.length.below(700);
  });
});

describe('valid input is taken', () => {
  it("the stats file names a file as Django's storage does, and has a URL only if given one", async () => {
    const ws = new Workspace(project('shop', { 'a.js': '', 'package.json': { wheelpack: { outDir: 'static' } } }));
    const names = { '': '../shop.js', '""': 'shop.js', "'a/b/'": '../../shop.js', 'FOLDER + "/"': 'shop.js' };
    for (const [value, name] of Object.entries(names)) {
      ws.write({ 'settings.py': value && `WEBPACK_LOADER = {"DEFAULT": {"BUNDLE_DIR_NAME": ${value}}}` });
      await ws.ok('package --in-place --stats stats.json');
      expect(ws.json('stats.json').assets['shop.js'], value).to.include({ name }).and.not.have.property('publicPath');
    }
    await ws.ok('package --in-place --stats stats.json --public-path /files');
    expect(ws.json('stats.json').assets['shop.js'].publicPath).to.equal('/files/shop.js');
  });

  it("a member of a uv workspace uses the workspace's environment", async () => {
    const ws = new Workspace({
      'pyproject.toml': '[tool.uv.workspace]\nmembers = ["packages/*"]\nexclude = ["packages/apart"]',
      ...within('packages/shop', project('shop', { 'a.js': '' }, { requires: ['base'] })),
      ...within('packages/apart', project('apart', { 'a.js': '' }, { requires: ['base'] })),
    }).install(wheel('base', { 'b.js': '' }));
    expect([await ws.ids('--working-dir packages/shop'), await ws.ids('--working-dir packages/apart')]).to.deep.equal([
      ['base/b', 'shop/a'],
      ['apart/a'],
    ]);
  });

  it('a node_modules of which only the package.json files are left is passed over [full]', async () => {
    const ws = new Workspace({
      ...project('shop', { 'a.js': "exports.n = require('ms')('2s');" }),
      'package.json': { dependencies: { ms: '2.1.3' } },
      'node_modules/ms/package.json': { name: 'ms', version: '2.1.3', main: './index' },
    });
    await ws.ok('artifact');
    expect(ws.evaluate('dist/shop.js', "__calmjs__.require('shop/a').n")).to.equal(2000);
  });

  it('dynamic extras come from the editable install [full]', async () => {
    const toml =
      'dynamic = ["optional-dependencies"]\n[project.entry-points.wheelpack]\nshop = "shop"\n[tool.setuptools.dynamic]\noptional-dependencies.ui = { file = ["ui.txt"] }';
    const ws = new Workspace({
      ...project('shop', { 'a.js': '' }, { declared: false, toml }),
      'ui.txt': 'base',
    }).install(wheel('base', { 'b.js': '' }));
    await ws.exec(tool('uv'), ['pip', 'install', '--quiet', '--python', '.venv', '--no-deps', '-e', '.']);
    expect([await ws.ids('--package shop[ui]'), await ws.ids()]).to.deep.equal([['base/b', 'shop/a'], ['shop/a']]);
  });
});

describe("Windows's ways, as far as they can be staged here", () => {
  it("the Store's stand-in for Python is passed over", async () => {
    const ws = new Workspace({
      ...project('shop', { 'a.js': '' }),
      'Microsoft/WindowsApps/python3': '#!/bin/sh\nexit 49',
    });
    fs.chmodSync(ws.path('Microsoft/WindowsApps/python3'), 0o755);
    ws.env.PATH = ws.path('Microsoft/WindowsApps');
    expect(await ws.ids()).to.deep.equal(['shop/a']);
    fs.symlinkSync(PYTHON, ws.path('Microsoft/WindowsApps/python'));
    expect(await ws.fails('registry-scan --package absent')).to.contain('WindowsApps/python.');
    expect(isStoreStub('C:\\Users\\me\\AppData\\Local\\Microsoft\\WindowsApps\\python3.exe')).to.equal(true);
  });

  it('a rename is tried again while another program has the file open', () => {
    const ws = new Workspace({ 'a.js': 'old' });
    const [{ renameSync }, { platform }] = [fs, process];
    let refusals = 3;
    fs.renameSync = (from, to) => {
      if (refusals-- > 0) throw Object.assign(new Error('busy'), { code: 'EPERM' });
      renameSync(from, to);
    };
    Object.defineProperty(process, 'platform', { value: 'win32' });
    try {
      replaceFile(ws.path('a.js'), 'new');
    } finally {
      fs.renameSync = renameSync;
      Object.defineProperty(process, 'platform', { value: platform });
    }
    expect(ws.snapshot('.')).to.deep.equal({ 'a.js': 'new' });
  });
});
