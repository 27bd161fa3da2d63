import { describeError, failureOf } from './failures.js';
import { globals, settle, type Framework } from './framework.js';
import type { Emit, TestError, TestPlan } from './protocol.js';

/** As much of jasmine-core as we use. */
interface Item {
  readonly id: string;
  readonly description: string;
  readonly children?: readonly Item[];
  getFullName(): string;
}
interface Outcome {
  readonly id: string;
  readonly description: string;
  readonly status: string;
  readonly duration?: number;
  readonly failedExpectations: readonly { message: string; stack?: string }[];
}
interface Env {
  configure(options: object): void;
  topSuite(): Item;
  addReporter(reporter: object): void;
  execute(): Promise<unknown>;
}
interface Jasmine {
  DEFAULT_TIMEOUT_INTERVAL: number;
  getEnv(): Env;
}

export class JasmineFramework implements Framework {
  private readonly env: Env;
  private readonly known = new Map<string, { file: string; suites: string[] }>();
  private readonly wanted = new Set<string>();
  private focused = false;
  private running = '';

  constructor(
    private readonly plan: TestPlan,
    private readonly emit: Emit,
  ) {
    const jasmine = globals.jasmine as Jasmine;
    // To mocha 0 means no limit, which jasmine has no word for.
    jasmine.DEFAULT_TIMEOUT_INTERVAL = plan.timeout || 2 ** 31 - 1;
    this.env = jasmine.getEnv();
    const grep = new RegExp(plan.grep ?? '');
    this.env.configure({
      random: false,
      stopOnSpecFailure: plan.bail,

      specFilter: (spec: Item) => {
        if (grep.test(spec.getFullName())) this.wanted.add(spec.id);
        return this.wanted.has(spec.id) && plan.mode !== 'list';
      },
    });
    (globals.afterAll as (hook: () => Promise<void>) => void)(settle);
    for (const name of ['fit', 'fdescribe']) {
      const original = globals[name] as (...args: unknown[]) => unknown;
      globals[name] = (...args: unknown[]): unknown => ((this.focused = true), original(...args));
    }
  }

  claim(file: string): boolean {
    const visit = (item: Item, suites: string[]): void => {
      if (this.known.has(item.id)) return;
      this.known.set(item.id, { file, suites });
      for (const child of item.children ?? []) visit(child, [...suites, item.description]);
    };
    for (const item of this.env.topSuite().children ?? []) visit(item, []);
    const { focused } = this;
    this.focused = false;
    return focused;
  }

  currentFile(): string | undefined {
    return this.known.get(this.running)?.file;
  }

  async run(): Promise<void> {
    const errorOf = ({ failedExpectations: failures }: Outcome): TestError | undefined =>
      failures[0] &&
      describeError({ message: failures.map(({ message }) => message).join('\n'), stack: failures[0].stack });
    const outsideSpecs = (outcome: Outcome): void => {
      const error = errorOf(outcome);
      if (error) {
        this.emit({
          type: 'result',
          result: failureOf(this.known.get(outcome.id)?.file ?? '', outcome.description ?? 'outside any test', error),
        });
      }
    };
    const started = ({ id }: Outcome): void => void (this.running = id);
    this.env.addReporter({
      suiteStarted: started,
      specStarted: started,
      specDone: (outcome: Outcome) => {
        const { id, description: title, status, duration = 0 } = outcome;
        if (status === 'excluded' && !(this.plan.mode && this.wanted.has(id))) return;
        const state = status === 'passed' || status === 'failed' ? status : 'skipped';
        this.emit({
          type: 'result',
          result: { file: '', suites: [], ...this.known.get(id), title, state, duration, error: errorOf(outcome) },
        });
      },
      suiteDone: outsideSpecs,
      jasmineDone: outsideSpecs,
    });
    await this.env.execute();
  }
}
