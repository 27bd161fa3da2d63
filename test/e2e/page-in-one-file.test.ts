import fs from 'node:fs';
import { expect } from 'chai';
import { browse, picture, site } from '../support/built-pages.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { ROOT } from '../support/tools.js';
import { WORKER_ANSWERS, WORKER_KIT, WORKER_SOURCES } from '../support/workers.js';
import { Workspace } from '../support/workspace.js';

const FONT = fs.readFileSync(`${ROOT}/node_modules/jsdoc/templates/default/static/fonts/OpenSans-Bold-webfont.woff`);
const TEXT = '</script><!--<script></SCRIPT ></style>é😀';
const ONE_FILE = 'chunks = false';

const REPORT = {
  ...WORKER_SOURCES,
  'index.html': `<!doctype html>
<head>
  <meta charset="utf-8">
  <link rel="icon" href="/icon.svg">
  <link rel="preload" as="font" href="sans.woff" crossorigin>
  <link rel="stylesheet" href="site.css">
  <style>@import "more.css";</style>
  <script src="first.js"></script>
  <script type="module" src="main.js"></script>
  <script type="module">import { order } from './state.js'; order.push('inline ' + document.images.length);</script>
  <script defer src="last.js"></script>
</head>
<p style="border-image-source: url(wide.svg)">text</p>
<img src="/icon.svg?v=1"><img srcset="wide.svg 1x, /wide.svg 3x">`,
  'first.js': `var classic = [${JSON.stringify(TEXT)}];`,
  'last.js': 'classic.push(typeof result);',
  'state.js': 'export const order = [];',
  'lazy.js': "import './lazy.css'; export default 'lazy';",
  'site.css': `@font-face { font-family: own; src: url(sans.woff) }
    p { font-family: own; background: url(/wide.svg) } p::after { content: ${JSON.stringify(TEXT)} }`,
  'more.css': 'p { padding: 1px }',
  'main.css': 'p { margin: 2px; list-style-image: url(/icon.svg) }',
  'lazy.css': 'p { top: 3px }',
  '../node_modules/old/index.js': 'with (Math) undeclared = floor(PI); exports.sloppy = undeclared;',
  'sans.woff': FONT,
  'wide.svg': picture(20),
  'public/icon.svg': picture(30),
  'public/data.json': { rows: 7 },
  'main.js': `import { order } from './state.js';
    import { answers } from './workers.js';
    import wide from './wide.svg';
    import old from 'old';
    import './main.css';
    order.push('main');
    const text = await Promise.resolve(${JSON.stringify(TEXT)});
    const width = async (src) => {
      const image = Object.assign(new Image(), { src });
      return (await image.decode(), image.width);
    };
    window.result = async () => {
      const lazy = (await import('./lazy.js')).default;
      const style = getComputedStyle(document.querySelector('p'));
      const inStyles = [style.backgroundImage, style.listStyleImage, style.borderImageSource].map((url) => url.slice(5, -2));
      return {
        order: [...order, ...classic, lazy],
        texts: [text, \`\${document.title}${TEXT}\`, JSON.parse(getComputedStyle(document.querySelector('p'), '::after').content)],
        matches: /^<[/]script><!--<script><\\/SCRIPT >[</style>]+é😀$/u.test(text),
        styles: [style.padding, style.margin, style.top],
        widths: await Promise.all([wide, ...inStyles, ...[...document.images].map((one) => one.currentSrc)].map(width)),
        fonts: (await document.fonts.load('9px own')).map((font) => font.status),
        data: { ...old, ...(await (await fetch('/data.json')).json()) },
        workers: await answers(),
      };
    };`,
};

const filesIn = (ws: Workspace, folder: string) => ws.list(folder).filter((name) => !/\.(txt|json)$/.test(name));

