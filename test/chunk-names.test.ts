import { expect } from 'chai';
import { chunkIdOf } from '../src/bundle/engine/entry-points.js';

describe("a chunk's number", () => {
  it('is not taken from a hash that is all digits, nor from the name before it', () => {
    const names = ['w.7.12345678.min.js', 'w.7.12345678.js', 'w.2.7.abcdef12.js', 'w.2.7.12345678.min.js'];
    expect(names.map(chunkIdOf)).to.deep.equal([7, 7, 7, 7]);
  });
});
