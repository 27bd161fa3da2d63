import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { drawPages, invenioEnvironment, siteFiles, tagsOf } from '../support/invenio.js';
import { wheel } from '../support/packages.js';
import { resultsOf } from '../support/pages.js';
import { until, within, Workspace, type Files } from '../support/workspace.js';

const SITE = '--invenio instance --overlay site';

/** A package whose bundle has these attributes, as one of pywebpack's has them. `files` lie in its folder of assets. */
function bundled(name: string, attributes: object, files: Files = {}, group = 'invenio_assets.webpack') {
  const all = { entry: {}, aliases: {}, dependencies: {}, copy: [], ...attributes };
  const source = `import os, types
open("loads.txt", "a").write("x")
bundle = types.SimpleNamespace(path=os.path.join(os.path.dirname(__file__), "assets"), **${JSON.stringify(all, null, 1)})
`;
  return wheel(
    name,
    { '__init__.py': 'raise SystemExit("The application started.")', 'webpack.py': source, ...within('assets', files) },
    { entryPoints: `[${group}]\n${name} = ${name}.webpack:bundle\n` },
  );
}

function tags(ws: Workspace, ...entries: string[]) {
  const { chunks, assets } = ws.json('instance/static/dist/manifest.json');
  return [...new Set(entries.flatMap((entry) => chunks[entry]))]
    .map((file: string) => assets[file].publicPath)
    .map((url) => (url.endsWith('.css') ? `<link rel="stylesheet" href="${url}">` : `<script src="${url}"></script>`))
    .join('');
}

describeForEachBundler('a site of pywebpack bundles', (workspace) => {
  it('lays the packages and the site over each other, and keeps the last good files', async () => {
    const ws = workspace({
      'site/assets/js/core/store.js': "export const store = { from: 'the site' };",
      'site/assets/less/theme.config': '@size: 7px;',
      'site/assets/templates/card.jsx': "export default 'a template';",
      'site/static/notes/a.txt': 'of the site',
      'instance/static/collected.txt': 'collected',
    }).install(
      bundled(
        'core',
        {
          entry: { fill: './js/core/fill.js', look: './less/core/deep/look.less' },
          aliases: { '@js/core': 'js/core', '@templates': 'templates', '../../theme.config$': 'less/theme.config' },
          copy: [{ from: '../notes', to: '../../static/notes' }],
        },
        {
          'js/core/store.js': 'export const store = {};',
          'js/core/fill.js': "import { store } from './store'; store.filled = 'é';",
          'less/core/deep/look.less':
            "@import '../../theme.config'; @import '../parts/dot'; p { width: @size; background: @dot; }",
          'less/core/parts/dot.less': '@dot: url(dot.svg);',
          'less/core/parts/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
          'notes/a.txt': 'of the package',
          'notes/.b': 'hidden',
        },
      ),
      bundled(
        'addon',
        { entry: { page: './js/addon/page.js' } },
        {
          'js/addon/page.js': `import { store } from '@js/core/store';
            const load = (name) => import(\`@templates/\${name}\`);
            const { width, backgroundImage } = getComputedStyle(document.querySelector('p'));
            window.result = load('card.jsx').then((card) => [store, card.default, width, backgroundImage.slice(5, 19)]);`,
        },
      ),
    );
    expect((await ws.ok(`artifact ${SITE}`)).output).not.to.include('warning');
    expect(await resultsOf(ws.path('instance'), { page: `<p></p>${tags(ws, 'look', 'fill', 'page')}` })).to.deep.equal({
      page: [{ from: 'the site', filled: 'é' }, 'a template', '7px', 'data:image/svg'],
    });
    const texts = ['collected.txt', 'notes/a.txt', 'notes/.b'].map((name) => ws.read(`instance/static/${name}`));
    expect(texts).to.deep.equal(['collected', 'of the site', 'hidden']);
    expect((await ws.ok(`explain js/core/store.js ${SITE}`)).stdout).to.match(/overrides: .*store\.js of core/);

    const good = ws.snapshot('instance');
    ws.write({ 'site/assets/less/theme.config': '\n@size: @none;' });
    expect(await ws.fails(`artifact ${SITE}`)).to.match(
      /site: site\/assets\/less\/theme\.config:2.*\n.*@none is undefined/,
    );
    ws.remove('site/assets/less');
    expect(await ws.fails(`artifact ${SITE}`)).to.match(
      /core: .*webpack\.py:\d+\n.*needs less\/theme\.config.*\n.*Write site\/assets/,
    );
    expect(ws.snapshot('instance')).to.deep.equal(good);
    expect(ws.read('loads.txt'), 'the two bundles ran once').to.equal('xx');
  });
});

