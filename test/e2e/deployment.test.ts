import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect } from 'chai';
import { showPage } from '../support/browser.js';
import { picture } from '../support/built-pages.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { application } from '../support/packages.js';
import { need, ROOT, tool } from '../support/tools.js';
import { WORKER_ANSWERS, WORKER_KIT, WORKER_SOURCES } from '../support/workers.js';
import { within, type Files } from '../support/workspace.js';

const site = (artifacts: string, sources: Files, others: Files = {}) =>
  application(`sources = "js"\n${artifacts}`, { ...within('js', sources), ...others });

const COLLECT = `import django, json
from django.conf import settings
from django.core.management import call_command
from django.templatetags.static import static
settings.configure(INSTALLED_APPS=["django.contrib.staticfiles"], STATICFILES_DIRS=["dist"], STATIC_URL="/collected/", STATIC_ROOT="collected",
    STORAGES={"staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.ManifestStaticFilesStorage"}})
django.setup()
call_command("collectstatic", interactive=False, verbosity=0)
manifest = json.load(open("dist/shop.manifest.json"))
for name in manifest["loadOrder"]:
    tag = '<link rel="stylesheet" href="{}" integrity="{}">' if name.endswith(".css") else '<script src="{}" integrity="{}"></script>'
    print(tag.format(static(name), manifest["files"][name]["integrity"]))`;

/** webpack cannot name the file of a worker that starts itself. */
const NEST = {
  'nest.js': WORKER_SOURCES['nest.js'].replace('./nest.js', './inner.js'),
  'inner.js': "self.onmessage = () => self.postMessage('in nest');",
};

