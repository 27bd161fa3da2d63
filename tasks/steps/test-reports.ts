// What every task that tests owes to the reports, whether or not a test then runs.
import type { Settings } from '../../src/run/options.js';
import type { Run, Step } from '../../src/run/run.js';
import { WheelpackError } from '../../src/support/messages/errors.js';
import { clearTestReports } from './on-demand.js';

/** A declared `test = false` takes the tests out of other tasks, not out of this one. */
export function forbidsTests({ test, given }: Settings): boolean {
  return !test && given.has('test');
}

/** For a run in which no test ran. It meets no threshold, unless the user has turned that check off. */
export function noteUnmeasured({ settings, log }: Run): void {
  if (!settings.coverage) return;
  const message = 'No coverage was measured, since no test was run.';
  if (settings.coverThreshold === undefined || forbidsTests(settings) || settings.ignoreErrors) {
    return log.warn({ message });
  }
  throw new WheelpackError('test', {
    message,
    hint: `${settings.test ? 'Add a test' : 'Pass --test, since the declaration turns the tests off'}, or leave --cover-threshold out.`,
  });
}

/** Comes first in every task that tests. */
export const clearReports: Step<void> = {
  async run({ settings }) {
    if (forbidsTests(settings) || (settings.junit === undefined && !settings.coverage)) return;
    await clearTestReports(settings);
  },
};
