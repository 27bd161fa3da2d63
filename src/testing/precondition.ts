import { once } from '../support/lazy.js';

/** Work that must succeed for the tests to count. They run beside it, and nothing of theirs is shown until it has. */
export class Precondition {
  private readonly failure = new AbortController();
  private held: (() => void)[] | undefined;
  /** Tells that it has failed, so that the tests need not go on. */
  readonly signal = this.failure.signal;

  constructor(private readonly work?: () => Promise<unknown>) {
    this.held = work && [];
  }

  /** Starts the work unless it has begun, and fails as it does. */
  readonly met = once(async (): Promise<void> => {
    try {
      await this.work?.();
      const { held = [] } = this;
      this.held = undefined;
      for (const show of held) show();
    } catch (error) {
      this.failure.abort();
      throw error;
    }
  });

  /** Leaves a failure for `met` to report. */
  start(): void {
    this.met().catch(() => undefined);
  }

  whenMet(show: () => void): void {
    if (this.held) this.held.push(show);
    else show();
  }
}
