import { expect } from 'chai';
import { browse, picture, site } from '../support/built-pages.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { Workspace } from '../support/workspace.js';

// No picture in the srcset is denser than the screen: Chromium would take that one whenever it has it already.
const BAKERY = {
  'index.html': `<!doctype html>
<html>
  <head>
    <meta charset="utf-8">
    <link rel="icon" href="/icon.svg">
    <noscript><img src="/icon.svg"></noscript>
    <link rel="stylesheet" href="css/site.css" crossorigin>
    <link rel="stylesheet" href="/css/print.css" media="print">
    <link rel="modulepreload" href="/src/state.ts">
    <style>@import "css/more.css"; #styled { background: url('img/a b.svg') }</style>
    <script src=legacy.js crossorigin></script>
    <script type="module" src="waits.js"></script>
    <script type="module" src="/src/main.ts" crossorigin></script>
    <style>p { margin: 9px }</style>
    <script type="module">import { order } from '/src/state.ts'; order.push('inline ' + document.images.length);</script>
  </head>
  <body>
    <p id="styled" style="border-image: url(&quot;/img/wide.svg&quot;)">é</p>
    <img src="img/a%20b.svg?v=1#top"><IMG SRCSET="img/a%20b.svg 0.5x,/img/wide.svg 1x">
    <a href="/admin/index.html">admin</a> <a href="/orders/">orders</a>
  </body>
</html>`,
  'legacy.js': "var legacy = 'global é';\n//# sourceMappingURL=legacy.js.map\n",
  'css/site.css': 'p { margin: 1px; padding: 1px; background: url(/icon.svg) } body { background: url(/img/wide.svg) }',
  'waits.js': 'window.waited = await Promise.resolve(1);',
  'css/print.css': 'p { padding: 99px }',
  'css/more.css': 'p { top: 3px; position: relative }',
  'img/a b.svg': picture(10),
  'img/wide.svg': picture(20),
  'public/icon.svg': picture(30),
  'public/deep/robots.txt': 'none',
  'src/state.ts': "export const order: string[] = ['the one state'];",
  'src/main.css': 'p { margin: 2px }',
  'src/lazy.ts': "export default 'lazy';",
  'src/main.ts': `import { order } from './state';
    import icon from '/icon.svg';
    import './main.css';
    order.push('main');
    const width = async (image) => (await image.decode(), image.naturalWidth);
    const made = [{ src: icon }, { src: '/icon.svg' }].map((one) => Object.assign(new Image(), one));
    window.result = async () => {
      const { margin, padding, top } = getComputedStyle(document.querySelector('p'));
      const widths = await Promise.all([...document.images, ...made].map(width));
      return [...order, window.legacy, (await import('./lazy')).default, margin, padding, top, ...widths].join();
    };`,
  'admin/index.html': '<script type="module" src="./admin.js"></script><img src="/icon.svg">',
  'admin/admin.js': `import { order } from '../src/state';
    window.result = async () => {
      const made = Object.assign(new Image(), { src: '/icon.svg' });
      return [...order, document.images[0].width, (await made.decode(), made.width)].join();
    };`,
};
const SEEN = 'the one state,main,inline 2,global é,lazy,2px,1px,3px,10,20,30,30';
const ADMIN = '[tool.wheelpack.artifacts."admin/index.html"]\nentry = "web/admin/index.html"';

