import { change, readOrder, total } from '../src/order';

it('adds up what is left in the order', () => {
  change('Bun', 2);
  change('Loaf', 1);
  change('Loaf', -1);
  expect([readOrder(), total(readOrder(), { Bun: 150, Loaf: 400 })]).to.deep.equal([{ Bun: 2 }, 300]);
});
