// Tests written for calmjs get today's chai and sinon with their old ways put back. The real old ones are the oracle.
import fs from 'node:fs';
import { expect } from 'chai';
import { calmjsWheel } from '../support/packages.js';
import { ROOT } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const REAL = { 'package.json': { devDependencies: { chai: '2.3.0', sinon: '1.17.7' } } };
/** Today's chai holds the opposite of these, and is right. */
const NOT_PUT_BACK = [
  'expect(x).to.eql({}) with new Error("abc")',
  'expect(x).to.not.include([1]) with [[1]]',
  'expect(x).to.have.members([1, 2, 2]) with [1, 2]',
];
/** Here too the two versions contradict each other, and tests may rely on today's. */
const AS_TODAY = [
  'the result of yielding',
  'an argument that is not there',
  'the last behaviour',
  'the states of a request that is sent',
];

async function observe(flags: string, metadata = {}) {
  const probe = (name: string) => [`tests/test_${name}.js`, fs.readFileSync(`${ROOT}/test/probes/${name}.js`)];
  const files = { 'a.js': '', ...Object.fromEntries(['chai', 'sinon'].map(probe)) };
  const { stdout } = await new Workspace()
    .install(calmjsWheel('old', files, { metadata }))
    .ok(`test --package old --no-lint ${flags}`);
  const [chai, sinon] = stdout.match(/(?<=SEEN ).*/g).map((text) => JSON.parse(text));
  return { chai: Object.keys(chai), sinon };
}

describe('the libraries of tests written for calmjs [full]', () => {
  for (const [place, flags] of [
    ['Node', ''],
    ['Chromium', '--browser ChromeHeadless'],
  ]) {
    it(`do in ${place} what chai 2.3.0 and sinon 1.17.7 do`, async () => {
      const [real, ours] = [await observe(flags, REAL), await observe(flags)];
      expect(Object.entries(real.sinon).filter(([, seen]) => String(seen).startsWith('threw'))).to.deep.equal([]);
      const differences = Object.keys(real.sinon)
        .map((name) => [name, JSON.stringify(real.sinon[name]), JSON.stringify(ours.sinon[name])])
        .filter(([, wanted, found]) => found !== wanted);
      expect(
        differences.map(([name]) => name),
        differences.join('\n'),
      ).to.have.members(AS_TODAY);
      expect(real.chai.filter((held) => !ours.chai.includes(held))).to.have.members(NOT_PUT_BACK);
    });
  }

  it("match a string URL as it is written, and keep today's words", async () => {
    const test = `it('a', function () {
      var server = sinon.fakeServer.create({ respondImmediately: true });
      ['/find?q=1', '/c++', '/a:b'].forEach(function (url) { server.respondWith(url, 'yes'); });
      expect(['/find?q=1', '/c++', '/a:b', '/axyz'].map(function (url) {
        var request = new XMLHttpRequest();
        request.open('GET', url); request.send();
        return request.status;
      })).to.have.ordered.members([200, 200, 200, 404]);
      expect(sinon.createSandbox().stub().callsFake(sinon.fake.returns(1))()).to.be.oneOf([1]);
      expect(function () { assert.doesNotThrow(function () { throw new Error('a'); }, 'b'); }).to.throw('b');
      var before = setTimeout, clock = sinon.useFakeTimers({ now: 5 });
      return clock.tickAsync(1).then(function () { expect(Date.now()).to.equal(6); sinon.restore(); expect(setTimeout).to.equal(before); });
    });`;
    await new Workspace().install(calmjsWheel('old', { 'a.js': '', 'tests/test_a.js': test })).ok('test --package old');
  });
});
