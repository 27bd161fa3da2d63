// The adapter that karma's page loads.
import './browser.js';
import type { RunPlan } from './browser.js';
import { runInFrame } from './frame.js';
import { globals } from './framework.js';
import type { Emit, TestPlan } from './protocol.js';

interface Karma {
  start(): void;
  readonly config: { readonly wheelpack: { readonly base: string; readonly plans: readonly TestPlan[] } };
  info(message: object): void;
  result(result: object): void;
  complete(): void;
}

const karma = globals.__karma__ as Karma;

karma.start = async () => {
  const { base, plans } = karma.config.wheelpack;
  // karma's own handler would end the run at the first uncaught error, which the framework can pin on a test.
  onerror = null;
  let failed = false;
  const emit: Emit = (event) => {
    karma.info({ wheelpack: JSON.stringify(event) });
    if (event.type !== 'result') return;
    // For reporters that the "karma" option adds.
    const { suites, title, state, duration, error } = event.result;
    failed ||= state === 'failed';
    karma.result({
      suite: suites,
      description: title,
      success: state !== 'failed',
      skipped: state === 'skipped',
      time: duration,
      log: error ? [error.stack ?? error.message] : [],
    });
  };
  karma.info({ total: 0 });
  for (const plan of plans) {
    if (failed && plan.bail) emit({ type: 'end' });
    else if (plans.length === 1) await (globals.__wheelpack_run__ as RunPlan)(plan, base, emit);
    else (await runInFrame(plan, base, emit, document.body)).remove();
  }
  karma.complete();
};
