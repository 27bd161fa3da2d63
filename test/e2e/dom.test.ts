import fs from 'node:fs';
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { PASSING_TEST, project, WASM } from '../support/packages.js';
import { ROOT } from '../support/tools.js';

const PROBES = fs.readFileSync(`${ROOT}/test/probes/dom.js`, 'utf8');

describeForEachBundler('the DOM in Node [wide: rspack]', (workspace) => {
  for (const [title, flags] of [
    ['in Node', ''],
    ['in Chromium [full]', '--browser ChromeHeadless'],
  ]) {
    it(`the probes pass ${title}`, async () => {
      const ws = workspace(project('shop', { 'dom.test.js': PROBES, 'add.wasm': WASM }));
      const { stdout } = await ws.ok(`test --timeout 20000 ${flags}`);
      expect(stdout).to.contain(`${PROBES.match(/^ {2}it\(/gm).length} passed, 0 failed`);
    });
  }

  for (const format of ['umd', 'esm [full]']) {
    it(`an artifact sees none of Node's globals, a test does, and what jsdom lacks is said: ${format}`, async () => {
      const ws = workspace(
        project('shop', {
          'a.js':
            'export const kinds = () => [typeof process, typeof setImmediate];\nexport const encode = (text) => Buffer.from(text);',
          'a.test.js': `import { encode, kinds } from './a';
            it('sees', () => expect([kinds(), process.env.WORD, typeof Buffer]).to.eql([['undefined', 'undefined'], 'mine', 'function']));
            it('encodes', () => void encode('a'));
            it('observes', () => void new ResizeObserver(() => {}));`,
        }),
      );
      ws.env.WORD = 'mine';
      const output = await ws.fails(`artifact --format ${format.slice(0, 3)}`);
      expect(output)
        .to.contain('1 passed, 2 failed')
        .and.match(/a\.js:2:\d+\n +Buffer is part of Node/)
        .and.match(/ResizeObserver is not defined\n.*--browser ChromeHeadless/);
    });
  }

  it('a module that needs its page is told to be given an entry, which mends it [full]', async () => {
    const ws = workspace(
      project('shop', { 'a.js': "document.getElementById('x').focus();", 'a.test.js': PASSING_TEST }),
    );
    expect(await ws.fails('artifact')).to.match(/reading 'focus'[^]*give the artifact an entry[^]*src\/shop\/a\.js:1/);
    await ws.ok('artifact --entry shop/a');
  });
});
