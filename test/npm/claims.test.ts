import { expect } from 'chai';
import fc from 'fast-check';
import semver from 'semver';
import { settle } from '../../src/npm/merging/claims.js';
import { narrow } from '../../src/npm/merging/ranges.js';
import { edgeLists, graphOf, reaches } from '../support/graphs.js';

describe('settling the claims on an npm package', () => {
  it('satisfies everyone whom nobody overrides, or is a conflict, in whatever order they come', () => {
    const wishes = fc.array(fc.constantFrom(undefined, null, '^1.0.0', '~1.2.0', '>=1.2.5', '^2.0.0'), {
      minLength: 7,
      maxLength: 7,
    });
    fc.assert(
      fc.property(
        edgeLists.map((edges) => edges.map((list, from) => list.filter((to) => to > from))),
        wishes,
        (edges, wished) => {
          const claims = graphOf(edges)
            .nodes.map((node) => ({ number: Number(node.distribution.name.slice(1)), node }))
            .flatMap(({ number, node }) =>
              wished[number] === undefined ? [] : { number, by: { node } as never, value: wished[number] },
            );
          const standing = claims.filter(
            (claim) => claim.value && !claims.some((other) => reaches(edges, other.number, claim.number)),
          );
          const fitting = ['1.0.0', '1.2.0', '1.2.5', '1.3.0', '2.0.0'].filter((version) =>
            standing.every(({ value }) => semver.satisfies(version, value)),
          );
          const value = settle(claims, narrow, 'error')?.value;
          expect(settle(claims.toReversed(), narrow, 'error')?.value).to.equal(value);
          if (standing.length === 0) expect(value).to.equal(null);
          else if (fitting.length === 0) expect(value).to.equal(undefined);
          else {
            expect(
              ['1.0.0', '1.2.0', '1.2.5', '1.3.0', '2.0.0'].filter((version) => semver.satisfies(version, value)),
            ).to.deep.equal(fitting);
          }
        },
      ),
      { seed: 13, numRuns: 1000 },
    );
  });
});
