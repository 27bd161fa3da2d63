import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { visit } from '../support/browser.js';
import { colourOf, freePort, mark, reaches, replaceIn, serving, textOf } from '../support/serving.js';
import { ROOT, tool } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const BUILT = 'bakery/static/bakery';

describe('serve --proxy, in front of the Django example [full]', () => {
  it('takes a login, a form, edits, an error and a restart, and leaves the published files real', async () => {
    const ws = new Workspace();
    const isSource = (file: string) => !/\.wheelpack|static\/bakery\/(?!site\.css)/.test(file);
    fs.cpSync(path.join(ROOT, 'examples/example.django'), ws.root, { recursive: true, filter: isSource });
    const port = await freePort();
    const command = ['python', ws.path('manage.py'), 'runserver', String(port)];
    const flags = `--python ${tool('python')}`;
    const { run, url, stop } = await serving(ws, `--proxy http://127.0.0.1:${port} ${flags}`, command);
    const published = ws.snapshot(BUILT);
    try {
      await visit(url, async (page, errors) => {
        await page.getByRole('button', { name: 'Add' }).first().click();
        await page.getByRole('link', { name: 'Basket' }).click();
        await page.getByLabel('Your name').fill('Ada');
        await page.getByRole('button', { name: 'Sign in' }).click();
        await page.getByLabel('Pick up at').fill('nine');
        await page.getByRole('button', { name: 'Order' }).click();
        await page.getByText('See you at nine, Ada.').waitFor();
        expect(page.url()).to.equal(`${url}basket/`);

        const loaded = await mark(page);
        await page.getByLabel('Pick up at').fill('half past');
        replaceIn(ws, 'frontend/src/list.ts', 'Total:', 'Sum:');
        await reaches(page, textOf('[role=status]'), 'Sum: €4.50');

        replaceIn(ws, 'frontend/src/list.ts', 'const items =', 'const items = =');
        expect(await page.getByRole('alert').textContent()).to.match(/frontend\/src\/list\.ts:11\b/);
        replaceIn(ws, 'frontend/src/list.ts', 'const items = =', 'const items =');
        await page.getByRole('alert').waitFor({ state: 'detached' });
        replaceIn(ws, 'frontend/src/list.ts', 'Sum:', 'To pay:');
        await reaches(page, textOf('[role=status]'), 'To pay: €4.50');
        expect([await loaded.stays(), await page.getByLabel('Pick up at').inputValue()]).to.eql([true, 'half past']);

        replaceIn(ws, 'bakery/templates/bakery/page.html', '<h1>', '<h1>Your ');
        await reaches(page, textOf('h1'), 'Your Basket');
        replaceIn(ws, `${BUILT}/site.css`, 'nav {', 'h1 { color: green } nav {');
        await reaches(page, colourOf('h1'), 'rgb(0, 128, 0)');
        replaceIn(ws, 'bakery/urls.py', '450', '500');
        await reaches(page, textOf('[role=status]'), 'To pay: €5.00');
        await page.getByText('See you at nine, Ada.').waitFor();
        expect(errors).to.eql([]);
      });
      expect(run.output).to.contain('POST /order/').and.not.contain('warning');
      const built = (files: object) => ({ ...files, 'site.css': '' });
      expect(built(ws.snapshot(BUILT))).to.eql(built(published));
      // Beside the server, with which it shares the build folder.
      await ws.ok(`package --in-place ${flags}`);
      expect(Object.values(ws.snapshot(BUILT)).join())
        .to.contain('To pay:')
        .and.not.match(/hot-update|wheelpack_live/);
    } finally {
      await stop();
    }
  });
});
