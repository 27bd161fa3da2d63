import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { visit } from '../support/browser.js';
import { ROOT, tool } from '../support/tools.js';
import { until, Workspace } from '../support/workspace.js';

function copyExamples() {
  const ws = new Workspace();
  fs.cpSync(path.join(ROOT, 'examples'), ws.path('examples'), {
    recursive: true,
    filter: (file) => !/\.wheelpack|egg-info|static\/example/.test(file),
  });
  return ws;
}

describe('the examples [full]', () => {
  it('build through the root gulpfile with no loader noise and no Python, and work in Chromium', async () => {
    const ws = copyExamples();
    const gulp = [
      path.join(ROOT, 'node_modules/gulp/bin/gulp.js'),
      'artifact',
      '--package',
      'example.package',
      '--working-dir',
      ws.root,
    ];
    fs.mkdirSync(ws.path('bin'));
    for (const name of ['node', 'npm']) {
      fs.symlinkSync(path.join(path.dirname(process.execPath), name), ws.path('bin', name));
    }
    ws.env.PATH = ws.path('bin');
    const { status, stdout, stderr, output } = await ws.spawn(process.execPath, gulp, ROOT).ended;
    expect([status, stderr], output).to.deep.equal([0, '']);
    expect(stdout)
      .to.contain('5 passed, 0 failed')
      .and.not.match(/Failed to load|Loaded external/);

    await visit(`file://${ws.path('examples/index.html')}`, async (page, errors) => {
      expect(await page.locator('time').allTextContents()).to.deep.equal(['2 days overdue', 'tomorrow', 'in 6 days']);
      await page.getByLabel('Tag the release').check();
      expect([await page.getByRole('status').textContent(), errors]).to.deep.equal(['2 of 3 to do', []]);
    });
  });

  it('give the same artifact once pip has installed them', async () => {
    const ws = copyExamples();
    ws.venv('env');
    await ws.exec(tool('pip'), [
      '--python',
      'env/bin/python',
      'install',
      'examples/example.base/',
      'examples/example.package/',
    ]);
    expect((await ws.ok('artifact --python env --package example.package')).stdout).to.contain('5 passed, 0 failed');
    await ws.ok(
      'artifact --project examples/example.base,examples/example.package --package example.package --out trees --no-test',
    );
    expect(ws.snapshot('trees')).to.deep.equal(ws.snapshot('dist'));
  });

  it('include a site that works in Chromium once installed from its wheel, with no Node', async () => {
    const ws = copyExamples();
    const trees = ['base', 'package', 'site'].map((name) => `examples/example.${name}`).join();
    await ws.ok(`package --hash --python ${tool('python')} --project ${trees} --package example.site`);
    const site = ws.venv('production');
    const wheel = `dist/${ws.list('dist').find((name) => name.endsWith('.whl'))}`;
    await ws.exec(tool('uv'), [
      'pip',
      'install',
      '--python',
      'production/bin/python',
      'examples/example.base/',
      'examples/example.package/',
      wheel,
    ]);
    expect(ws.has(`${site}/example/site/static`)).to.equal(true);
    ws.env.PATH = '/nowhere';
    const server = ws.spawn(ws.path('production/bin/flask'), ['--app', 'example.site', 'run', '--port', '0']);
    try {
      const [url] = await until(
        () => /http:\/\/127\.0\.0\.1:\d+/.exec(server.output),
        () => server.output,
      );
      await visit(url, async (page, errors) => {
        await page.getByLabel('Tag the release').check();
        const colour = await page.locator('.overdue time').evaluate((node) => getComputedStyle(node).color);
        expect([await page.getByRole('status').textContent(), colour, errors]).to.deep.equal([
          '2 of 3 to do',
          'rgb(198, 40, 40)',
          [],
        ]);
      });
    } finally {
      server.child.kill();
    }
  });

  it('include a Django site whose two pages share a chunk, in Chromium, from its wheel', async () => {
    const ws = copyExamples();
    const { output } = await ws.ok(`package --python ${tool('python')} --working-dir examples/example.django`);
    expect(output).to.contain('1 passed, 0 failed').and.not.contain('warning');
    await ws.exec(tool('python'), [
      '-m',
      'zipfile',
      '-e',
      'examples/example.django/dist/example_django-1.0.0-py3-none-any.whl',
      'site',
    ]);
    expect(ws.list('site').filter((name) => name.endsWith('.ts'))).to.deep.equal([]);
    const listen =
      'from django.contrib.staticfiles.handlers import StaticFilesHandler as static; from django.core.wsgi import get_wsgi_application as app; from django.core.servers.basehttp import run; run("127.0.0.1", 0, static(app()), threading=True, on_bind=lambda port: print("port", port, flush=True))';
    ws.env.DJANGO_SETTINGS_MODULE = 'bakery.settings';
    const server = ws.spawn(tool('python'), ['-c', listen], 'site');
    try {
      const [, port] = await until(
        () => /port (\d+)/.exec(server.output),
        () => server.output,
      );
      await visit(`http://127.0.0.1:${port}/`, async (page, errors) => {
        const scripts = () => page.evaluate<string[]>('[...document.scripts].map(({ src }) => src).filter(Boolean)');
        const onMenu = await scripts();
        for (const index of [0, 1, 1]) await page.getByRole('button').nth(index).click();
        await page.getByRole('link', { name: 'Basket' }).click();
        await page.getByRole('button', { name: 'Remove one' }).first().click();
        expect([await page.getByRole('status').textContent(), errors]).to.deep.equal(['Total: €4.40', []]);
        const shared = (await scripts()).filter((url) => onMenu.includes(url));
        const texts = await Promise.all(shared.map(async (url) => (await fetch(url)).text()));
        expect(texts.filter((text) => text.includes('localStorage'))).to.have.length(1);
      });
    } finally {
      server.child.kill();
    }
  });

  it('have the same lines covered in Node and in Chromium', async () => {
    const ws = copyExamples();
    const covered = async (flags: string) => {
      await ws.ok(
        `test --project examples/example.base,examples/example.package --package example.package --coverage ${flags}`,
      );
      return ws.read('coverage/lcov.info').match(/^(SF|DA):.*/gm);
    };
    const inNode = await covered('--typecheck');
    expect(inNode.filter((line) => line.startsWith('SF'))).to.have.length(3);
    expect(await covered('--browser ChromeHeadless')).to.deep.equal(inNode);
  });
});
