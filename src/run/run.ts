import type { Log } from '../support/messages/log.js';
import type { Memory } from '../support/values/cross-run-memory.js';
import { claimBuildFolder, type Claim } from './build-folder.js';
import type { OptionName, Settings } from './options.js';
import type { Context } from './step-context.js';

/** A piece of work that a run does at most once. */
export interface Step<T = unknown> {
  run(run: Run): Promise<T>;
}

/** A step that users can ask for by name. */
export interface Task<T = unknown> extends Step<T> {
  readonly name: string;
  readonly description: string;
  /** Its own flags. It also takes those of the tasks that it `follows`. */
  readonly flags: readonly OptionName[];
  readonly follows?: readonly Task[];
  readonly example: string;
  /** The option that words after its name fill, under the `wheelpack` command. */
  readonly operand?: OptionName;
  /** It goes on until the user quits, so other tasks must not wait for it. */
  readonly endless?: boolean;
  /** Throws if the result will do for a later step, but not for one who asked for it by name. */
  confirm?(result: T): void;
  /** What to print when it is asked for by name. */
  show?(result: T, run: Run): string | undefined | Promise<string | undefined>;
  /** What to print with `--json`. */
  document?(result: T, run: Run): object | Promise<object>;
}

/** Puts something in the build folder away, and gives the function that brings it back. */
type Tidier = () => () => void;

/** One pass through the cascade, in which each step happens once. */
export class Run implements Context {
  private readonly steps = new Map<Step, Promise<unknown>>();
  private claim: Promise<Claim> | undefined;
  private token: string | undefined;
  private readonly tidiers: Tidier[] = [];
  private untidiers: (() => void)[] = [];

  constructor(
    readonly settings: Settings,
    readonly log: Log,
    readonly memory: Memory,
    /** The settings as they would be for a run that starts now. */
    readonly readSettings: () => Settings = () => settings,
  ) {}

  need<T>(step: Step<T>): Promise<T> {
    if (!this.steps.has(step)) {
      this.steps.set(
        step,
        Promise.resolve().then(() => step.run(this)),
      );
    }
    return this.steps.get(step) as Promise<T>;
  }

  /** Gives a step its result, which is known already. */
  provide<T>(step: Step<T>, result: T): void {
    this.steps.set(step, Promise.resolve(result));
  }

  has(step: Step): boolean {
    return this.steps.has(step);
  }

  /** Takes the build folder until `release`. False if someone else has used it since this run last did. */
  async claimBuildFolder(): Promise<boolean> {
    const { token, previousToken } = await (this.claim ??= claimBuildFolder(this));
    const undisturbed = [undefined, token, previousToken].includes(this.token);
    this.token = token;
    for (const bringBack of this.untidiers.splice(0)) if (undisturbed) bringBack();
    return undisturbed;
  }

  /** For what should be in the build folder only while this run holds it. */
  onRelease(tidy: Tidier): void {
    this.tidiers.push(tidy);
  }

  get hasUsedBuildFolder(): boolean {
    return this.token !== undefined;
  }

  /** Lets go of the build folder, once no step is at work in it. */
  async release(except?: Step): Promise<void> {
    await Promise.allSettled([...this.steps].filter(([step]) => step !== except).map(([, result]) => result));
    const { claim } = this;
    this.claim = undefined;
    const held = await claim?.catch(() => undefined);
    if (!held) return;
    try {
      this.untidiers = this.tidiers.map((tidy) => tidy());
    } finally {
      held.release();
    }
  }
}