describeForEachBundler('a page as one file [full]', (workspace) => {
  it('holds its scripts, styles, pictures, fonts and workers, and runs from disk', async () => {
    const ws = workspace({ ...site(REPORT, ONE_FILE), ...WORKER_KIT });
    expect((await ws.ok('artifact --no-lint')).stderr).not.to.match(/one file|chunks = false/);
    await ws.ok('artifact --no-lint --minify --hash --out small');
    await browse(ws, async (open) => {
      for (const folder of ['dist', 'small']) {
        expect(filesIn(ws, folder)).to.deep.equal(['index.html']);
        expect(ws.read(`${folder}/index.html`))
          .to.contain('<script>var classic')
          .and.contain('window.result');
        const { result, trouble, requests } = await open(`file:${folder}/index.html`);
        expect(trouble).to.deep.equal([]);
        expect(requests).to.have.length(1);
        expect(result, folder).to.deep.equal({
          order: ['main', 'inline 2', TEXT, 'function', 'lazy'],
          texts: [TEXT, TEXT, TEXT],
          matches: true,
          styles: ['1px', '2px', '3px'],
          widths: [20, 20, 30, 20, 30, 20],
          fonts: ['loaded'],
          data: { sloppy: 3, rows: 7 },
          workers: WORKER_ANSWERS,
        });
      }
    });
  });
});

describe('a page as one file', () => {
  it('keeps the text that no escape may touch [full]', async () => {
    const raw = `\`${TEXT}\``;
    const ws = new Workspace(
      site(
        {
          'index.html': `<meta charset="utf-8"><script src="keyword.js"></script><script src="less.js"></script>
            <script type="module" src="main.js"></script>`,
          'keyword.js': `var lib = { default: String.raw }; var seen = [lib.default${raw}];`,
          'less.js': "seen.push(0</script/.exec('script').length);",
          'main.js': `window.result = () => [...seen, String.raw${raw}];`,
          'latin.html': '<link rel="stylesheet" href="a.css"><script type="module" src="a.js"></script><p>',
          'a.css': 'p::after { content: "é" }',
          'a.js':
            "window.result = () => [/é/.source, getComputedStyle(document.querySelector('p'), '::after').content];",
          'template.html': '<title>{{ title }}</title><script type="module" src="braces.js"></script>',
          'braces.js': "window.result = () => '{{ a }}{% b %}';",
        },
        [
          ONE_FILE,
          ...['latin', 'template'].map(
            (name) => `[tool.wheelpack.artifacts."${name}.html"]\nentry = "web/${name}.html"\n${ONE_FILE}`,
          ),
        ].join('\n'),
      ),
    );
    await ws.ok('artifact --no-lint');
    await ws.ok('artifact --no-lint --minify --out small');
    await browse(ws, async (open) => {
      for (const folder of ['dist', 'small']) {
        expect(await open(`file:${folder}/index.html`)).to.deep.include({ result: [TEXT, true, TEXT], trouble: [] });
      }
      expect((await open('file:dist/latin.html')).result).to.deep.equal(['é', '"é"']);
      expect((await open('file:dist/template.html')).result).to.equal('{{ a }}{% b %}');
      expect(ws.read('dist/template.html').match(/\{[{%#]/g)).to.have.length(1);
    });
  });

  it('refuses what cannot work in it, and warns of what stays outside', async () => {
    const html = [
      '<svg><use href="a.svg#x"/></svg>',
      '<a href="a.svg">see</a>',
      '<a href="a.svg" download>save</a>',
      '<script type="module" src="a.js"></script><script defer src="b.js"></script>',
      '<script type="module" src="b.js"></script>',
    ];
    const ws = new Workspace(
      site(
        {
          'index.html': html.join('\n'),
          'a.svg': '<svg/>',
          'a.js': "navigator.serviceWorker.register(new URL('./b.js', import.meta.url));\nwindow.open('/terms.txt');",
          'b.js': 'self.onfetch = () => {};',
          'public/terms.txt': 'terms of use',
        },
        ONE_FILE,
      ),
    );
    expect(await ws.fails('artifact'))
      .to.match(/index.html:1\n.*<use>/)
      .and.match(/index.html:2\n.*\n.*download=/)
      .and.match(/index.html:5\n.*another script must run between/)
      .and.not.contain('index.html:3');

    ws.write({
      'web/index.html': '<link rel="stylesheet" href="a.css"><script type="module" src="a.js"></script>',
      'web/a.css': 'p { background: url(/gone.png) }',
    });
    const { stderr } = await ws.ok('artifact');
    expect(stderr)
      .to.match(/a\.js:2\n.*leads nowhere/)
      .and.contain('names "/gone.png"')
      .and.contain('these public files: terms.txt');
    expect(filesIn(ws, 'dist')).to.have.members(['index.html', /still needs (\S+) beside it/.exec(stderr)[1]]);
  });
});
