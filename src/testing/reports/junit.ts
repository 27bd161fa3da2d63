import { stripVTControlCharacters } from 'node:util';
import { fullTitle, type TestResult } from '../../runtime/testing/protocol.js';
import { totalsOf } from '../../runtime/testing/totals.js';
import { groupBy } from '../../support/collections.js';

/** XML 1.0 has no way at all to write most control characters. */
function escape(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"]/g, (sign) => ({ '<': '&lt;', '>': '&gt;', '&': '&amp;' })[sign] ?? '&quot;');
}

function counts(results: readonly TestResult[]): string {
  const { failed, skipped } = totalsOf(results);
  const seconds = results.reduce((sum, { duration }) => sum + duration, 0) / 1000;
  return `tests="${results.length}" failures="${failed}" errors="0" skipped="${skipped}" time="${seconds}"`;
}

function testCase(result: TestResult): string {
  const { file, state, duration, error } = result;
  const start = `    <testcase classname="${escape(file)}" name="${escape(fullTitle(result))}" time="${duration / 1000}"`;
  if (state === 'passed') return `${start}/>`;
  const inner = error
    ? `<failure message="${escape(error.message)}">${escape(error.stack ?? '')}</failure>`
    : '<skipped/>';
  return `${start}>${inner}</testcase>`;
}

export function junitReport(results: readonly TestResult[]): string {
  const suites = [...groupBy(results, ({ file }) => file)].flatMap(([file, own]) => [
    `  <testsuite name="${escape(file || 'wheelpack')}" ${counts(own)}>`,
    ...own.map(testCase),
    '  </testsuite>',
  ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts(results)}>`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n');
}
