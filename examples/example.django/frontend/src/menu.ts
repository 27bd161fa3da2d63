import { show } from './list';
import { change, money, prices } from './order';

show(() =>
  Object.entries(prices()).map(([item, cents]) => ({
    text: `${item}, ${money(cents)}`,
    button: 'Add',
    act: () => change(item, 1),
  })),
);
