import fc from 'fast-check';
import type { Distribution } from '../../src/python/distribution.js';
import { resolveGraph } from '../../src/python/graph.js';

/** For each package, the numbers of those that it requires, in order. Package 0 is the top. Cycles are included. */
export const edgeLists = fc
  .integer({ min: 2, max: 7 })
  .chain((size) => fc.array(fc.uniqueArray(fc.nat(size - 1), { maxLength: 4 }), { minLength: size, maxLength: size }));

export function graphOf(edges: number[][]) {
  const find = (name: string) =>
    ({
      name,
      version: '1',
      extras: [],
      requirements: edges[Number(name.slice(1))].map((next) => ({ text: `p${next}` })),
    }) as unknown as Distribution;
  return resolveGraph([{ name: 'p0', extras: [], specifiers: [] }], find, {});
}

/** Worked out apart from the code under test. */
export function reaches(edges: number[][], from: number, to: number, seen = new Set<number>()): boolean {
  return edges[from].some((next) => next === to || (!seen.has(next) && reaches(edges, next, to, seen.add(next))));
}
