import fs from 'node:fs';
import { expect } from 'chai';
import { browse } from '../support/built-pages.js';
import { application } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

const VERSION = '9.4.1';

describe("Vite's starter projects [full]", () => {
  let download: Workspace;
  before(async () => {
    download = new Workspace();
    await download.exec('npm', ['pack', `create-vite@${VERSION}`]);
    await download.exec('tar', ['xf', `create-vite-${VERSION}.tgz`]);
  });

  for (const name of ['react-ts', 'vue-ts', 'svelte-ts']) {
    it(`${name} builds as it is with either engine, and works under a prefix`, async () => {
      const ws = new Workspace(application('artifacts."index.html".entry = "index.html"', {}, { layout: '.' }));
      fs.cpSync(download.path(`package/template-${name}`), ws.root, { recursive: true });
      ws.flags = [];
      await ws.ok('artifact --bundler webpack --out dist/webpack');
      await ws.ok('artifact --bundler rspack --out dist/rspack --minify --hash');

      await browse(ws, async (open, page) => {
        for (const folder of ['dist/webpack', 'dist/rspack']) {
          const { trouble, requests } = await open(`${folder}/index.html`);
          await page.getByRole('button', { name: 'Count is 0' }).click();
          await page.getByRole('button', { name: 'Count is 1' }).waitFor();
          const widths = 'Promise.all([...document.images].map((one) => one.decode().then(() => one.naturalWidth)))';
          expect(await page.evaluate(widths))
            .to.have.length(5)
            .and.not.include(0);
          await page.waitForFunction(
            "[...document.querySelectorAll('use')].filter((one) => one.getBBox().width).length === 6",
          );
          expect(await page.evaluate("getComputedStyle(document.querySelector('#center')).display")).to.equal('flex');
          expect(trouble).to.deep.equal([]);
          expect(requests.filter((url) => !url.startsWith(`/${folder}/`))).to.deep.equal([]);
        }
      });
    });
  }
});
