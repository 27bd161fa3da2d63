/** How many of each item. */
export type Order = Record<string, number>;

export const prices = (): Record<string, number> => JSON.parse(document.getElementById('prices')?.textContent ?? '{}');
export const money = (cents: number): string => `€${(cents / 100).toFixed(2)}`;
export const readOrder = (): Order => JSON.parse(localStorage.getItem('order') ?? '{}');

export function change(item: string, by: number): void {
  const order = readOrder();
  order[item] = (order[item] ?? 0) + by;
  if (order[item] <= 0) delete order[item];
  localStorage.setItem('order', JSON.stringify(order));
}

export function total(order: Order, cents: Record<string, number>): number {
  return Object.entries(order).reduce((sum, [item, count]) => sum + count * (cents[item] ?? 0), 0);
}
