import { show } from './list';
import { change, readOrder } from './order';

show(() =>
  Object.entries(readOrder()).map(([item, count]) => ({
    text: `${count} × ${item}`,
    button: 'Remove one',
    act: () => change(item, -1),
  })),
);
