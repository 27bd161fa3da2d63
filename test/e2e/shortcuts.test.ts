// Each way of saving time must leave the result as it would be without it.
import { expect } from 'chai';
import { describeForEachBundler } from '../support/bundlers.js';
import { project } from '../support/packages.js';
import { within, Workspace } from '../support/workspace.js';

describeForEachBundler('a large index file', (workspace) => {
  it('is passed over for the names that are imported, and keeps one instance of each module', async () => {
    const numbers = Array.from({ length: 60 }, (_unused, n) => n);
    const index = numbers.map((n) => (n % 2 ? `export * from './f${n}.js';` : `export { f${n} } from './f${n}.js';`));
    const ws = workspace({
      ...project('shop', {
        'package.json': { dependencies: { many: 'file:../../many' } },
        'main.js':
          "import { f2, f3 as three } from 'many'; import { other } from './other'; globalThis.all = [f2(), three(), other()];",
        'other.js': "import { f3, extra } from 'many/index.js'; export const other = () => f3() + extra;",
      }),
      ...within('many', {
        'package.json': { name: 'many', version: '1.0.0', type: 'module', sideEffects: false, main: 'index.js' },
        'index.js': index.join('\n'),
        ...Object.fromEntries(
          numbers.map((n) => [
            `f${n}.js`,
            `/*! Notice ${n} */\nlet calls = ${n};\nexport function f${n}() { return calls++; }`,
          ]),
        ),
        'f5.js': 'export function f5() {}\nexport const extra = 10;',
      }),
    });
    const build = 'artifact --no-lint --entry shop/main --format iife --minify';
    await ws.ok(build);
    expect(ws.evaluate('dist/shop.js', 'all')).to.deep.equal([2, 3, 14]);
    ws.write({ 'src/shop/other.js': "import { absent } from 'many'; export const other = absent;" });
    expect(await ws.fails(build)).to.match(/other\.js:1.*\n.*"many" has no export named "absent"/);
    // Only what reads the whole index would come across this.
    ws.write({ 'src/shop/other.js': 'export const other = () => 0;', 'many/f7.js': 'export {{' });
    await ws.ok(build);
    expect(ws.evaluate('dist/shop.js', 'all')).to.deep.equal([2, 3, 0]);
  });
});

describe('--isolate in one process', () => {
  it('shows no file what an earlier one left', async () => {
    const leaving = (more: string) => `it('is alone', async () => {
      await new Promise((resolve) => setTimeout(resolve, 40));
      const env = globalThis.process.env;
      expect([window.late, window[Symbol.for('a')], [].mine, env.MINE, document.body.id, localStorage.length, Date.now() > 5]).to.eql([undefined, undefined, undefined, undefined, '', 0, true]);
      window[Symbol.for('a')] = Array.prototype.mine = env.MINE = document.body.id = localStorage.a = 1;
      ${more}
    });`;
    const ws = new Workspace(
      project('shop', {
        'a.test.js': leaving('sinon.useFakeTimers(1);'),
        'b.test.js': leaving('setInterval(() => (window.late = 1), 5);'),
        'c.test.js': leaving("Object.defineProperty(window, 'late', { value: 1 });"),
        'd.test.js': leaving(''),
      }),
    );
    expect((await ws.ok('test --no-lint --isolate --jobs 1')).stdout).to.match(/^4 passed, 0 failed$/m);
  });
});

describe("the last run's test scripts [full]", () => {
  it('are used only while nothing that they came from has changed', async () => {
    const ws = new Workspace({
      ...project('shop', {
        'a.test.js': "import n from '../../outside.js';\nit('is', () => expect([n, window.set]).to.eql([1, 1]));",
      }),
      'outside.js': 'export default 1;',
      'setup.js': 'window.set = 1;',
    });
    const test = 'test --no-lint --setup setup.js';
    await ws.ok(test);
    for (const [file, wrong] of Object.entries({ 'outside.js': 'export default 2;', 'setup.js': 'window.set = 2;' })) {
      const right = ws.read(file);
      await ws.write({ [file]: wrong }).fails(test);
      await ws.write({ [file]: right }).ok(test);
    }
    await ws.write({ '.wheelpack/cache/tests.bin': ws.bytes('.wheelpack/cache/tests.bin').subarray(0, 999) }).ok(test);
  });
});

describeForEachBundler('minifying', (workspace) => {
  it('keeps the stylesheet of a module that gives only a constant, in a package with no side effects', async () => {
    const ws = workspace({
      ...project('shop', { 'main.js': "import { name } from 'kit';\nglobalThis.used = name;" }),
      'node_modules/kit/package.json': { name: 'kit', version: '1.0.0', type: 'module', sideEffects: false },
      'node_modules/kit/index.js': "export { name } from './box.js';",
      'node_modules/kit/box.js': "import './box.css';\nexport const name = 'box';",
      'node_modules/kit/box.css': '.box { top: 1px }',
    });
    await ws.ok('bundle --entry shop/main --minify --extract-css');
    expect(ws.read('.wheelpack/bundle/shop.css')).to.include('.box{top:1px}');
  });
});
