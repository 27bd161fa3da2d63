import { money, prices, readOrder, total } from './order';

export interface Row {
  text: string;
  button: string;
  act(): void;
}

/** Draws the rows and the total, and again after each click. */
export function show(rows: () => Row[]): void {
  const items = rows().map(({ text, button, act }) => {
    const item = Object.assign(document.createElement('li'), { textContent: text });
    const onclick = (): void => (act(), show(rows));
    item.append(Object.assign(document.createElement('button'), { textContent: button, onclick }));
    return item;
  });
  document.querySelector('ul')?.replaceChildren(...items);
  document.querySelector('[role=status]')?.replaceChildren(`Total: ${money(total(readOrder(), prices()))}`);
}
