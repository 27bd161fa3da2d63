import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { makeEnvironment, withUv } from '../support/distribution.js';
import { cloneOf, inJupyter, wheelOf } from '../support/jupyterlab.js';
import { project } from '../support/packages.js';
import { PYTHON, tool } from '../support/tools.js';
import { until, Workspace, type Files } from '../support/workspace.js';

const OUT = 'labextension';
const SHARED = 'share/jupyter/labextensions';

/** Laid out as JupyterLab's template does it. */
function extension(name: string, files: Files, { jupyterlab = {}, ...manifest }: Record<string, object> = {}) {
  const toml = `[tool.hatch.build.targets.wheel.shared-data]
${OUT} = "${SHARED}/${name}"

[tool.wheelpack]
jupyterlab = "package.json"
`;
  return withUv(
    new Workspace({
      ...project(name, {}, { backend: 'hatchling', layout: '.', declared: false, toml }),
      'package.json': {
        ...{ name, version: '1.0.0', main: 'lib/index.js', ...manifest },
        jupyterlab: { extension: true, outputDir: OUT, ...jupyterlab },
      },
      'tsconfig.json': { compilerOptions: { rootDir: 'src', outDir: 'lib', target: 'es2018' } },
      'src/index.ts': "export default 'first';",
      ...files,
    }),
  );
}

/** The default export of the extension `shop`, loaded as a page would. `supplied` are the page's packages. */
async function load(ws: Workspace, folder = OUT, supplied: Record<string, object> = {}) {
  const run = (name: string) => vm.runInContext(ws.read(name.replace(/^\/|\?.*/g, '')), page);
  const entry = `/${folder}/${ws.json(`${folder}/package.json`).jupyterlab._build.load}`;
  const document = {
    currentScript: { tagName: 'script', src: entry },
    getElementsByTagName: () => [],
    createElement: () => ({ setAttribute() {} }),
    head: { appendChild: ({ src, onload }) => setImmediate(() => onload(run(src))) },
  };
  const page = vm.createContext({ document, setTimeout, clearTimeout });
  page.self = page;
  run(entry);
  const scope = Object.entries(supplied).map(([name, module]) => [name, { '4.7.0': { get: () => () => module } }]);
  await page._JUPYTERLAB.shop.init(Object.fromEntries(scope));
  return JSON.parse(JSON.stringify((await page._JUPYTERLAB.shop.get('./extension'))().default));
}

