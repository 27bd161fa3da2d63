import http from 'node:http';
import { expect } from 'chai';
import { showPage, visit } from '../support/browser.js';
import { project } from '../support/packages.js';
import { processesWith, until, Workspace } from '../support/workspace.js';

const HOSTILE = '<img src=x onerror=parent.hacked=1>';

describe('serve [full]', () => {
  let ws: Workspace;
  let run: ReturnType<Workspace['start']>;
  let url: string;
  before(async () => {
    ws = new Workspace({
      'secret.txt': 'secret',
      'node_modules/big/index.js': `exports.text = '${'x'.repeat(50_000)}';`,
      ...project('shop', {
        'a.js': "exports.n = 1; require('big');",
        'z.ts': 'export const z = { n: 1 };',
        'a.test.js': `describe('${HOSTILE}', () => { it('first', () => expect(require('./a').n).to.equal(1)); it('second (2)', () => {}); });`,
        'z.test.ts': "import { z } from './z';\ntype A = 1;\nit('last', () => expect(z).to.eql({ n: 1 }));",
      }),
    });
    run = ws.start('serve --port 0');
    [url] = await until(
      () => run.stdout.includes('built') && /http:\S+/.exec(run.stdout),
      () => run.output,
    );
  });
  after(async () => {
    run.child.kill('SIGINT');
    await run.ended;
    await until(() => processesWith(ws.root).length === 0);
  });

  it('shows results, reruns what an edit reaches, and shows build errors over the page', () =>
    visit(url, async (page, errors) => {
      const summary = (text: string) => page.getByRole('status').filter({ hasText: text }).waitFor();
      const requests: string[] = [];
      page.on('request', (request) => requests.push(request.url()));
      await summary('3 passed, 0 failed');
      expect(await page.locator('.test a').first().textContent()).to.equal(`${HOSTILE} › first`);

      ws.write({ 'src/shop/z.ts': 'export const z = { n: 2 };' });
      await summary('2 passed, 1 failed');
      expect(await page.locator('#last-run').textContent()).to.equal('Last run: 1 of 2 files');
      expect(await page.locator('.file .name').allTextContents()).to.deep.equal(['shop/z.test.ts', 'shop/a.test.js']);
      expect(await page.locator('.failure').textContent()).to.match(
        /src\/shop\/z\.test\.ts:3[^]*− +"n": 2\n\+ +"n": 1/,
      );

      ws.write({ 'src/shop/z.ts': 'export const z = ;' });
      await page.getByRole('dialog').filter({ hasText: 'src/shop/z.ts:1' }).waitFor();
      ws.write({ 'src/shop/z.ts': 'export const z = { n: 1 };' });
      await summary('3 passed, 0 failed');
      expect(await page.getByRole('dialog').count()).to.equal(0);
      ws.write({ 'src/shop/new.test.js': "it('new', () => {});" });
      await summary('4 passed, 0 failed');

      await page.keyboard.press('/');
      await page.keyboard.type('second');
      expect(await page.locator('.test').count()).to.equal(1);
      for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
      await page.waitForURL(/test=/);
      await summary('1 passed, 0 failed');
      expect([
        await page.evaluate('window.hacked'),
        errors,
        requests.filter((one) => !one.startsWith(url)),
      ]).to.deep.equal([undefined, [], []]);
    }));

  it('shows what makes the artifact large, and follows light and dark', () =>
    visit(`${url}#artifacts`, async (page) => {
      await page.locator('.treemap .leaf.npm').waitFor();
      expect(await page.locator('tr').allInnerTexts()).to.satisfy(
        (rows) =>
          /^big\tnpm package\t50\.0 kB/.test(rows[0]) && rows.some((row) => row.startsWith('shop\tPython package')),
      );
      const background = async (colorScheme) => (
        await page.emulateMedia({ colorScheme }),
        page.evaluate('getComputedStyle(document.body).backgroundColor')
      );
      expect(await background('dark')).not.to.equal(await background('light'));
    }));

  it("reloads another server's page when an artifact changes", () =>
    showPage(
      ws.root,
      `<script src="${url}artifacts/shop.js"></script><script src="${url}reload.js"></script>`,
      async (page) => {
        ws.write({ 'src/shop/a.js': '(' });
        await page.getByRole('alert').filter({ hasText: 'src/shop/a.js' }).waitFor();
        ws.write({ 'src/shop/a.js': 'exports.n = 7;' });
        await page.waitForFunction("window.__calmjs__?.require('shop/a').n === 7");
      },
    ));

  it('checks Host and Origin, and serves no file from disk', async () => {
    const status = (path: string, headers = {}) =>
      new Promise((resolve) =>
        http.get({ host: '127.0.0.1', port: new URL(url).port, path, headers }, (response) =>
          resolve(response.resume().statusCode),
        ),
      );
    expect([
      await status('/'),
      await status('/', { host: 'evil.example' }),
      await status('/', { host: 'localhost.evil.example' }),
      await status('/sizes', { origin: 'https://evil.example' }),
    ]).to.deep.equal([200, 403, 403, 403]);
    for (const path of [
      '/secret.txt',
      '/artifacts/../secret.txt',
      '/run/..%2f..%2fsecret.txt',
      `/${ws.path('secret.txt')}`,
      '/%',
    ]) {
      expect(await status(path), path).to.equal(404);
    }
    expect(await ws.fails(`serve --port ${new URL(url).port}`)).to.contain('Cannot listen on port');
  });
});
