import { pathToFileURL } from 'node:url';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect } from 'chai';
import { showPage } from '../support/browser.js';
import { picture } from '../support/built-pages.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application, binary } from '../support/packages.js';
import { WORKER_ANSWERS, WORKER_KIT, WORKER_SOURCES } from '../support/workers.js';
import { within } from '../support/workspace.js';

/** Imports `seed` from ./env.js, and exports `get-seed`, which calls it. */
const IMPORTING_WASM = Buffer.from(
  '0061736d010000000105016000017f021101082e2f656e762e6a730473656564000003020100070c01086765742d7365656400010a0601040010000b',
  'hex',
);

const PAGE = '<title>a</title><body>';
const SOURCES = within('js', {
  ...WORKER_SOURCES,
  'main.js': `import './look.css';
    import logo from './logo.svg';
    import plain from './plain.js?url';
    import * as glued from './glued.wasm';
    import { ask } from './ask.js';
    import { answers } from './workers.js';
    const sizeOf = async (url) => (await (await fetch(url)).arrayBuffer()).byteLength;
    const widthOf = (src) => Object.assign(new Image(), { src });
    const style = (name) => JSON.parse(getComputedStyle(document.body).getPropertyValue(name).slice(4, -1));
    window.run = async () => ({
      widths: await Promise.all([logo, style('background-image')].map(widthOf).map((one) => one.decode().then(() => one.width))),
      sizes: await Promise.all([new URL('./a.xyz', import.meta.url), new URL(\`./fonts/\${document.title}.woff2\`, import.meta.url)].map(sizeOf)),
      wasm: glued['get-seed'](),
      scripts: await Promise.all([plain, new URL('./plain.js', import.meta.url)].map((url) => ask(new Worker(url)))),
      workers: await answers(),
      computed: (await import(\`./words/\${document.title}.js\`)).default,
    });`,
  'look.css': 'body { background: url(paper.svg) } @font-face { font-family: a; src: url(fonts/a.woff2) }',
  'env.js': 'export const seed = () => 7;',
  'plain.js': "self.postMessage('plain');",
  'glued.wasm': IMPORTING_WASM,
  'logo.svg': picture(120),
  'paper.svg': picture(300),
  'fonts/a.woff2': binary(9001),
  'a.xyz': 'xyz',
  'words/a.js': "export default 'word';",
});

describeForEachBundler('chunks = false', (workspace) => {
  it('gives one file, which runs from a blob: URL, on a site and with no server', async () => {
    const ws = workspace(
      application(
        `sources = "js"\n[tool.wheelpack.artifacts]
        "module.js" = { entry = "js/main.js", format = "esm", chunks = false }
        "classic.js" = { entry = "js/main.js", format = "iife", chunks = false, minify = true, extract-css = true }`,
        { ...SOURCES, ...WORKER_KIT, 'page.html': PAGE },
      ),
    );
    expect((await ws.ok('artifact --no-lint')).stderr).not.to.contain('chunks = false');
    const files = ws.list('dist').filter((name) => !/\.(map|txt|json)$/.test(name));
    expect(files).to.deep.equal(['classic.css', 'classic.js', 'module.js']);

    await showPage(ws.path('nothing'), PAGE, async (page, errors) => {
      const places = [page.url(), pathToFileURL(ws.path('page.html')).href];
      for (const [place, name] of places.flatMap((one) => [
        [one, 'module.js'],
        [one, 'classic.js'],
      ])) {
        await page.goto(place);
        if (name === 'classic.js') await page.addStyleTag({ content: ws.read('dist/classic.css') });
        const url = await page.evaluate(
          `URL.createObjectURL(new Blob([${JSON.stringify(ws.read(`dist/${name}`))}], { type: 'text/javascript' }))`,
        );
        await page.addScriptTag({ url: String(url), type: name === 'module.js' ? 'module' : undefined });
        await page.waitForFunction('Boolean(window.run)');
        expect(await page.evaluate('run()'), `${name} on ${place}`).to.deep.equal({
          widths: [120, 300],
          sizes: [3, 9001],
          wasm: 7,
          computed: 'word',
          scripts: ['plain', 'plain'],
          workers: WORKER_ANSWERS,
        });
      }
      expect(errors).to.deep.equal([]);
    });

    const lines = ws.read('dist/classic.js').split('\n');
    const line = lines.findIndex((text) => text.includes('window.run='));
    const place = { line: line + 1, column: lines[line].indexOf('window.run=') };
    const found = originalPositionFor(new TraceMap(ws.read('dist/classic.js.map')), place);
    expect(`${found.source}:${found.line}`).to.match(/main\.js:10$/);
  });

  it('warns of a large file, and of what cannot go inside [full]', async () => {
    const ws = workspace(
      application('sources = "js"\nartifacts = { "a.js" = { entry = "js/a.js", chunks = false } }', {
        'js/a.js': `export { default } from './big.png';
          export const register = () => navigator.serviceWorker.register(new URL('./sw.js', import.meta.url));`,
        'js/sw.js': 'self.onfetch = () => {};',
        'js/big.png': binary(1_600_000),
      }),
    );
    const { stderr } = await ws.ok('artifact --no-lint');
    expect(stderr).to.match(/a\.js is 2\.1\d MB, since chunks = false/);
    expect(ws.has(`dist/${/a\.js still needs (\S+) beside it.*\n.*service worker/.exec(stderr)[1]}`)).to.equal(true);
  });
});
