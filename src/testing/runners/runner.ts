import type { Settings } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import type { TestEvent, TestPlan } from '../../runtime/testing/protocol.js';

/** The scripts that plans name. */
export type Scripts = ReadonlyMap<string, Buffer>;

/** Takes the events of one stream of tests, in order. Streams that run at once have different lanes. */
export type Listener = (event: TestEvent, lane: { readonly id: string; readonly browser?: string }) => void;

export interface Work {
  readonly plans: readonly TestPlan[];
  readonly scripts: Scripts;
  readonly nodeModules: readonly string[];
  /** Says that the results are no longer wanted. */
  readonly signal?: AbortSignal;
}

/** A place to run tests. It resolves once they have run, whatever their results, and leaves no process behind. */
export type Runner<What = Work> = (work: What, listener: Listener, context: Context) => Promise<void>;

export function isUnderCi(): boolean {
  return !['', 'false', '0'].includes(process.env.CI ?? '');
}

export function wantsBrowser({ browser, webdriver }: Settings): boolean {
  return browser.length > 0 || webdriver !== undefined;
}
