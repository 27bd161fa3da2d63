// Tests written for calmjs met mocha 3 and RequireJS 2.1. This gives today's versions the behaviour that has gone since.
import type { Hook } from 'mocha';

/** `afterEach` did not run for a test that `beforeEach` had skipped, so it may undo what was never set up. */
export function spareSkippedTest(hook: Hook): void {
  const { fn, ctx, title, parent } = hook;
  if (
    !title.startsWith('"after each"') ||
    parent?.root ||
    !ctx?.currentTest?.pending ||
    ctx.currentTest.duration !== undefined
  ) {
    return;
  }
  hook.fn = (done?: () => void): void => {
    hook.fn = fn;
    done?.();
  };
}

/** RequireJS looked up `setTimeout` on each use, so fake timers could drive it. */
export function makeRequireJsLegacy(requirejs: unknown): void {
  const loader = requirejs as { nextTick: unknown; s: { contexts: { _: { nextTick: unknown } } } };
  loader.nextTick = loader.s.contexts._.nextTick = (work: () => void): unknown => setTimeout(work, 4);
}

/** A second `done()` with no error came after the result had been sent, so it failed nothing. */
export function isRepeatedDone(error: unknown): boolean {
  const { code, value } = (error ?? {}) as { code?: string; value?: unknown };
  return code === 'ERR_MOCHA_MULTIPLE_DONE' && !value;
}
