import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect } from 'chai';
import { scripts } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application, binary, project } from '../support/packages.js';
import { resultsOf } from '../support/pages.js';
import { until, within } from '../support/workspace.js';

const APP = 'sources = "front"\nentry = "front/main.js"';
const link = (file: string) => `<link rel=stylesheet href="/${file}">`;
const computed = (...names: string[]) =>
  `window.result = ${JSON.stringify(names)}.map((name) => getComputedStyle(document.querySelector('p'))[name]).join(' ');`;

describeForEachBundler('styles', (workspace, wideOn) => {
  it('Sass and Less find their imports, each url() is relative to its writer, and the map leads back', async () => {
    const [near, far, ofLess, ofNpm] = [1, 2, 3, 4].map((seed) => binary(9000, seed));
    const ws = workspace(
      application(`${APP}\naliases = { "@look" = "./front/parts" }`, {
        'front/main.js': "import './a.scss';\nimport './b.sass';\nimport './c.less';\nimport './d.css';",
        'front/a.scss': `@use 'pkg:kit' as kit;\n@use '@look/near';\n@import '~kit/src/more', '../node_modules/kit/src/most', '../outside/far';\n.a { top: kit.$gap; background: url(x.png) }`,
        'front/x.png': far,
        'front/parts/_near.scss': '.near {\n  background: url(x.png);\n}\n.gone {\n  background: url(gone.png);\n}',
        'front/parts/x.png': near,
        'outside/far/_index.scss': '.far { background: url("../../front/x.png?v=1#i") }',
        'front/b.sass': '@import "~plain.css"\n.b\n  top: 1px + 1px',
        'front/c.less': '@import "deep/inner";\n@import "~kit/src/vars";\n.c { top: @gap }',
        'front/deep/inner.less': '\n.inner { background: url(x.png) }',
        'front/deep/x.png': ofLess,
        'front/d.css':
          '@import "node_modules/kit/src/flat.css";\n.d { content: "url(no.png)"; background: url(lost.png) }\n.set { background: image-set("x.png" 1x, "x.png" type("image/png")) }',
        ...within('node_modules', {
          'kit/package.json': { name: 'kit', exports: { '.': { sass: './src/_index.scss', default: './a.js' } } },
          'kit/src/_index.scss': '$gap: 1px;',
          'kit/src/_more.scss': "$images: '../img';\n.more { background: url('#{$images}/x.png') }",
          'kit/src/most.sass': '.most\n  top: 0',
          'kit/src/vars.less': '@gap: 3px;',
          'kit/src/flat.css': '.flat { top: 0 }',
          'kit/img/x.png': ofNpm,
          'plain.css/package.json': { name: 'plain.css', style: 'the.css' },
          'plain.css/the.css': '.plain { top: 0 }',
        }),
      }),
    );
    const { stderr } = await ws.ok('artifact --extract-css --minify');
    expect(stderr)
      .to.match(/front\/parts\/_near\.scss:5\n.*"gone\.png"/)
      .and.match(/front\/d\.css:2\n.*"lost\.png"/)
      .and.not.match(/no\.png|image\/png/);
    const css = ws.read('dist/shop.css');
    const imageOf = (name: string) => ws.bytes(`dist/${new RegExp(`\\.${name}\\{[^}]*url\\(([^)#]*)`).exec(css)[1]}`);
    expect(['near', 'a', 'far', 'inner', 'more', 'set'].map(imageOf)).to.deep.equal([
      near,
      far,
      far,
      ofLess,
      ofNpm,
      far,
    ]);
    for (const part of ['.a{top:1px', '.b{top:2px', '.c{top:3px', '.most', '.flat', '.plain', 'url(gone.png)']) {
      expect(css).to.contain(part);
    }
    const map = new TraceMap(ws.read('dist/shop.css.map'));
    const origins = ['.gone', '.inner', '.d{'].map((rule) => {
      const { source, line } = originalPositionFor(map, { line: 1, column: css.indexOf(rule) });
      return `${source}:${line}`.replace('wheelpack:///shop/', '');
    });
    expect(origins).to.deep.equal(['parts/_near.scss:4', 'deep/inner.less:2', 'd.css:2']);
    expect(ws.read('dist/shop.css.map')).not.to.contain(ws.root);

    ws.write({ 'front/deep/inner.less': '\n.inner { top: @nope }', 'front/d.css': '\n@import "absent.css";' });
    expect(await ws.fails('bundle'))
      .to.match(/front\/deep\/inner\.less:2:\d+\n.*@nope is undefined/)
      .and.match(/front\/d\.css:2\n.*Cannot find "absent\.css"/);
  });

  it("postcss-import finds npm's stylesheets in the build folder [full]", async () => {
    const ws = workspace(
      project('shop', {
        'package.json': { dependencies: { 'normalize.css': '8.0.1' }, devDependencies: { 'postcss-import': '16.1.1' } },
        'a.js': "import './a.css';",
        'a.css': '@import "normalize.css/normalize.css";',
      }),
    ).write({ '.postcssrc': { plugins: { 'postcss-import': {} } } });
    await ws.ok('artifact --extract-css');
    expect(ws.read('dist/shop.css')).to.contain('-webkit-text-size-adjust');
  });

  it(`a PostCSS configuration finds plugins that are not beside it, and what it reads reaches the cache [full]${wideOn('webpack')}`, async () => {
    const ws = workspace(
      project('shop', {
        'package.json': { devDependencies: { autoprefixer: '10.4.21' } },
        'a.js': "import './a.css';",
        'a.css': '@import "./b.scss";',
        'b.scss': 'p { user-select: none }',
      }),
    ).write({ '.browserslistrc': 'safari 14' });
    const built = async () => (await ws.ok('artifact --extract-css'), ws.read('dist/shop.css'));
    for (const [name, text] of Object.entries({
      'postcss.config.js': "module.exports = { plugins: [require('autoprefixer')] };",
      'postcss.config.ts':
        "import prefix from 'autoprefixer';\nexport default (): object => ({ plugins: [prefix()] });",
      '.postcssrc': 'plugins:\n  autoprefixer: {}\n  absent: false',
    })) {
      ws.write({ [name]: text });
      expect(await built(), name).to.contain('-webkit-user-select');
      ws.remove(name);
      expect(await built(), name).not.to.contain('-webkit-');
    }
    ws.write({
      'postcss.config.mjs': "export { default } from './more.mjs';",
      'more.mjs': 'export default { plugins: { autoprefixer: {} } };',
    });
    expect(await built()).to.contain('-webkit-');
    expect((await ws.ok('bundle --extract-css')).stdout).to.contain('up to date\n');
    ws.write({ '.browserslistrc': 'chrome 120' });
    expect(await built()).not.to.contain('-webkit-');
    ws.write({ 'more.mjs': 'export default { plugins: { absent: {} } };' });
    expect(await ws.fails('bundle --extract-css')).to.match(/postcss\.config\.mjs\n.*'absent'\n.*devDependencies/);
  });

  const tailwinds = {
    '4, with nothing declared [full]': { 'front/site.css': '@import "tailwindcss";\n@import "./card.css";' },
    '4.1, with a plugin and a configuration [full]': {
      'package.json': {
        devDependencies: { '@tailwindcss/postcss': '4.1.11', tailwindcss: '4.1.11', daisyui: '5.0.50' },
      },
      'front/postcss.config.mjs': "export default { plugins: ['@tailwindcss/postcss'] };",
      'front/site.css': '@import "tailwindcss";\n@import "./card.css";\n@plugin "daisyui";',
    },
    '3 [full]': {
      'package.json': { devDependencies: { tailwindcss: '3.4.17', '@tailwindcss/forms': '0.5.10' } },
      'tailwind.config.js':
        "module.exports = { content: ['./src/**/*.{html,jinja,py}'], plugins: [require('@tailwindcss/forms')] };",
      'front/site.css': '@import "./card.css";\n@tailwind base;\n@tailwind utilities;',
    },
  };
  for (const [title, files] of Object.entries(tailwinds)) {
    const tag = wideOn(title.startsWith('4,') ? 'webpack' : 'rspack');
    it(`Tailwind ${title}: classes in templates and Python count${tag}`, async () => {
      const ws = workspace(
        application(APP, {
          'front/main.js': `import './site.css';\n${computed('paddingTop', 'marginTop', 'marginLeft')}`,
          'front/card.css': '.card { @apply mt-4; }',
          'src/shop/templates/a.html': '<p class="{% if a %}p-8{% endif %}">',
          'src/shop/forms.py': 'attrs = {"class": "ml-2"}',
          ...files,
        }),
      );
      await ws.ok('artifact --extract-css');
      const page = `${link('dist/shop.css')}<p class="card p-8 ml-2"></p>${scripts('dist/shop.js')}`;
      expect(await resultsOf(ws.root, { page })).to.deep.equal({ page: '32px 16px 8px' });
      expect(ws.read('dist/shop.css.map')).not.to.contain(ws.root);
      ws.write({ 'src/shop/templates/new/b.jinja': '<p class="mr-9">', 'src/shop/forms.py': '' });
      await ws.ok('artifact --extract-css');
      expect(ws.read('dist/shop.css')).to.contain('.mr-9').and.not.contain('.ml-2');
    });
  }

  it('an edit to a template reaches Tailwind under watch, and no edit leaves the cache valid [full]', async () => {
    const files = { 'front/main.js': "import './site.css';", 'front/site.css': '@import "tailwindcss";' };
    const ws = workspace(
      application(`${APP}\nextract-css = true`, { ...files, 'templates/a.html': '<p class="p-8">' }),
    );
    for (let round = 0; round < 2; round++) await ws.ok('artifact');
    expect((await ws.ok('artifact')).stdout).to.contain('shop.js, up to date');
    const watch = ws.start('watch');
    try {
      for (const [file, name] of [
        ['templates/a.html', 'mb-7'],
        ['templates/deep/b.html', 'mb-9'],
        ['templates/deep/b.html', 'mb-11'],
      ]) {
        ws.write({ [file]: `<p class="${name}">` });
        await until(
          () => ws.read('.wheelpack/bundle/shop.css').includes(`.${name}`),
          () => watch.output,
        );
      }
    } finally {
      watch.child.kill();
      await watch.ended;
    }
  });

  it("styles and chunks carry the nonce of the artifact's script tag [full]", async () => {
    const ws = workspace(
      application(APP, {
        'front/main.js': `import './a.css';\nimport('./late.js').then(() => { ${computed('top', 'left')} });`,
        'front/late.js': "import './b.css';",
        'front/a.css': 'p { top: 1px }',
        'front/b.css': 'p { left: 2px }',
      }),
    );
    await ws.ok('artifact');
    await ws.ok('artifact --format esm --out esm');
    const policy = `<meta http-equiv=Content-Security-Policy content="script-src 'nonce-n'; style-src 'nonce-n'"><p></p>`;
    const pages = {
      script: `${policy}<script nonce=n src="/dist/shop.js"></script>`,
      module: `${policy}<script nonce=n type=module src="/esm/shop.js"></script>`,
    };
    expect(await resultsOf(ws.root, pages)).to.deep.equal({ script: '1px 2px', module: '1px 2px' });
  });
});
