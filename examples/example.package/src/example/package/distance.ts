import dayjs from 'dayjs';

/** Whole days from `today` until `due`. Negative once it has passed. */
export function daysUntil(due: string, today: Date): number {
  return dayjs(due).startOf('day').diff(dayjs(today).startOf('day'), 'day');
}

/** A number of days as people say it. */
export function inWords(days: number): string {
  if (days === 0) return 'today';
  if (days === 1) return 'tomorrow';
  return days > 0 ? `in ${days} days` : `${-days} ${days === -1 ? 'day' : 'days'} overdue`;
}
