// A page in the tasks other than `artifact`.
import { expect } from 'chai';
import { visit } from '../support/browser.js';
import { picture, site } from '../support/built-pages.js';
import { withUv } from '../support/distribution.js';
import { membersOf } from '../support/wheels.js';
import { until, Workspace } from '../support/workspace.js';

const page = (heading: string) =>
  `<link rel="stylesheet" href="site.css"><script src="old.js"></script><script type="module" src="/src/main.js"></script>
  <h1>${heading}</h1><img src="../art/logo.svg"><img src="/icon.svg">`;
const FILES = {
  'index.html': page('first'),
  'site.css': 'h1 { background: url(/paper.svg) }',
  'old.js': 'var old = 1;',
  'paper.svg': picture(5),
  '../art/logo.svg': picture(10),
  'public/icon.svg': picture(20),
  'public/robots.txt': 'none',
  'src/main.js': "import { kind } from './shapes.js';\ndocument.title = kind();",
  'src/shapes.js': 'class Circle { static all = [Circle]; }\nexport const kind = () => Circle.name;',
  'src/shapes.test.js': "import { kind } from './shapes.js';\nit('names', () => expect(kind()).to.equal('Circle'));",
};
const OUT = 'src/shop/static/shop';
const SOURCES = 'sources = "web"';

async function running(ws: Workspace, line: string, work: (run: ReturnType<Workspace['start']>) => Promise<void>) {
  const run = ws.start(line);
  try {
    await work(run);
  } finally {
    run.child.kill('SIGINT');
    await run.ended;
  }
}

describe('a page among the tasks [full]', () => {
  it('is gated by the tests, on its code as it is minified', async () => {
    const ws = new Workspace(site(FILES, 'minify = true', SOURCES));
    expect((await ws.ok('test')).stdout).to.contain('1 passed, 0 failed');
    expect(await ws.fails('artifact')).to.contain('fail only once the code is minified, as in index.html');
    expect(ws.has('dist')).to.equal(false);
    await ws.ok('artifact --keep-names');
  });

  it('goes into the wheel, and its sdist builds it again', async () => {
    const only = '[tool.hatch.build.targets.sdist]\nonly-include = ["src"]';
    const ws = withUv(new Workspace(site(FILES, `hash = true\n${only}`, SOURCES)));
    await ws.ok('package');
    const built = ws.snapshot(OUT);
    expect(Object.keys(built)).to.include.members(['index.html', 'icon.svg', 'robots.txt']);
    const archive = (ending: string) => `dist/${ws.list('dist').find((name) => name.endsWith(ending))}`;
    expect(await membersOf(ws, archive('.whl'))).to.include.members(
      Object.keys(built).map((name) => `shop/static/shop/${name}`),
    );

    const again = new Workspace();
    await again.exec('tar', ['xf', ws.path(archive('.tar.gz')), '--strip-components=1']);
    again.remove(OUT);
    await again.ok('package --in-place');
    expect(again.snapshot(OUT)).to.deep.equal(built);
  });

  it('is built again by watch after an edit of its HTML, a picture or a public file', async () => {
    const ws = new Workspace(site(FILES, '', SOURCES));
    await running(ws, 'watch --in-place', async (run) => {
      const shows = (name: string, text: string) =>
        until(
          () => ws.has(`${OUT}/${name}`) && ws.read(`${OUT}/${name}`).includes(text),
          () => `${text} in ${name}\n${run.output}`,
        );
      const logo = () => /assets\/logo\.\w+\.svg/.exec(ws.read(`${OUT}/index.html`))[0];
      await shows('index.html', 'first');
      ws.write({ 'web/index.html': page('second') });
      await shows('index.html', 'second');
      const before = logo();
      ws.write({ 'art/logo.svg': picture(11) });
      await until(() => logo() !== before);
      await shows(logo(), 'width="11"');
      ws.write({ 'web/public/robots.txt': 'all' });
      await shows('robots.txt', 'all');
      ws.write({ 'web/public/deep/new.txt': 'new' });
      await shows('deep/new.txt', 'new');
    });
  });

  it('is served with its files at the public path, and reloads after an edit', async () => {
    const ws = new Workspace(site(FILES, '', `${SOURCES}\npublic-path = "/static/shop/"`));
    await running(ws, 'serve --port 0', async (run) => {
      const [, url] = await until(
        () => /Serving index.html at (\S+)/.exec(run.stdout),
        () => run.output,
      );
      await visit(url, async (tab, errors) => {
        const seen = '[document.title, old, ...[...document.images].map((one) => one.width)].join()';
        expect(await tab.evaluate(seen)).to.equal('Circle,1,10,20');
        ws.write({ 'web/index.html': page('second') });
        await tab.getByRole('heading', { name: 'second' }).waitFor();
        ws.write({ 'web/index.html': '<img src="gone.png">' });
        await tab.getByRole('alert').filter({ hasText: 'Cannot find "gone.png"' }).waitFor();
        expect(errors).to.deep.equal([]);
      });
    });
  });
});