describe('a JupyterLab extension', () => {
  it("is built from its sources, with the page's packages left to the page and none installed", async () => {
    const ws = extension(
      'shop',
      {
        'src/index.ts': `import { JupyterFrontEnd, ILabShell } from '@jupyterlab/application';
          import { basename } from 'path';
          import 'fs';
          import icon from '../style/icon.svg';
          import { Size } from './size.js';
          export let app: JupyterFrontEnd;
          export default [ILabShell, basename('a/b'), icon, Size.Large, Mood.Glad, typeof process.cwd];`,
        'src/size.ts': 'export const enum Size { Small, Large }',
        'src/globals.d.ts': "declare const enum Mood { Glad = 'glad' }",
        'lib/index.js': "export default 'stale';",
        'style/icon.svg': '<svg/>',
        'style/theme.css': '@import "./more.css";',
        'style/more.css': 'a { background: url(icon.svg) }',
        'schema/plugin.json': { type: 'object' },
        'more.js': "require('crypto').createHash = null; module.exports = { resolve: { fallback: { fs: false } } };",
      },
      {
        dependencies: { '@jupyterlab/application': '^4.0.0' },
        jupyterlab: { schemaDir: 'schema', themePath: 'style/theme.css', webpackConfig: 'more.js' },
      },
    );
    await ws.ok('bundle');
    const values = await load(ws, OUT, { '@jupyterlab/application': { ILabShell: 'of the page' } });
    expect(values).to.deep.equal(['of the page', 'b', '<svg/>', 1, 'glad', 'function']);
    expect(ws.read(`${OUT}/themes/shop/index.css`)).to.contain('data:image/svg+xml');
    expect(ws.list(`${OUT}/schemas/shop`)).to.deep.equal(['package.json.orig', 'plugin.json']);
    const { packages } = ws.json(`${OUT}/static/third-party-licenses.json`);
    expect(packages.map(({ name }) => name)).to.have.members(['path-browserify', 'process']);
    expect(ws.list('.').filter((name) => name.includes('node_modules'))).to.deep.equal([]);
    expect((await ws.ok('bundle')).output).to.contain('up to date');
  });

  it('is refused, with nothing written, where it cannot be built or would not be found', async () => {
    const configured = (text: string) =>
      extension('shop', { 'more.js': text }, { jupyterlab: { webpackConfig: 'more.js' } });
    const misplaced = extension('shop', {});
    misplaced.write({ 'pyproject.toml': misplaced.read('pyproject.toml').replace(`${SHARED}/shop`, 'share/shop') });
    const cases: [Workspace, RegExp][] = [
      [configured('module.exports = { plugins: [{}] };'), /webpackConfig more.js .* it sets plugins[^]*own-build/],
      [configured("module.exports = { module: { rules: [{ use: 'sass-loader' }] } };"), /it uses sass-loader/],
      [extension('shop', { 'src/index.ts': "\nimport 'nowhere';" }), /index.ts:2[^]*add nowhere to "dependencies"/],
      [extension('shop', {}, { jupyterlab: { themePath: 'gone' } }), /"themePath" names gone, which is not there/],
      [extension('shop', { [`${OUT}/static/mine.js`]: '' }), /mine.js, which may be written by hand/],
      [misplaced, /"labextension" = "share\/jupyter\/labextensions\/shop"/],
    ];
    for (const [ws, message] of cases) {
      expect(await ws.fails('package')).to.match(message);
      expect([ws.has('dist'), ws.has(`${OUT}/package.json`)]).to.deep.equal([false, false]);
    }
  });

  it('needs no name that only setup.py knows, and no folder of schemas', async () => {
    const ws = extension('shop', { 'setup.py': 'setup(**computed)' }, { jupyterlab: { schemaDir: 'gone' } });
    ws.write({ 'pyproject.toml': '' });
    await ws.ok('init --translate --no-compare');
    expect((await ws.ok('bundle')).output).to.contain('The schemaDir is not there');
    expect(await load(ws)).to.equal('first');
  });

  it("takes the place of an editable install's copy, and watch --in-place keeps it current", async () => {
    const ws = extension('shop', {});
    await ws.ok('bundle');
    ws.venv();
    await ws.exec(tool('uv'), ['pip', 'install', '--python', '.venv', '--editable', '.']);
    const installed = `.venv/${SHARED}/shop`;
    const run = ws.start('watch --in-place');
    const round = async (count: number) => {
      await until(
        () => run.output.split(/\d passed/).length > count,
        () => run.output,
      );
      return load(ws, installed);
    };
    try {
      expect(await round(1)).to.equal('first');
      expect(fs.realpathSync(ws.path(installed))).to.equal(ws.path(OUT));
      const before = ws.list(OUT).length;
      ws.write({ 'src/index.ts': "export { default } from './later';" });
      await until(() => run.output.includes('"./later" was not found'));
      expect(await load(ws, installed)).to.equal('first');
      ws.write({ 'src/later.ts': "export default 'second';" });
      await until(async () => (await load(ws, installed).catch(String)) === 'second');
      await until(() => ws.list(OUT).length === before);
    } finally {
      run.child.kill('SIGINT');
      await run.ended;
    }
  });
});

