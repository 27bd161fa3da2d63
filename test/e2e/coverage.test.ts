import fs from 'node:fs';
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { linesHit } from '../support/lcov.js';
import { wheel } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

const PACKAGES = [
  wheel('base', {
    'old.js': 'define([], function () {\n  with (Math) return PI;\n});',
    'package.json': { wheelpack: { aliases: { lib: 'lib/index.js' } } },
  }),
  wheel(
    'shop',
    {
      'sign.ts':
        "import 'base/old';\nimport 'lib';\ntype Sign = 1 | -1;\nexport function sign(n: number): Sign {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n}",
      'unused.js': '\nexports.n = 1;',
      'a.test.js': "it('plus', () => expect(require('./sign').sign(1)).to.equal(1));",
      'b.test.js': "it('minus', () => expect(require('./sign').sign(-1)).to.equal(-1));",
    },
    { requires: ['base'] },
  ),
];

describeForEachBundler('coverage [full]', (workspace) => {
  let ws: Workspace;
  before(() => {
    // The environment lies outside the working folder.
    const environment = new Workspace().install(...PACKAGES);
    ws = workspace({ 'node_modules/lib/index.js': 'exports.a = 1;' });
    ws.flags.push('--python', environment.path('.venv'), '--package', 'shop');
  });

  it('is of the original files, with unloaded ones at zero, in four reports', async () => {
    const { stdout } = await ws.ok('test --coverage --grep plus');
    expect(stdout).to.match(/sign\.ts +\|[^]*\n1 passed, 0 failed\n$/);
    expect(linesHit(ws.read('coverage/lcov.info'))).to.deep.equal({
      'old.js': { 1: true, 2: true },
      'sign.ts': { 5: true, 6: false, 8: true },
      'unused.js': { 2: false },
    });
    for (const file of [
      ...Object.keys(ws.json('coverage/coverage.json')),
      ...ws.read('coverage/lcov.info').match(/(?<=^SF:).*/gm),
    ]) {
      expect(fs.existsSync(file), file).to.equal(true);
    }
    expect(ws.read('coverage/coverage.txt')).to.contain('unused.js');
    expect(ws.read('coverage/html/shop/sign.ts.html')).to.contain('type Sign');
  });

  it("takes a threshold, and calmjs's flags", async () => {
    expect(await ws.fails('artifact --cover-threshold 90')).to.contain('Coverage is 83.33% of lines');
    expect(ws.has('dist')).to.equal(false);
    await ws.ok(
      'artifact --cover-threshold 80 --cover-test --cover-bundle --cover-report-type lcovonly --cover-report-dir out --cover-report-file all.txt',
    );
    expect(Object.keys(linesHit(ws.read('out/all.txt')))).to.include.members(['a.test.js', 'index.js']);
    await ws.ok('test --artifact dist/shop.js --cover-artifact --cover-report-type lcovonly');
    expect(Object.values(linesHit(ws.read('coverage/coverage.lcov'))['shop.js'])).to.include.members([true, false]);
  });

  it('of shards adds up to that of the whole', async () => {
    for (const shard of [1, 2]) {
      expect((await ws.ok(`test --coverage --shard ${shard}/2 --cover-report-dir shard-${shard}`)).stdout).to.contain(
        '1 passed',
      );
    }
    // As if the second had run on another machine.
    ws.write({ 'shard-2/coverage.json': ws.read('shard-2/coverage.json').replaceAll('site-packages', 'elsewhere') });
    await ws.ok('merge-coverage shard-1 shard-2/coverage.json --cover-threshold 80');
    expect(linesHit(ws.read('coverage/lcov.info'))['sign.ts']).to.deep.equal({ 5: true, 6: true, 8: true });
    expect(ws.read('coverage/lcov.info').match(/^SF:/gm)).to.have.length(3);
  });
});