describeForEachBundler('pages [full]', (workspace) => {
  it('work under a prefix, from disk and as modules, and share what they have in common', async () => {
    const ws = workspace(site(BAKERY, ADMIN));
    await ws.ok('artifact --minify --hash');
    await ws.ok('artifact --format esm --out modules --public-path /modules');
    const files = ws.list('dist');
    expect(files).to.include.members(['index.html', 'admin/index.html', 'icon.svg', 'deep/robots.txt']);
    expect(files.filter((name) => /^(main|site)\.\w{12}\.(js|css)$/.test(name))).to.have.length(3);
    expect(
      files.filter((name) => name.endsWith('.js') && ws.read(`dist/${name}`).includes('the one state')),
    ).to.have.length(1);
    expect(ws.read('dist/index.html')).to.contain('<a href="./admin/index.html">admin</a> <a href="/orders/">');
    expect(ws.read('modules/admin/index.html')).to.match(/<link rel="modulepreload" href="\/modules\/shared-/);
    expect(ws.read(`dist/${files.find((name) => name.includes('legacy'))}`)).not.to.contain('sourceMappingURL');

    await browse(ws, async (open) => {
      for (const folder of ['dist', 'file:dist', 'modules']) {
        expect(await open(`${folder}/index.html`), folder).to.deep.include({ result: SEEN, trouble: [] });
        const admin = await open(`${folder}/admin/index.html`);
        expect(admin, folder).to.deep.include({ result: 'the one state,30,30', trouble: [] });
        expect(admin.requests.join()).not.to.match(/\/main\./);
      }
    });
  });
});

describe('a page', () => {
  it('leaves the names of its import map to the browser, which finds them under a prefix [full]', async () => {
    const html = (url: string) =>
      `<script type="importmap">{ "imports": { "one": "${url}", "lib/": "/lib/" } }</script>
      <script type="module" src="main.ts"></script>`;
    const ws = new Workspace(
      site({
        'index.html': html('/lib/a.js'),
        'main.ts': `import a from 'one';
          import b from 'lib/b.js';
          window.result = () => [a, b, import.meta.env.BASE_URL].join();`,
        'public/lib/a.js': "export default 'a';",
        'public/lib/b.js': "export default 'b';",
      }),
    );
    expect((await ws.ok('artifact')).stderr).not.to.contain('warning');
    await browse(ws, async (open) => {
      expect(await open('dist/index.html')).to.deep.include({ result: 'a,b,./', trouble: [] });
    });
    ws.write({ 'web/index.html': html('/node_modules/one/index.js') });
    expect(await ws.fails('artifact')).to.match(/index.html:1\n.*import map leads to "\/node_modules/);
  });

  it('is refused if its JSX needs a compiler that is not ours', async () => {
    const ws = new Workspace(
      site({
        'index.html': '<script type="module" src="main.tsx"></script>',
        'main.tsx': 'export const App = () => <p onClick$={() => 1} />;',
        'tsconfig.json': { compilerOptions: { jsx: 'react-jsx', jsxImportSource: '@builder.io/qwik' } },
      }),
    );
    expect(await ws.fails('artifact')).to.match(/main.tsx\n.*needs that library's own compiler/);
  });

  it('keeps its template tags and line ends, and follows edits through the cache', async () => {
    const lines = [
      '\ufeff{% extends "base.html" %}{% load static %}',
      '{# <script src="gone.js"></script> #}{% comment %}<img src="gone.png">{% endcomment %}',
      `<link rel="stylesheet" href="{% static "shop/x.css" %}"><img src={% static 'a.png' %} alt=x><img src="/img/{{ n }}.png">`,
      '<table>{% for row in rows %}<tr {% if a > b %}class="x"{% endif %}><td>{{ row|safe }}{% endfor %}</table>',
      '<script type="module">window.user = {{ user|tojson }};</script><script src="/served.js" vite-ignore></script>',
      '<img src="${logo}"><img src="//cdn.example/a.png"><script type="text/x-template"><img src="none.png"></script>',
    ];
    const script =
      '{% if debug %}<script {% if fast %}async {% endif %}type="module" src="main.js?v={{ v }}" nonce="{{ n }}"></script>{% endif %}';
    const ws = new Workspace(
      site({ 'index.html': [...lines, script].join('\r\n'), 'main.js': "import './a.css';", 'a.css': 'a { top: 0 }' }),
    );
    await ws.ok('artifact');
    const built =
      '{% if debug %}<link rel="stylesheet" href="./main.css" nonce="{{ n }}"><script defer src="./main.js?v={{ v }}" {% if fast %}async {% endif %} nonce="{{ n }}"></script>{% endif %}';
    expect(ws.read('dist/index.html')).to.equal([...lines, built].join('\r\n'));
    expect((await ws.ok('artifact')).stdout).to.contain('up to date');

    ws.write({ 'web/public/new.txt': 'new' });
    await ws.ok('artifact');
    expect(ws.read('dist/new.txt')).to.equal('new');
  });

  it('is warned of files that are named where the build does not follow', async () => {
    const html = [
      '<img {% if a %}src="a.svg"{% else %}src="b.svg"{% endif %} alt="b.svg">',
      '<img srcset="a.svg 1x, {% static "b.svg" %} 2x"><img data-src="b.svg" vite-ignore>',
      '<iframe src=frame.html></iframe><script>import("./late.js"); document.title</script>',
    ];
    const others = { 'a.svg': '<svg/>', 'b.svg': '<svg/>', 'frame.html': '', 'late.js': '' };
    const { stderr } = await new Workspace(site({ 'index.html': html.join('\n'), ...others })).ok('artifact');
    const named = [...stderr.matchAll(/index.html:(\d)\n.*"(.*)" is named where/g)].map((one) => one.slice(1).join());
    expect(named).to.deep.equal(['1,b.svg', '2,a.svg', '3,frame.html', '3,./late.js']);
  });

  it('is warned of files that its scripts ask the server for, unless they are published', async () => {
    const html = [
      '<script type="module" src="src/main.js"></script><script src="lib/old.js"></script>',
      '<img data-src="/a.svg"><img data-src="/open.txt"><img data-src="{% prefix %}/a.svg">',
      '<button onclick="location = \'other.html\'"></button>',
    ];
    const main = [
      "import b from '../b.svg'; new Image().src = '/a.svg';",
      "fetch('./data.json'); new Worker('src/job.js');",
      "d3.csv('rows.csv'); console.log('b.svg', b, new URL('../a.svg', import.meta.url));",
      "// fetch('data.json');",
      "fetch('data.json' /* @vite-ignore */); fetch('copied.txt'); fetch('open.txt'); fetch('/open.txt'); fetch('api.json');",
    ];
    const empty = ['a.svg', 'b.svg', 'data.json', 'rows.csv', 'copied.txt', 'other.html', 'public/open.txt'];
    const files = {
      ...Object.fromEntries([...empty, 'src/job.js', 'lib/late.js'].map((name) => [name, ''])),
      'index.html': html.join('\n'),
      'src/main.js': main.join('\n'),
      'lib/old.js': "import('./late.js');\nfetch('/open.txt'); var mark = '//# sourceMappingURL='+name;",
    };
    const other = '[tool.wheelpack.artifacts."other.html"]\nentry = "web/other.html"';
    const ws = new Workspace(site(files, other, 'copy = { "web/copied.txt" = "copied.txt" }'));
    const { stderr } = await ws.ok('artifact --no-lint');
    const named = [...stderr.matchAll(/(\w+\.\w+:\d)\n *"(.*?)" (is named|finds)/g)].map((one) =>
      one.slice(1).join(' '),
    );
    expect(named).to.have.members([
      'index.html:2 /a.svg is named',
      'index.html:2 /open.txt finds',
      'main.js:1 /a.svg is named',
      'main.js:2 ./data.json is named',
      'main.js:2 src/job.js is named',
      'main.js:3 rows.csv is named',
      'old.js:1 ./late.js is named',
      'old.js:2 /open.txt finds',
    ]);
  });

  it("gets Vite's variables, and its imported CSS last in a head that has no tags", async () => {
    const html = [
      '<title>%VITE_TITLE% %MODE% %VITE_NONE% 100%</title><link rel="icon" href="%BASE_URL%icon.svg">',
      '<script type="module" src="main.js" data-live="%PROD%"></script><style></style><p>text',
    ];
    const files = { 'index.html': html.join('\n'), 'main.js': "import './a.css';", 'a.css': 'a { top: 0 }' };
    const define = `define = { "import.meta.env.VITE_TITLE" = "'Shop'" }`;
    const ws = new Workspace(site({ ...files, 'public/icon.svg': '<svg/>' }, '', define));
    const { stderr } = await ws.ok('artifact --minify');
    expect(stderr.match(/%\w+% stays/g)).to.deep.equal(['%VITE_NONE% stays']);
    expect(ws.read('dist/index.html').split('\n')).to.deep.equal([
      '<title>Shop production %VITE_NONE% 100%</title><link rel="icon" href="./icon.svg">',
      '<script defer src="./main.js" data-live="true"></script><style></style><link rel="stylesheet" href="./main.css"><p>text',
    ]);
  });

  it('is refused as one file where its scripts could not run as before', async () => {
    const html = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'">
      <script type="module" src="a.js" onload="go()"></script>`;
    const said = await new Workspace(site({ 'index.html': html, 'a.js': '' }, 'chunks = false')).fails('artifact');
    expect(said)
      .to.match(/index.html:1\n.*policy blocks/)
      .and.match(/index.html:2\n.*no load event/);
  });

  it('is told by line what is missing or wrong', async () => {
    const html = [
      '<script type="module" src="/src/mian.ts"></script>',
      '<img srcset="logo.svg 1x,\n Logo.svg 2x">',
      '<link rel="stylesheet" href="/static/admin.css">',
      '<script type="module">import "./src/main.ts"; go({{ n }});</script>',
    ];
    const ws = new Workspace(
      site({ 'index.html': html.join('\n'), 'src/main.ts': 'export {};', 'logo.svg': '<svg/>' }),
    );
    expect(await ws.fails('artifact'))
      .to.match(/web\/index.html:1\n.*Cannot find "\/src\/mian.ts".*\n.*Did you mean main.ts/)
      .and.match(/web\/index.html:3\n.*Cannot find "Logo.svg"/)
      .and.match(/web\/index.html:4\n.*\n.*vite-ignore/)
      .and.match(/web\/index.html:5\n.*template tags must stay/);
    await ws.ok('clean');

    ws.write({ 'web/index.html': '<p>\n<script type="module">\n  import "./nothing.js";\n</script>' });
    expect(await ws.fails('artifact')).to.match(/web\/index.html:3:\d+\n.*Cannot find the module ".\/nothing.js"/);
    ws.write({ 'web/index.html': '<script type="module">import "/src/nothing.js";</script>' });
    expect(await ws.fails('artifact')).to.contain('starts at the root of a page');
    ws.write({ 'web/index.html': '<img src="./src/">' });
    expect(await ws.fails('artifact')).to.contain('"./src/" is a folder');
    ws.write({ 'web/index.html': '<p>\n<script src="src/main.ts"></script>' });
    expect(await ws.fails('artifact')).to.match(/web\/index.html:2\n.*\n.*add type="module"/);
    expect(ws.has('dist')).to.equal(false);
  });
});