describe('extensions in JupyterLab 4.7 [full]', () => {
  const PUBLISHED = ['jupyter-archive==3.5.1', 'jupyterlab-night==0.5.2'];
  const [ours, theirs]: string[][] = [[], []];
  let bin: string;

  /** A workspace whose Jupyter sees these wheels, and no others. */
  async function withWheels(wheels: string[]) {
    const ws = new Workspace({ 'folder/a.txt': 'text' });
    const site = ws.path('../site');
    const flags = ['--no-deps', '--no-cache', '--python', PYTHON, '--target', site];
    await ws.exec(tool('uv'), ['pip', 'install', ...flags, ...wheels]);
    ws.env = { PYTHONPATH: site, JUPYTER_PATH: `${site}/share/jupyter`, JUPYTER_CONFIG_PATH: `${site}/etc/jupyter` };
    return ws;
  }

  async function archiveIn(page: Page, ws: Workspace) {
    const listed = (name: string) => page.locator('.jp-DirListing-item', { hasText: name }).waitFor();
    await listed('folder');
    // No click: it selects the folder in JupyterLab, but opens it in Notebook, where the selection is soon gone.
    await page.evaluate("jupyterapp.commands.execute('filebrowser:go-to-path', { path: 'folder' }).then(() => 0)");
    await listed('a.txt');
    const name = 'filebrowser:download-archive-current-folder';
    // The extension adds this to the menu once it has the settings that its request needs.
    await page.waitForFunction(`jupyterapp.contextMenu._items.some((item) => item.command === '${name}')`);
    const command = `jupyterapp.commands.execute('${name}', { format: 'zip' })`;
    const [file] = await Promise.all([page.waitForEvent('download'), page.evaluate(command)]);
    return ws.exec(PYTHON, [
      '-c',
      'import sys, zipfile; print(*zipfile.ZipFile(sys.argv[1]).namelist())',
      await file.path(),
    ]);
  }

  before(async () => {
    bin = await makeEnvironment(new Workspace(), ['jupyterlab==4.7.0', 'notebook==7.7.0']);
    for (const requirement of PUBLISHED) {
      const ws = await cloneOf(requirement);
      await ws.ok('init --translate --no-compare');
      await ws.ok('package');
      expect(ws.list('.').filter((name) => /node_modules|^lib\//.test(name))).to.deep.equal([]);
      ours.push(wheelOf(ws));
      theirs.push(ws.path('..', path.basename(wheelOf(ws))));
      fs.renameSync(ws.path('../published.whl'), theirs.at(-1));
    }
  });

  it(`${PUBLISHED.join(' and ')} do what their published wheels do`, async () => {
    const observe = async (wheels: string[]) => {
      const ws = await withWheels(wheels);
      return inJupyter(ws, bin, async (page) => {
        const archive = await archiveIn(page, ws);
        await page.evaluate("jupyterapp.commands.execute('apputils:change-theme', { theme: 'JupyterLab Night' })");
        await page.waitForFunction("document.body.dataset.jpThemeName === 'JupyterLab Night'");
        const seen = await page.evaluate<Record<string, string[]>>(`(async () => ({
          plugins: jupyterapp.listPlugins().filter((id) => jupyterapp.isPluginActivated(id)).sort(),
          commands: jupyterapp.commands.listCommands().sort(),
          settings: (await jupyterapp.serviceManager.settings.list()).values.map((one) => JSON.stringify([one.id, one.version, one.schema])).sort(),
          background: getComputedStyle(document.querySelector('.jp-Launcher')).backgroundColor,
        }))()`);
        return { archive, ...seen };
      });
    };
    const [mine, published] = [await observe(ours), await observe(theirs)];
    expect(mine).to.deep.equal(published);
    expect(mine).to.include({ archive: 'folder/a.txt\n', background: 'rgb(1, 4, 9)' });
  });

  it('bundle what the JupyterLab that they ask for does not share, at the version of their lock file', async () => {
    // JupyterLab has shared this package since 4.1.
    const name = '@microsoft/fast-element';
    const files = { 'src/index.ts': `import { emptyArray } from '${name}'; export default emptyArray;` };
    const dependencies = { [name]: '1.12.0', 'is-odd': '3.0.1' };
    const ws = extension('shop', files, { dependencies });
    await ws.exec('npm', ['install', '--package-lock-only']);
    for (const file of ['package.json', 'package-lock.json']) {
      ws.write({ [file]: ws.read(file).replace(`"${name}": "1.12.0"`, `"${name}": "^1.12.0"`) });
    }
    await ws.ok('bundle');
    expect(await load(ws, OUT, { [name]: { emptyArray: 'of the page' } })).to.equal('of the page');

    ws.write({
      'pyproject.toml': ws.read('pyproject.toml').replace('["hatchling"', '["jupyterlab==4.0.13", "hatchling"'),
    });
    expect((await ws.ok('bundle')).output).to.contain(`1 package installed: ${name}`);
    const [bundled] = ws.json(`${OUT}/static/third-party-licenses.json`).packages;
    expect(bundled).to.include({ name, versionInfo: '1.12.0' });
    expect(ws.list('.').filter((one) => one.includes('is-odd'))).to.deep.equal([]);
  });

  it('let a package keep its own version of one that they share', async () => {
    const source = `import strip from 'strip-ansi'; import find from 'ansi-regex';
      export default [strip('\\x1b[1ma'), find().test('a')];`;
    const dependencies = { 'ansi-regex': '5.0.1', 'strip-ansi': '7.1.0' };
    const ws = extension('shop', { 'src/index.ts': source }, { dependencies });
    for (const bundler of ['webpack', 'rspack']) {
      await ws.ok(`bundle --bundler ${bundler}`);
      expect(await load(ws)).to.deep.equal(['a', false]);
      const { packages } = ws.json(`${OUT}/static/third-party-licenses.json`);
      expect(packages.map(({ versionInfo }) => versionInfo[0])).to.have.members(['5', '6', '7']);
    }
  });

  it('are translated only if the old build gives the same, and ships nothing else', async () => {
    const files = { 'src/index.ts': "import './a.css'; export default { id: 'shop:a' };", 'src/a.css': 'a { top: 0 }' };
    const ws = extension('shop', files, { scripts: { 'build:prod': 'node build.js' } });
    await ws.ok('bundle');
    fs.renameSync(ws.path(OUT), ws.path('old'));
    const pyproject = ws.read('pyproject.toml').replace(/\[tool.wheelpack[^]*/, '');
    const copy = `fs = require('fs'); fs.cpSync('old', '${OUT}', { recursive: true });`;
    ws.write({
      'pyproject.toml': pyproject,
      'build.js': `${copy} fs.writeFileSync('shop/classic.js', '');`,
      'src/index.ts': files['src/index.ts'].replace('shop:a', 'shop:b'),
      'src/a.css': 'a { top: 1px }',
    });
    expect(await ws.fails('init --translate')).to.match(/only ours: shop:b[^]*top: 1px[^]*only old: +shop.classic.js/);
    expect(ws.read('pyproject.toml')).to.equal(pyproject);
    ws.write({ ...files, 'build.js': copy });
    expect((await ws.ok('init --translate')).output).to.contain('have the same 1 plugin');
  });

  it('run in Notebook 7 too, where one gets a token from another', async () => {
    const till = extension('till', {
      'types.d.ts': 'export declare const enum Coin { Penny = 1, Shilling = 12 }',
      'src/index.ts': `import { Token } from '@lumino/coreutils';
        export const ITill = new Token<string>('till:ITill');
        export default { id: 'till:plugin', provides: ITill, activate: () => 'open' };`,
    });
    const shop = extension(
      'shop',
      {
        'src/index.ts': `import { Coin, ITill } from 'till';
          export default {
            id: 'shop:plugin',
            autoStart: true,
            requires: [ITill],
            activate: (app, till: string) => void (document.body.dataset.till = till + Coin.Shilling),
          };`,
      },
      {
        dependencies: { till: `file:${till.root}` },
        jupyterlab: { sharedPackages: { till: { bundled: false, singleton: true } } },
      },
    );
    await till.ok('package');
    await shop.ok('package --bundler rspack');
    const ws = await withWheels([...ours, wheelOf(till), wheelOf(shop)]);
    const use = async (page: Page) => [await page.evaluate('document.body.dataset.till'), await archiveIn(page, ws)];
    expect(await inJupyter(ws, bin, use, 'notebook')).to.deep.equal(['open12', 'folder/a.txt\n']);
  });
});
