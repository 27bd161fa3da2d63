import { expect } from 'chai';
import { scripts, showPage } from '../support/browser.js';
import { describeForEachBundler } from '../support/bundlers.js';
import { environment } from '../support/tools.js';
import type { Workspace } from '../support/workspace.js';

const MOLDS = '--source-registry calmjs.module,nunja.mold,nunja.mold.testing';
const RAW = '--optional-advice nunja[raw] --test-registry calmjs.module.tests,nunja.rjs.tests,nunja.mold.testing';

describeForEachBundler('nunja 0.1.0 from PyPI, unmodified [full] [wide: rspack]', (workspace) => {
  let ws: Workspace;
  before(() => {
    ws = workspace();
    ws.flags.push('--python', environment('nunja'), '--package', 'nunja');
  });

  it('gives an artifact that works in a browser', async () => {
    await ws.ok('artifact --source-registry calmjs.module --no-test');
    const found = await showPage(ws.root, `<p></p>${scripts('dist/nunja.js')}`, (page) =>
      page.evaluate("__calmjs__.require('nunja/utils').$('p').length"),
    );
    expect(found).to.equal(1);
  });

  // What calmjs gives for each.
  const baselines = [
    ['in Node', `test ${MOLDS}`, '25 passed, 0 failed'],
    ['on the minified artifact', `artifact ${MOLDS} --minify`, '25 passed, 0 failed'],
    ['with the default registries', 'test', '11 passed, 0 failed, 14 skipped'],
    ['slim', `test ${MOLDS} --optional-advice nunja[slim]`, '24 passed, 1 failed'],
    ['in Chromium, as UMD', `test ${MOLDS} --browser ChromeHeadless`, '25 passed, 0 failed'],
    ['in Chromium, as AMD', `test ${MOLDS} --browser ChromeHeadless --format amd`, '25 passed, 0 failed'],
    [
      'in Chromium, as AMD with raw templates',
      `test ${MOLDS} --browser ChromeHeadless --format amd ${RAW}`,
      '43 passed, 0 failed',
    ],
  ];
  for (const [title, line, summary] of baselines) {
    it(`${title}: ${summary}`, async () => {
      const { stdout, output, status } = await ws.start(line).ended;
      expect([stdout.match(/^\d+ passed.*/gm), status], output).to.deep.equal([
        [summary],
        summary.includes(' 0 failed') ? 0 : 1,
      ]);
    });
  }
});
