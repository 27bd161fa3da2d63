import { diffLines } from 'diff';
import { fullTitle, type TestError, type TestResult } from '../testing/protocol.js';
import { summaryOf, totalsOf } from '../testing/totals.js';
import { element } from './dom.js';
import type { TestFile } from './messages.js';

const MARKS = { passed: '✓', failed: '✗', skipped: '–' };

export interface ResultsView {
  readonly files: readonly TestFile[];
  readonly results: ReadonlyMap<string, readonly TestResult[]>;
  readonly filter: string;
  /** The files that the user has opened or closed. */
  readonly toggled: Map<string, boolean>;
}

function failuresFirst<T>(items: readonly T[], resultsOf: (item: T) => readonly TestResult[]): T[] {
  const failed = (item: T): number => Number(totalsOf(resultsOf(item)).failed > 0);
  return [...items].sort((a, b) => failed(b) - failed(a));
}

function difference({ actual, expected }: TestError): HTMLElement | undefined {
  if (actual === undefined || expected === undefined || actual === expected) return undefined;
  const parts = diffLines(`${actual}\n`, `${expected}\n`).map(({ added, removed, value }) =>
    element(
      added ? 'ins' : removed ? 'del' : 'span',
      {},
      value.replace(/^(?=[^])/gm, added ? '+ ' : removed ? '− ' : '  '),
    ),
  );
  return element('pre', { class: 'diff' }, element('small', {}, '− actual   + expected\n'), ...parts);
}

function testRow(result: TestResult): HTMLElement {
  const { file, state, duration, error } = result;
  const title = fullTitle(result);
  const href = `?${new URLSearchParams({ file, test: title })}`;
  return element(
    'li',
    { class: `test ${state}` },
    element('span', { class: 'mark', role: 'img', 'aria-label': state }, MARKS[state]),
    element(
      'a',
      { href, title: 'Run this test alone', 'data-key': href },
      element('span', { class: 'suite' }, result.suites.map((suite) => `${suite} › `).join('')),
      result.title,
    ),
    element('span', { class: 'quiet' }, duration >= 1 ? `${Math.round(duration)} ms` : ''),
    error && element('div', { class: 'failure' }, element('pre', {}, error.stack ?? error.message), difference(error)),
  );
}

export function renderResults({ files, results, filter, toggled }: ResultsView): HTMLElement[] {
  const matching = ({ id, place }: TestFile): TestResult[] =>
    (results.get(id) ?? []).filter((result) =>
      `${place} ${fullTitle(result)}`.toLowerCase().includes(filter.toLowerCase()),
    );
  const shown = files.filter((file) => matching(file).length > 0);
  const fileSection = (file: TestFile): HTMLElement => {
    const own = matching(file);
    const totals = totalsOf(own);
    const heading = element(
      'summary',
      { 'data-key': file.id },
      element('span', { class: 'name' }, file.place),
      element('span', { class: totals.failed ? 'failed' : 'quiet' }, summaryOf(totals)),
    );
    const details = element(
      'details',
      { class: 'file' },
      heading,
      element('ul', {}, ...failuresFirst(own, (one) => [one]).map(testRow)),
    );
    details.open = toggled.get(file.id) ?? (totals.failed > 0 || filter !== '' || shown.length <= 10);
    heading.addEventListener('click', () => toggled.set(file.id, !details.open));
    return details;
  };
  const filesOf = (name: string): TestFile[] => shown.filter((file) => file.package === name);
  return failuresFirst([...new Set(shown.map((file) => file.package))], (name) => filesOf(name).flatMap(matching)).map(
    (name) =>
      element('section', {}, element('h2', {}, name), ...failuresFirst(filesOf(name), matching).map(fileSection)),
  );
}