describe('the bundles of a site', () => {
  const needing = (name: string, range: string) => bundled(name, { dependencies: { dependencies: { ms: range } } });

  it('merge to the highest range within a major, and a conflict names who asked', async () => {
    const ws = new Workspace({ 'site/assets/a.txt': '' }).install(needing('one', '~2.0.0'), needing('two', '^2.1.1'));
    const view = async () => JSON.parse((await ws.ok(`npm-manifest --view ${SITE}`)).stdout).dependencies;
    expect(await view()).to.deep.equal({ ms: '^2.1.1' });
    ws.install(needing('two', '^1.0.0'));
    expect(await ws.fails(`npm-manifest --view ${SITE}`)).to.match(/one +wants ~2\.0\.0.*\n +two +wants \^1\.0\.0/);
    ws.write({ 'site/package.json': { dependencies: { ms: '2.1.3' } } });
    expect(await view()).to.deep.equal({ ms: '2.1.3' });
  });

  it('name their package when they repeat an entry or do not load', async () => {
    const entry = { entry: { app: './a.js' } };
    const ws = new Workspace().install(
      bundled('one', entry),
      bundled('two', entry),
      bundled('other', entry, {}, 'own'),
    );
    expect(await ws.fails('registry-scan --invenio instance')).to.match(
      /two: .*webpack\.py:5\n.*"app" is also one of one/,
    );
    expect((await ws.ok('registry-scan --invenio instance --bundle-group own')).stdout).to.include('dist/js/app.js');
    ws.install({ 'two/webpack.py': '\nimport nowhere' });
    expect(await ws.fails('registry-scan --invenio instance')).to.match(
      /two: .*webpack\.py:2\n.*No module named 'nowhere'/,
    );
    expect(await ws.fails('artifact --invenio instance --package one', 2)).to.include('takes no --package');
  });

  it('are published by each round of watch [full]', async () => {
    const ws = new Workspace({ 'site/assets/a.js': "window.a = 'first';" }).install(
      bundled('one', { entry: { app: './a.js' } }),
    );
    const built = () =>
      ws.has('instance/static/dist/manifest.json') && ws.json('instance/static/dist/manifest.json').chunks.app[0];
    const run = ws.start(`watch ${SITE}`);
    try {
      const first = await until(built, () => run.output);
      ws.write({ 'site/assets/a.js': "window.a = 'second';" });
      await until(
        () => built() !== first,
        () => run.output,
      );
      expect(ws.read(`instance/static/${built()}`)).to.include('second');
    } finally {
      run.child.kill('SIGINT');
      await run.ended;
    }
  });
});

describe('InvenioRDM [full]', function () {
  this.timeout(900_000);
  let ws: Workspace;
  before(() => {
    ws = new Workspace(within('site', siteFiles()));
    ws.flags = ['--python', invenioEnvironment().folder, '--bundler', 'rspack'];
  });

  it('builds, and its search page and deposit form work', async () => {
    expect((await ws.ok(`artifact ${SITE}`)).output).not.to.include('warning');
    const all = tagsOf(ws.path('instance'));
    expect(Object.keys(all)).to.have.length(97).and.include.members(['theme.css', 'videojs_js.js']);
    expect(ws.list('instance/static')).to.include.members([
      'dist/js/skins/ui/oxide/skin.min.css',
      'js/pdfjs/build/pdf.mjs',
      'css/json-diff-kit.css',
      'images/own-logo.svg',
    ]);
    expect(ws.read(`instance${/href="(.*?)"/.exec(all['theme.css'])[1]}`)).to.include('.of-the-site{color:#112233}');
    const { search, deposit } = await drawPages(ws.path('instance'), all);
    expect([search.trouble, deposit.trouble, search.jquery]).to.deep.equal([[], [], 'function']);
    expect(search.dom).to.include('A template of the site');
    expect(deposit.dom).to.include('Overridden by the site');
  });

  it('runs the Jest suite in the wheel of invenio-rdm-records [wide]', async () => {
    const { stdout } = await ws.ok(`test ${SITE} --test-with-package invenio-rdm-records`);
    expect(stdout).to.match(/^51 passed, 0 failed, 1 skipped$/m);
  });
});
