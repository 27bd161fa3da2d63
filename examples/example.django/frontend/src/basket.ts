import { show } from './list';
import { change, readOrder } from './order';

show(() =>
  Object.entries(readOrder()).map(([item, count]) => ({
    text: `${count} × ${item}`,
    button: 'Remove one',
    act: () => change(item, -1),
  })),
);

// Under `wheelpack serve`, an edit draws the list again and leaves the rest of the page as it is.
import.meta.hot?.accept();
