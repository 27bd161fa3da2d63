import { stripVTControlCharacters } from 'node:util';
import { fullTitle, type TestResult } from '../../runtime/testing/protocol.js';
import { totalsOf } from '../../runtime/testing/totals.js';
import { groupBy } from '../../support/values/collections.js';

const ENTITIES = new Map([['<', '&lt;'], ['>', '&gt;'], ['&', '&amp;'], ['"', '&quot;']]); // prettier-ignore

/** XML 1.0 has no way at all to write most control characters. Its parsers make `\n` of a plain `\r`. */
export function escapeMarkup(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"\r]/g, (sign) => ENTITIES.get(sign) ?? '&#13;');
}

/** In an attribute they make a space of a plain tab or line end too. */
function attribute(text: string): string {
  return escapeMarkup(text).replace(/[\t\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function counts(results: readonly TestResult[]): string {
  const { failed, skipped } = totalsOf(results);
  const seconds = results.reduce((sum, { duration }) => sum + duration, 0) / 1000;
  return `tests="${results.length}" failures="${failed}" errors="0" skipped="${skipped}" time="${seconds}"`;
}

function testCase(result: TestResult): string {
  const { file, state, duration, error } = result;
  const start = `    <testcase classname="${attribute(file)}" name="${attribute(fullTitle(result))}" time="${duration / 1000}"`;
  if (state === 'passed') return `${start}/>`;
  const inner = error
    ? `<failure message="${attribute(error.message)}">${escapeMarkup(error.stack ?? '')}</failure>`
    : '<skipped/>';
  return `${start}>${inner}</testcase>`;
}

export function junitReport(results: readonly TestResult[]): string {
  const suites = [...groupBy(results, ({ file }) => file)].flatMap(([file, own]) => [
    `  <testsuite name="${attribute(file || 'wheelpack')}" ${counts(own)}>`,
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
