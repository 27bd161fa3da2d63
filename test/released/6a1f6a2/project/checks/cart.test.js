import { total } from 'shop/cart';
it('adds', () => expect(total([1, 2])).to.equal(3));
