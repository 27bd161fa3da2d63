import { show } from './list';
import { change, money, prices } from './order';

show(() =>
  Object.entries(prices()).map(([item, cents]) => ({
    text: `${item}, ${money(cents)}`,
    button: 'Add',
    act: () => change(item, 1),
  })),
);

// Under `wheelpack serve`, an edit draws the list again and leaves the rest of the page as it is.
import.meta.hot?.accept();
