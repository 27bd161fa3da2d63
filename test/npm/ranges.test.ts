import { expect } from 'chai';
import fc from 'fast-check';
import semver from 'semver';
import { isMetBy, localPathOf, narrow } from '../../src/npm/merging/ranges.js';

describe('narrowing two npm specs', () => {
  const cases = [
    ['^16.0.0', '^18.2.0', undefined],
    ['^0.1.0', '^0.2.0', undefined],
    ['>1.0.0 <2.0.0', '^2.0.0-0', undefined],
    ['^1.2.3-alpha', '=1.2.3-alpha', '1.2.3-alpha'],
    ['0.3.6alpha', '0.3.6alpha', '0.3.6alpha'],
    ['^1.2.0', '~1.4.1', '~1.4.1'],
    ['>=1.5.0', '^1.2.0', '>=1.5.0 <2.0.0'],
    ['1 || 2', '2 || 3', '>=2.0.0 <3.0.0'],
    ['latest', '^3.0.0', '^3.0.0'],
    ['*', 'github:a/b#v1', 'github:a/b#v1'],
    ['npm:preact@^10.1.0', 'npm:preact@~10.5.0', 'npm:preact@~10.5.0'],
    ['npm:preact@^10.0.0', '^10.0.0', undefined],
    ['file:/a', 'file:/b', undefined],
    ['next', '^1.0.0', undefined],
  ];
  for (const [a, b, expected] of cases) {
    it(`${a} with ${b}: ${expected ?? 'a conflict'}`, () => {
      expect([narrow(a, b), narrow(b, a)].map((spec) => spec?.replace(/^=/, ''))).to.deep.equal([expected, expected]);
    });
  }

  it('allows exactly the releases that both allow, and no prerelease that either refuses', () => {
    const small = fc.nat(2);
    const version = fc
      .tuple(small, small, small, fc.constantFrom('', '', '', '-0', '-beta'))
      .map(([x, y, z, tag]) => `${x}.${y}.${z}${tag}`);
    const simple = fc
      .tuple(fc.constantFrom('^', '~', '>', '>=', '<', '<=', ''), version)
      .map((parts) => parts.join(''));
    const range = fc.oneof(
      simple,
      fc.tuple(simple, fc.constantFrom(' ', ' || '), simple).map((parts) => parts.join('')),
    );
    const releases = Array.from({ length: 64 }, (_unused, n) => `${n >> 4}.${(n >> 2) & 3}.${n & 3}`);
    fc.assert(
      fc.property(range, range, (a, b) => {
        const narrowed = narrow(a, b);
        for (const candidate of releases.flatMap((release) => [release, `${release}-0`, `${release}-beta`])) {
          const both = semver.satisfies(candidate, a) && semver.satisfies(candidate, b);
          const allowed = narrowed !== undefined && semver.satisfies(candidate, narrowed);
          if (allowed || !candidate.includes('-') || narrowed === undefined) {
            expect(allowed, `${candidate} in ${narrowed}`).to.equal(both);
          }
        }
      }),
      { seed: 5, numRuns: 1500 },
    );
  });

  it('tells what an installed version meets', () => {
    const meets = (spec: string, name = 'a') => isMetBy(spec, { name, version: '0.3.6-alpha' }, 'a');
    expect([
      meets('0.3.6alpha'),
      meets('^0.3.6'),
      meets('github:a/b'),
      meets('npm:b@0.3.6-alpha'),
      meets('npm:b@0.3.6-alpha', 'b'),
    ]).to.deep.equal([true, false, false, false, true]);
  });
});

describe('the path in an npm spec', () => {
  it('is found in each spelling, and nowhere else', () => {
    const local = ['./a', '.\\a', 'file:./a', 'link:./a', 'portal:./a', 'workspace:./a', 'file:.\\a'];
    expect(local.map(localPathOf)).to.deep.equal(local.map(() => './a'));
    const bare = ['..', 'a.tgz', 'vendor/a.tar.gz', 'libs/ui/a', '/a', 'C:/a'];
    expect(bare.map(localPathOf)).to.deep.equal(bare);
    expect(localPathOf('file:///a%20b')).to.equal('/a b');
    const other = [
      'owner/repo',
      'owner/repo#a/b',
      'https://example.org/a.tgz',
      'npm:@a/b@1',
      'workspace:*',
      '~1.2',
      '',
    ];
    expect(other.filter((spec) => localPathOf(spec) !== undefined)).to.deep.equal([]);
  });
});