const SHADED = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="9"><style>@import "none.css";</style>
<linearGradient id="a"/><rect fill="url(#a)"/><rect fill='url("#a")'/><rect fill="url(#a)"/></svg>`;

describeForEachBundler('after the build [full] [wide: webpack]', (workspace) => {
  it('workers and chunks load from a CDN, also for a classic script with type="module"', async () => {
    const ws = workspace(
      site(
        `share = true\nminify = true\n[tool.wheelpack.artifacts]
        "classic.js" = { entry = "js/main.js", format = "iife", minify = false }
        "module.js" = { entry = "js/main.js", format = "esm" }
        "a/shared.js" = { entry = "js/main.js", format = "iife" }
        "b/other.js" = { entry = "js/ask.js", format = "iife" }`,
        { ...WORKER_SOURCES, ...NEST, 'main.js': "window.run = async () => (await import('./workers.js')).answers();" },
        WORKER_KIT,
      ),
    );
    await ws.ok('artifact --no-lint');
    const { artifacts } = ws.json('dist/shop.manifest.json');
    await showPage(ws.root, '', async (page, errors) => {
      const cdn = new URL(page.url()).origin.replace('127.0.0.1', 'localhost');
      const ways = ['classic.js', 'classic.js module', 'module.js module', 'a/shared.js', 'a/shared.js module'];
      for (const [name, type] of ways.map((way) => way.split(' '))) {
        await page.reload();
        for (const file of artifacts[name].loadOrder) await page.addScriptTag({ url: `${cdn}/dist/${file}`, type });
        expect(await page.evaluate('run()'), `${name} ${type}`).to.deep.equal(WORKER_ANSWERS);
      }
      expect(errors).to.deep.equal([]);
    });
  });

  it("RequireJS gets an AMD artifact's exports under the name that it asked for, in any context", async () => {
    const ws = workspace(
      site(
        'artifacts."index.js" = { entry = "js/main.js", format = "amd", external = ["host"] }',
        { 'main.js': "import { name } from 'host';\nexport const text = `on ${name}`;" },
        { 'require.js': fs.readFileSync(`${ROOT}/node_modules/requirejs/require.js`) },
      ),
    );
    await ws.ok('artifact');
    for (const context of ['_', 'widgets']) {
      const text = await showPage(ws.root, '<script src="/require.js"></script>', (page) =>
        page.evaluate(`new Promise((done, fail) => {
          const load = requirejs.config({ context: '${context}', paths: { dial: '/dist/index' } });
          define('host', { name: 'the host' });
          load(['dial'], (dial) => done(dial.text), fail);
        })`),
      );
      expect(text, context).to.equal('on the host');
    }
  });

  it('sources in ASCII give files in ASCII', async () => {
    const ws = workspace(
      site(
        `format = "esm"\n[tool.wheelpack.artifacts]
        "plain.mjs" = { entry = "js/main.ts" }
        "small.mjs" = { entry = "js/main.ts", minify = true, extract-css = true }
        "low.mjs" = { entry = "js/main.ts", minify = true, target = "es2018" }`,
        {
          'main.ts': String.raw`import words from './words.json';
            globalThis.style = () => Promise.all([import('./a.scss'), import('./b.module.css')]);
            console.log('\u201c', words.a, /\u00e9/.test('\xe9'), '\u{1f35e}'.length);`,
          'words.json': String.raw`{ "a": "\u00e9" }`,
          'b.module.css': String.raw`.\e9 x { top: 0 }`,
          'a.scss': String.raw`p::before { content: "\201c" }`,
        },
      ),
    );
    await ws.ok('artifact --no-lint');
    for (const name of ws.list('dist').filter((one) => !one.endsWith('.map'))) {
      expect(ws.read(`dist/${name}`), name).to.match(/^[\0-\x7f]*$/);
    }
    for (const name of ['plain', 'small', 'low']) {
      expect(await ws.exec(process.execPath, [`dist/${name}.mjs`])).to.equal('\u201c \u00e9 true 2\n');
    }
  });

  it('collectstatic takes every file, damages no picture, and integrity holds', async () => {
    const ws = workspace(
      site('artifacts."app.js" = { entry = "js/main.js", format = "iife", extract-css = "css/app.css" }', {
        'main.js': `import './a.css';
          const widthIn = async (name) => {
            const image = Object.assign(new Image(), { src: JSON.parse(getComputedStyle(document.body)[name].slice(4, -1)) });
            return image.decode().then(() => image.width);
          };
          window.run = () => Promise.all(['backgroundImage', 'listStyleImage', 'borderImageSource'].map(widthIn));`,
        'a.css': `/*! url(a.png) */ p::after { content: "url(b.png)" }
          body { background: url(large.svg?v=1#top); list-style-image: url(shaded.svg);
          border-image-source: url("data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' width='7' height='7'><rect fill='url(%23a)' stroke='url(%23b)'/></svg>") }`,
        'large.svg': picture(120),
        'shaded.svg': SHADED,
      }),
    );
    for (const flag of ['--minify', '--no-minify']) {
      await ws.ok(`artifact --no-lint ${flag}`);
      const tags = await ws.exec(tool('python'), ['-c', COLLECT]);
      expect(tags).to.match(/app\.\w{12}\.css/);
      for (const html of [tags, tags.replace(/\.\w{12}\./g, '.')]) {
        expect(await showPage(ws.root, html, (page) => page.evaluate('run()')), flag).to.deep.equal([120, 40, 7]);
      }
    }
    expect((await ws.ok('clean')).output).not.to.contain('warning');
  });

  it('makemessages finds each message', async function () {
    need(this, spawnSync('xgettext', ['--version']).stdout ?? undefined, 'xgettext');
    const ws = workspace(
      site('artifacts."app.js" = { entry = "js/main.ts", format = "iife" }', {
        'i18n.js': 'export const { pgettext } = window;',
        'main.ts': `import { pgettext } from './i18n.js';
          const _ = gettext;
          window.labels = (n: number) => [
            \`\${n} / \${gettext('In a template')}\`, /["'\`]/.test(n), gettext('Say "it\\'s"'), gettext('Two\\nlines'),
            n ? gettext('Either') : gettext('Or'), django.ngettext('One loaf', 'Loaves', n),
            pgettext('month', 'May'), pgettext('verb', 'March'), _('Short'), _('Again'),
          ];`,
      }),
    );
    for (const flags of ['--no-minify', '--minify', '--minify --target es2018']) {
      ws.remove('dist');
      await ws.ok(`artifact --no-lint ${flags}`);
      fs.mkdirSync(ws.path('dist/locale'));
      await ws.exec(tool('python'), ['-m', 'django', 'makemessages', '-d', 'djangojs', '-l', 'de'], 'dist');
      const found = ws.read('dist/locale/de/LC_MESSAGES/djangojs.po');
      for (const text of [
        'In a template',
        'Say \\"it\'s\\"',
        'Two\\n',
        'Either',
        'Or',
        'One loaf',
        'May',
        'March',
        'Short',
      ]) {
        expect(found, flags).to.contain(`"${text}"\n`);
      }
    }
  });
});
