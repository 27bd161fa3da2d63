import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { visit } from '../support/browser.js';
import { ROOT, tool } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

function copyExamples() {
  const ws = new Workspace();
  fs.cpSync(path.join(ROOT, 'examples'), ws.path('examples'), {
    recursive: true,
    filter: (file) => !/\.wheelpack|egg-info|static\/example/.test(file),
  });
  return ws;
}

describe('the examples', () => {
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
    for (const name of ['node', 'npm'])
      fs.symlinkSync(path.join(path.dirname(process.execPath), name), ws.path('bin', name));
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
