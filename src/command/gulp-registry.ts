import path from 'node:path';
import { registryScan, TASKS } from '../../tasks/index.js';
import { settingsWithProject } from '../catalog/native/project-settings.js';
import type { Options } from '../run/options.js';
import type { Task } from '../run/run.js';
import { readableError, usageError, WheelpackError } from '../support/messages/errors.js';
import { reserveStdout } from '../support/messages/log.js';
import { helpOf, parseFlags, usageOf, type CommandLine, type HostFlags } from './flags.js';
import { flagsOf } from './help.js';
import { Suite } from './suite.js';

export interface WheelpackOptions extends Options {
  /** Put before each task's name, so that several suites and your own tasks can share a gulpfile. */
  readonly prefix?: string;
}

type TaskFunction = (...args: unknown[]) => unknown;

const flag = (short?: string): HostFlags[string] => ({ type: 'boolean', ...(short && { short }) });
const valued = (short?: string): HostFlags[string] => ({ type: 'string', ...(short && { short }) });
// prettier-ignore
const GULP_FLAGS: HostFlags = {
  help: flag('h'), version: flag('v'), tasks: flag('T'), silent: flag('S'), 'log-level': flag('L'), gulpfile: valued('f'),
  cwd: valued(), preload: valued(), 'tasks-simple': flag(), 'tasks-json': flag(), 'tasks-depth': valued(), depth: valued(),
  'compact-tasks': flag(), 'sort-tasks': flag(), color: flag(), 'no-color': flag(), continue: flag(), series: flag(),
};

/** Flags are ours to read only when gulp's command started this process. */
function gulpCommandLine(): CommandLine | undefined {
  return /^gulp(\.[cm]?js)?$/.test(path.basename(process.argv[1] ?? ''))
    ? parseFlags(process.argv.slice(2), GULP_FLAGS)
    : undefined;
}

/** The task suite, as a gulp registry: `gulp.registry(new Wheelpack({ packages: ['example.package'] }))`. */
export class Wheelpack {
  readonly #options: Options;
  readonly #prefix: string;
  readonly #commandLine = gulpCommandLine();
  readonly #tasks = new Map<string, TaskFunction>();
  #isTask: (name: string) => boolean = () => false;
  #suite: Suite | undefined;

  constructor({ prefix = '', ...options }: WheelpackOptions = {}) {
    this.#options = options;
    this.#prefix = prefix;
    const { json, view } = this.#commandLine?.options ?? {};
    if ((json ?? view) && this.#onlyOurTasks()) reserveStdout();
  }

  init(gulp: { task(name: string, task?: () => Promise<void>): unknown }): void {
    this.#isTask = (name) => gulp.task(name) !== undefined;
    for (const [name, task] of this.#named()) {
      const flags = Object.fromEntries(flagsOf(task).map((option) => [usageOf(option), helpOf(option)]));
      const description = name === 'default' ? 'The same as package' : task.description;
      gulp.task(
        name,
        Object.assign(() => this.#perform(name, task), { description, flags: name === 'default' ? {} : flags }),
      );
    }
  }

  get<T>(name: string): T {
    return this.#tasks.get(name) as T;
  }

  set<T>(name: string, task: T): T {
    this.#tasks.set(name, task as TaskFunction);
    return task;
  }

  tasks(): Record<string, TaskFunction> {
    return Object.fromEntries(this.#tasks);
  }

  #named(): [string, Task][] {
    const named = TASKS.map((task): [string, Task] => [this.#prefix + task.name, task]);
    return [
      ...named,
      ...named.filter(([name]) => name === 'package').map(([, task]): [string, Task] => ['default', task]),
    ];
  }

  /** Where a task of the user's was asked for, a flag that we do not know may be that task's. */
  #onlyOurTasks(): boolean {
    const ours = (word: string): boolean => TASKS.some(({ name }) => word === this.#prefix + name);
    const [first] = this.#commandLine?.words ?? [];
    return first === undefined
      ? this.#prefix === ''
      : ours(first) && !this.#commandLine?.words.some((word) => !ours(word) && this.#isTask(word));
  }

  async #perform(name: string, task: Task): Promise<void> {
    const { options: flags = {}, words = [], problems = [] } = this.#commandLine ?? {};
    try {
      if (
        name === 'default' &&
        words.length > 0 &&
        !words.includes('default') &&
        words.every((word) => TASKS.some((known) => known.name === word))
      ) {
        throw usageError(
          `gulp took "${words[0]}" for the value of the flag before it.`,
          'Put the task first and its flags after it.',
        );
      }
      const mine =
        this.#onlyOurTasks() && (words.length > 0 || name === 'default')
          ? problems
          : problems.filter(({ message }) => !message.startsWith('Unknown flag'));
      if (mine.length > 0) throw new WheelpackError('usage', mine);
      this.#suite ??= new Suite(() => settingsWithProject(this.#options, flags), registryScan);
      await this.#suite.perform(task, !words.includes(name) || words.at(-1) === name);
    } catch (error) {
      if (flags.debug ?? this.#options.debug ?? process.env.WHEELPACK_DEBUG) console.error(error);
      throw readableError(error);
    }
  }
}
