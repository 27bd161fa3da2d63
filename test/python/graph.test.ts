import { expect } from 'chai';
import fc from 'fast-check';
import { prevailing } from '../../src/python/graph.js';
import { edgeLists, graphOf, reaches } from '../support/graphs.js';

const SEEDED = { seed: 11, numRuns: 1000 };
const numberOf = (node) => Number(node.distribution.name.slice(1));

describe('the graph', () => {
  it('lists all that is reachable once, dependencies first, and the top last', () => {
    fc.assert(
      fc.property(edgeLists, (edges) => {
        const order = graphOf(edges).nodes.map(numberOf);
        expect([...order].sort()).to.deep.equal(
          [...edges.keys()].filter((number) => number === 0 || reaches(edges, 0, number)),
        );
        expect(order.at(-1)).to.equal(0);
        for (const from of order) {
          for (const to of edges[from].filter((next) => !reaches(edges, next, from))) {
            expect(order.indexOf(to)).to.be.below(order.indexOf(from));
          }
        }
      }),
      SEEDED,
    );
  });

  it('always has a prevailing claim, and never one of a dependency of another that prevails', () => {
    fc.assert(
      fc.property(edgeLists, (edges) => {
        const claimants = graphOf(edges).nodes.filter((node) => numberOf(node) > 0);
        const winners = prevailing(claimants, (node) => node).map(numberOf);
        expect(winners.length > 0).to.equal(claimants.length > 0);
        for (const a of winners) for (const b of winners) expect(a !== b && reaches(edges, a, b)).to.equal(false);
      }),
      SEEDED,
    );
  });

  it('refuses a chain deeper than the limit', () => {
    expect(() => graphOf(Array.from({ length: 1500 }, (_unused, index) => [(index + 1) % 1500]))).to.throw(
      '1000 levels',
    );
  });
});
