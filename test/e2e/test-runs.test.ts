import fs from 'node:fs';
import net from 'node:net';
import { expect } from 'chai';
import { findProgram } from '../../src/support/processes/programs.js';
import { calmjsWheel, PASSING_TEST, project } from '../support/packages.js';
import { need, PYTHON } from '../support/tools.js';
import { processesWith, until, Workspace, type Files } from '../support/workspace.js';

const shop = (files: Files) => new Workspace(project('shop', { 'a.js': 'exports.n = 1;', ...files }));
const summary = (output: string) => output.match(/^\d+ passed.*/gm)?.at(-1);

for (const [place, flags] of [
  ['Node', '--no-lint'],
  ['Chromium', '--no-lint --browser ChromeHeadless'],
]) {
  describe(`tests in ${place}${place === 'Node' ? '' : ' [full]'}`, () => {
    it('have a DOM, and the libraries as globals and as imports', async () => {
      const ws = shop({
        'tests/helper.ts': 'export const two: number = 2;',
        'a.test.ts': `import { expect as imported } from 'chai';
          import sinonToo from 'sinon';
          import nodeAssert from 'node:assert';
          import { it as alsoIt } from 'mocha';
          import { two } from './tests/helper';
          alsoIt('imports', () => { assert.isTrue(imported === expect && chai.expect === expect && sinonToo === sinon); nodeAssert.deepStrictEqual([two], [2]); });
          it('has one global object', () => { window.mine = 1; expect([mine, self === window, document.defaultView === window]).to.eql([1, true, true]); });
          it('has events', () => {
            const spy = sinon.spy(), alerts = sinon.stub(window, 'alert');
            addEventListener('click', spy);
            document.body.dispatchEvent(new MouseEvent('click', { bubbles: true, view: window }));
            document.body.dispatchEvent(new CustomEvent('click', { bubbles: true }));
            alert(localStorage.length);
            expect([spy.callCount, alerts.args]).to.eql([2, [[0]]]);
          });
          it.skip('later');
          it('leaves timers behind', () => { setInterval(() => {}, 50); sinon.useFakeTimers(); });`,
      });
      expect(summary((await ws.ok(`test ${flags}`)).stdout)).to.equal('4 passed, 0 failed, 1 skipped');
    });

    it('fail on the original line, with a difference, and for every fault outside an assertion', async () => {
      const ws = shop({
        'boom.ts': "type A = 1;\n\nexport function boom() {\n  throw new Error('bang');\n}",
        'a.test.ts':
          "import { boom } from './boom';\nit('throws', () => boom());\nit('differs', () => expect({ a: 1 }).to.eql({ a: 2 }));",
        'b.test.js': "describe('half', () => { throw new Error('in describe'); });",
        'c.test.js': "throw new Error('at load');",
        'd.test.js': `it('hangs', () => new Promise(() => {}));
          it('listens', () => { const node = document.createElement('p'); node.onclick = () => { throw new Error('in listener'); }; node.click(); });
          it('rejects', () => { Promise.reject(new Error('unheard')); return new Promise((done) => setTimeout(done, 50)); });`,
      });
      const output = await ws.fails(`test --timeout 300 ${flags}`);
      expect(output)
        .to.match(/bang\n +at .*src\/shop\/boom\.ts:4:9\)?\n +at .*src\/shop\/a\.test\.ts:2/)
        .and.match(/- +"a": 1\n +\+ +"a": 2/);
      for (const text of [
        'in describe',
        'at load',
        'src/shop/c.test.js:1',
        'Timeout of 300ms',
        'in listener',
        'unheard',
      ]) {
        expect(output).to.contain(text);
      }
      expect(summary(output)).to.equal('1 passed, 7 failed');
    });

    it('take --grep, --bail and --reporter, and refuse a stray .only when CI is set', async () => {
      const ws = shop({
        'a.test.js': "describe('one', () => { it('bad', () => assert.fail()); it('good', () => {}); });",
        'b.test.js': PASSING_TEST,
      });
      expect((await ws.ok(`test --grep good|passes --reporter tap ${flags}`)).stdout).to.contain(
        'ok 1 passes\nok 2 one good',
      );
      expect(summary(await ws.fails(`test --bail ${flags}`))).to.equal('1 passed, 1 failed');
      expect(await ws.fails(`test --grep nothing ${flags}`)).to.contain('No test matches');
      ws.write({ 'src/shop/b.test.js': "describe('x', () => { it.only('alone', () => {}); });" });
      await ws.ok(`test ${flags}`);
      ws.env.CI = 'true';
      expect(await ws.fails(`test ${flags}`)).to.match(/shop\/b\.test[^]*\.only/);
    });

    it('get their own globals and modules with --isolate', async () => {
      const greedy =
        "it('is alone', () => { expect([window.taken, require('./a').n]).to.eql([undefined, 1]); window.taken = ++require('./a').n; });";
      const ws = shop({ 'x.test.js': greedy, 'y.test.js': greedy, 'z.test.js': greedy });
      expect(summary(await ws.fails(`test ${flags}`))).to.equal('1 passed, 2 failed');
      expect(summary((await ws.ok(`test --isolate --jobs 2 ${flags}`)).stdout)).to.equal('3 passed, 0 failed');
    });

    it('run under jasmine, after --setup', async () => {
      const ws = shop({
        'a.spec.js':
          "describe('a', () => { it('spies', () => { spyOn(document, 'write'); expect(prepared).toEqual(2); }); xit('later', () => {});\nit('fails', () => expect(1).toBe(2)); });",
      });
      ws.write({
        'setup.ts':
          "import { n } from 'shop/a';\nimport { one } from './one';\n(globalThis as any).prepared = n + one;",
        'one.js': 'export const one = 1;',
      });
      const output = await ws.fails(`test --framework jasmine --setup setup.ts ${flags}`);
      expect([summary(output), /Expected 1 to be 2\.\n +at .*a\.spec\.js:2/.test(output)], output).to.deep.equal([
        '1 passed, 1 failed, 1 skipped',
        true,
      ]);
    });

    it('written for calmjs, meet chai 2 and sinon 1', async () => {
      const test = `window.mocha.setup('bdd');
        it('chai', function () {
          ({ a: [{ b: 1 }] }).should.have.deep.property('a[0].b', 1);
          expect([{ a: 1 }]).to.include({ a: 1 });
          assert.deepPropertyVal({ a: { b: 2 } }, 'a.b', 2);
          assert.propertyNotVal({ a: 1 }, 'a', 2);
          expect(function () { expect([{ a: 1 }]).to.include({ a: 2 }); }).to.throw();
          should.exist(window.ranFirst);
        });
        it('sinon', function () {
          var object = { f: function () { return 1; } }, sandbox = sinon.sandbox.create(), server = sinon.fakeServer.create();
          sandbox.stub(object, 'f', function () { return 2; }).reset();
          var request = new XMLHttpRequest();
          request.open('GET', '/x'); request.send(); server.respondWith('hello'); server.respond(); server.restore();
          expect([object.f(), request.responseText]).to.eql([2, 'hello']);
          sandbox.restore();
          expect(object.f()).to.equal(1);
        });
        it('sinon.test', sinon.test(function () { var spy = this.spy(); setTimeout(spy, 9); this.clock.tick(9); sinon.assert.calledOnce(spy); }));`;
      const ws = new Workspace().install(
        calmjsWheel('old', { 'a.js': 'window.ranFirst = true;', 'tests/test_a.js': test }),
      );
      expect(summary((await ws.ok(`test --package old ${flags}`)).stdout)).to.equal('3 passed, 0 failed');
    });
  });
}

