import { load } from 'gulp-wheelpack/testing';

it('adds up', () => expect(load('shop/cart').total([1, 2])).to.equal(3));
