import type { TestResult } from './protocol.js';

export interface Totals {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

export function totalsOf(results: readonly TestResult[]): Totals {
  const total = (state: TestResult['state']): number => results.filter((result) => result.state === state).length;
  return { passed: total('passed'), failed: total('failed'), skipped: total('skipped') };
}

/** The line that closes every test run. */
export function summaryOf({ passed, failed, skipped }: Totals): string {
  return `${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;
}