describe('test runs [full]', () => {
  it('use the chai and sinon that a package pins', async () => {
    const test =
      "it('is old', function () { expect([chai.version, require('chai').version, typeof sinon.collection]).to.eql(['2.3.0', '2.3.0', 'object']); });";
    const ws = new Workspace().install(
      calmjsWheel(
        'old',
        { 'a.js': '', 'tests/test_a.js': test },
        { metadata: { 'package.json': { devDependencies: { chai: '2.3.0', sinon: '1.17.7' } } } },
      ),
    );
    await ws.ok('test --package old');
  });

  it('load no DOM unless it is used', async () => {
    const ws = shop({
      'a.test.js':
        "const loaded = () => Object.keys(require('node:module')._cache).some((file) => file.includes('jsdom'));\nit('waits', () => { expect(loaded()).to.equal(false); void document; expect(loaded()).to.equal(true); });",
    });
    await ws.ok('test --timeout 100');
  });

  it('fail on a file that does not parse, on process.exit(0), on a crash, and on files with no test', async () => {
    const ws = shop({ 'a.test.js': PASSING_TEST });
    for (const [code, expected] of [
      ['it(', 'b.test.js:1'],
      ["it('exits', () => process.exit(0));", 'process.exit(0) was called'],
      ["it('dies', () => process.reallyExit(0));", 'ended before the tests did'],
      ["it('dies', () => process.kill(process.pid, 'SIGKILL'));", 'SIGKILL'],
    ]) {
      expect(await ws.write({ 'src/shop/b.test.js': code }).fails('test --no-lint')).to.contain(expected);
    }
    expect(await ws.write({ 'src/shop/a.test.js': '', 'src/shop/b.test.js': '' }).fails('test')).to.contain(
      'define no test',
    );
  });

  it('run files in parallel with --jobs', async () => {
    const meeting = (own: string, other: string) =>
      `it('meets', async () => { const fs = require('fs'); fs.writeFileSync('${own}', ''); while (!fs.existsSync('${other}')) await new Promise((done) => setTimeout(done, 10)); });`;
    await shop({ 'x.test.js': meeting('x', 'y'), 'y.test.js': meeting('y', 'x') }).ok('test --jobs 2 --timeout 60000');
  });

  it('offer the result of a Python function with --fixture', async () => {
    const ws = shop({
      'views.py':
        'def cart() -> dict:\n    print("noise")\n    return {"total": 6 * 7}\n\ndef broken() -> None:\n    raise KeyError("oops")',
      'a.test.js': "import cart from 'data/cart';\nit('reads', () => expect(cart.total).to.equal(42));",
    });
    await ws.ok('test --fixture data/cart=shop.views:cart');
    expect(await ws.fails('test --fixture data/cart=shop.views:broken')).to.contain("KeyError: 'oops'");
    expect(ws.list('src').filter((name) => name.endsWith('.pyc'))).to.deep.equal([]);
  });

  it('write a JUnit report that an XML parser reads', async () => {
    const ws = shop({
      'a.test.js':
        "describe('<a & \"b\">', () => { it('ok', () => {}); it('bad\\u0001', () => assert.fail(']]>')); it('later'); });",
    });
    await ws.fails('test --junit reports/junit.xml');
    const script =
      "import xml.etree.ElementTree as t; r = t.parse('reports/junit.xml').getroot(); print(r.get('tests'), r.get('failures'), r.get('skipped'), r[0][0].get('name'), r[0][1][0].get('message'))";
    expect(await ws.exec(PYTHON, ['-c', script])).to.equal('3 1 1 <a & "b"> ok ]]>\n');
  });

  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    it(`leave no process after ${signal}, in Node or with a browser behind a wrapper script`, async () => {
      const ws = shop({
        'a.test.js': "it('spins', (done) => { console.log('under way'); setTimeout(() => { for (;;); }, 200); });",
      });
      ws.write({ browser: `#!/bin/sh\n"${process.env.CHROME_BIN}" "$@" --marker=${ws.root}\nexit $?\n` });
      fs.chmodSync(ws.path('browser'), 0o755);
      ws.env.CHROME_BIN = ws.path('browser');
      for (const flags of ['', '--browser ChromeHeadless']) {
        const run = ws.start(`test --timeout 0 ${flags}`);
        await until(
          () => run.stdout.includes('under way'),
          () => run.output,
        );
        await new Promise((resolve) => setTimeout(resolve, 400));
        expect(processesWith(ws.root).length).to.be.above(1);
        run.child.kill(signal);
        expect((await run.ended).status).not.to.equal(0);
        await until(() => processesWith(ws.root).length === 0);
      }
    });
  }
});

