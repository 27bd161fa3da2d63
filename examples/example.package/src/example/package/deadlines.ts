import { element } from 'example/base/dom';
import './deadlines.css';
import { daysUntil, inWords } from './distance';

export interface Deadline {
  title: string;
  /** A date such as 2030-01-31. */
  due: string;
}

/** Shows the deadlines in `container`, soonest first, each with a box to tick it off. */
export function mount(container: Element, deadlines: Deadline[], today = new Date()): void {
  const status = element('p', { class: 'deadlines-status', role: 'status' });
  const rows = deadlines
    .map(({ title, due }) => ({ title, due, days: daysUntil(due, today) }))
    .sort((a, b) => a.days - b.days)
    .map(({ title, due, days }) => {
      const label = element('label', {}, element('input', { type: 'checkbox' }), title);
      return element(
        'li',
        { class: days < 0 ? 'overdue' : '' },
        label,
        element('time', { datetime: due }, inWords(days)),
      );
    });
  const list = element('ul', { class: 'deadlines' }, ...rows);
  const count = (): void => {
    status.textContent = `${list.querySelectorAll('input:not(:checked)').length} of ${rows.length} to do`;
  };
  list.addEventListener('change', count);
  count();
  container.replaceChildren(list, status);
}
