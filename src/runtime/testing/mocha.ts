import type { Runnable, Runner, Suite } from 'mocha';
import { describeError, failureOf } from './failures.js';
import { globals, settle, type Framework } from './framework.js';
import { isRepeatedDone, spareSkippedTest } from './legacy.js';
import type { Emit, TestPlan, TestResult } from './protocol.js';

type Describe = ((title: string, body?: (this: Suite) => void) => Suite) & Record<string, unknown>;

function countOnly(suite: Suite): number {
  const { _onlyTests: tests, _onlySuites: suites } = suite as unknown as Record<string, unknown[]>;
  return suite.suites.reduce((sum, inner) => sum + countOnly(inner), (tests?.length ?? 0) + (suites?.length ?? 0));
}

/** Works with the mocha of gulp-mocha and with the one that a browser loads. */
export class MochaFramework implements Framework {
  private readonly root: Suite;
  private readonly files = new Map<Suite | Runnable, string>();
  private readonly broken: unknown[] = [];
  private readonly rejected = new WeakSet<Promise<unknown>>();
  private focused = 0;
  private running: Runnable | undefined;

  constructor(
    private readonly plan: TestPlan,
    private readonly emit: Emit,
  ) {
    const describe = globals.describe as unknown as Describe;
    this.root = describe('', () => undefined).parent as Suite;
    this.root.suites.pop();
    this.root.timeout(plan.timeout);
    this.root.bail(plan.bail);
    this.root.afterAll('after all tests', settle);
    // Old tests call `mocha.setup('bdd')`, which would undo the next line.
    globals.mocha = Object.assign(globals.mocha ?? {}, { setup: () => undefined });
    globals.describe = globals.context = Object.assign(
      this.guarded(describe),
      describe,
    ) as unknown as typeof globals.describe;
  }

  /** A body that throws would leave mocha inside that suite, and the next file's tests with it. */
  private guarded(describe: Describe): (title: string, body?: (this: Suite) => void) => Suite {
    const { broken } = this;
    return (title, body) =>
      describe(
        title,
        body &&
          function () {
            try {
              body.call(this);
            } catch (error) {
              broken.push(error);
            }
          },
      );
  }

  claim(file: string): boolean {
    const { root } = this;
    for (const item of [...root.suites, ...root.tests]) if (!this.files.has(item)) this.files.set(item, file);
    for (const error of this.broken.splice(0)) {
      this.emit({ type: 'result', result: failureOf(file, 'does not load', error) });
    }
    const before = this.focused;
    this.focused = countOnly(root);
    return this.focused > before;
  }

  currentFile(): string | undefined {
    return this.fileOf(this.running) ?? this.fileOf(this.running?.ctx?.currentTest);
  }

  /** Gives the running test or hook back time that was not its own. */
  excuse(milliseconds: number): void {
    const limit = this.running?.timeout();
    if (limit) this.running?.timeout(limit + milliseconds);
  }

  /** mocha lets a rejection that nobody handled pass. So did calmjs. */
  reportRejection(promise: Promise<unknown>, reason: unknown): void {
    if (this.plan.legacy || this.rejected.has(promise)) return;
    this.rejected.add(promise);
    this.emit({ type: 'result', result: failureOf(this.currentFile() ?? '', 'leaves no rejection unhandled', reason) });
  }

  private fileOf(item: Suite | Runnable | undefined): string | undefined {
    return item && (this.files.get(item) ?? this.fileOf(item.parent));
  }

  /** Call from a reporter, before the run starts. */
  observe(runner: Runner): Promise<void> {
    const report = (test: Runnable, state: TestResult['state'], error?: unknown): void => {
      const file = this.fileOf(test) ?? this.fileOf(test.ctx?.currentTest) ?? '';
      const suites = test.parent?.titlePath() ?? [];
      this.emit({
        type: 'result',
        result: {
          file,
          suites,
          title: test.title,
          state,
          duration: test.duration ?? 0,
          error: state === 'failed' ? describeError(error) : undefined,
        },
      });
    };
    if (this.plan.grep !== undefined) runner.grep(new RegExp(this.plan.grep), false);
    if (this.plan.mode === 'list') (runner as unknown as { _opts: { dryRun?: boolean } })._opts.dryRun = true;
    const follow = (runnable: Runnable): void => void (this.running = runnable);
    runner
      .on('test', follow)
      .on('hook', follow)
      .on('hook end', (hook) => follow(hook.ctx?.currentTest ?? hook));
    if (this.plan.legacy) runner.on('hook', spareSkippedTest);
    runner.on('pass', (test) => report(test, 'passed'));
    runner.on('pending', (test) => report(test, 'skipped'));
    const failed = new Set<Runnable>();
    runner.on('fail', (test, error) => {
      // An error in a listener fails a test at once, and its own end then counts as a second.
      if (isRepeatedDone(error) && failed.has(test)) return;
      failed.add(test);
      if (this.plan.legacy && isRepeatedDone(error)) {
        this.emit({ type: 'output', text: `warning: "${test.title}" called done() more than once.\n` });
      } else report(test, 'failed', error);
    });
    return new Promise((resolve) => runner.once('end', resolve));
  }
}