describe('browsers [full]', () => {
  const agent = (pattern: string) =>
    shop({ 'a.test.js': `it('is real', () => expect(navigator.userAgent).to.match(/${pattern}/));` });

  it("work when karma's port is taken, two runs at once, on loopback only", async () => {
    const squatter = net
      .createServer()
      .on('error', () => undefined)
      .listen(9876, '127.0.0.1');
    const ws = [0, 1].map(() =>
      shop({ 'a.test.js': "it('is local', () => expect(location.hostname).to.equal('127.0.0.1'));" }),
    );
    await Promise.all(ws.map((one) => one.ok('test --browser ChromeHeadless'))).finally(() => squatter.close());
  });

  it('include Firefox, several at once', async function () {
    need(this, findProgram('firefox') ?? findProgram('firefox-esr'), 'Firefox');
    const output = await agent('Firefox').fails('test --browser FirefoxHeadless,ChromeHeadless');
    expect(output)
      .to.match(/Firefox.*\n +✔ is real/)
      .and.contain('1 passed, 1 failed');
  });

  it('come from a WebDriver server with --webdriver', async function () {
    const ws = agent('Chrome');
    const driver = ws.spawn(need(this, findProgram('chromedriver'), 'ChromeDriver'), ['--port=0']);
    const [, port] = await until(() => /successfully on port (\d+)/.exec(driver.stdout));
    await ws.ok(`test --webdriver http://127.0.0.1:${port}`).finally(() => driver.child.kill());
    await driver.ended;
    expect(await ws.fails(`test --webdriver http://127.0.0.1:${port}`)).to.contain('gave no browser');
  });

  it('say how to get one that is missing, and why one did not start', async () => {
    const ws = agent('x');
    ws.env.CHROME_BIN = '/no/chrome';
    expect(await ws.fails('test --browser ChromeHeadless')).to.contain('Install Chrome or Chromium');
    ws.env.CHROME_BIN = '/bin/false';
    expect(await ws.fails('test --browser Chrome')).to.contain('ended unexpectedly');
    expect(await ws.fails('test --browser ChromHeadless', 2)).to.contain('Did you mean ChromeHeadless?');
  });

  it('take changes from the karma option', async () => {
    const ws = agent('Mine').linkWheelpack();
    ws.write({
      'gulpfile.mjs': `import gulp from 'gulp'; import { Wheelpack } from 'gulp-wheelpack';
        gulp.registry(new Wheelpack({ karma: (config) => ({ ...config, browsers: ['Own'], customLaunchers: { Own: { base: 'ChromeHeadless', flags: ['--user-agent=Mine'] } } }) }));`,
    });
    const { status, output } = await ws.gulp('test --browser ChromeHeadless');
    expect([status, summary(output)], output).to.deep.equal([0, '1 passed, 0 failed']);
  });
});
