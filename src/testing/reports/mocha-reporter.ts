// Results may come from other processes and from browsers. They are replayed here, so any mocha reporter shows them.
import { createRequire } from 'node:module';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import Mocha from 'mocha';
import type { Settings } from '../../run/options.js';
import type { TestResult } from '../../runtime/testing/protocol.js';
import { usageError } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';

/** For a run that is not shown. No user can give this name. */
export const NO_REPORTER = '';

// On Windows, mocha colours these two even for a file or a pipe.
const { symbols, useColors } = Mocha.reporters.Base;
for (const name of useColors ? [] : (['ok', 'err'] as const)) symbols[name] = stripVTControlCharacters(symbols[name]);

function findReporter({ reporter: name, workingDir }: Settings): Mocha.ReporterConstructor {
  if (name === NO_REPORTER) return Mocha.reporters.Base;
  const builtIn = Mocha.reporters as unknown as Record<string, Mocha.ReporterConstructor>;
  const names = Object.keys(builtIn).filter((key) => key === key.toLowerCase() && !['base', 'html'].includes(key));
  const own = names.includes(name) && builtIn[name];
  if (own) return own;
  try {
    const loaded = createRequire(path.join(workingDir, 'package.json'))(name) as Mocha.ReporterConstructor & {
      default?: Mocha.ReporterConstructor;
    };
    return loaded.default ?? loaded;
  } catch {
    throw usageError(
      `Cannot load the reporter "${name}".`,
      didYouMean(name, names) ?? `Built in: ${names.join(', ')}.`,
    );
  }
}

export class Reporter {
  private readonly root = new Mocha.Suite('', new Mocha.Context());
  private readonly runner = new Mocha.Runner(this.root);
  private readonly Shown: Mocha.ReporterConstructor;
  private reporter: Mocha.reporters.Base | undefined;
  private readonly open: Mocha.Suite[] = [];
  private readonly stats: Mocha.Stats = { suites: 0, tests: 0, passes: 0, pending: 0, failures: 0, start: new Date() };

  constructor(settings: Settings) {
    this.root.root = true;
    this.runner.stats = this.stats;
    this.Shown = findReporter(settings);
  }

  /** Prints nothing before this. */
  start(): void {
    if (this.reporter) return;
    this.reporter = new this.Shown(this.runner, {});
    this.runner.emit('start');
    this.runner.emit('suite', this.root);
  }

  add({ file, suites, title, state, duration, error }: TestResult): void {
    const { runner, stats, open } = this;
    this.start();
    this.closeDownTo(open.findIndex((suite, depth) => suite.title !== suites[depth]));
    for (const name of suites.slice(open.length)) {
      open.push(Object.assign(Mocha.Suite.create(open.at(-1) ?? this.root, name), { file, root: false }));
      stats.suites++;
      runner.emit('suite', open.at(-1));
    }
    const test = new Mocha.Test(title, state === 'skipped' ? undefined : () => undefined);
    (open.at(-1) ?? this.root).addTest(
      Object.assign(test, { file, duration, state: state === 'skipped' ? 'pending' : state }),
    );
    runner.total = ++stats.tests;
    runner.emit('test', test);
    stats[({ passed: 'passes', failed: 'failures', skipped: 'pending' } as const)[state]]++;
    if (state === 'failed') runner.emit('fail', test, Object.assign(new Error(error?.message), error));
    else runner.emit(state === 'passed' ? 'pass' : 'pending', test);
    runner.emit('test end', test);
  }

  async end(): Promise<void> {
    const { reporter } = this;
    if (!reporter) return;
    this.closeDownTo(0);
    this.runner.emit('suite end', this.root);
    this.stats.end = new Date();
    this.stats.duration = Number(this.stats.end) - Number(this.stats.start);
    this.runner.emit('end');
    if (reporter.done) await new Promise((resolve) => reporter.done?.(this.stats.failures, resolve));
    // Some reporters end in mid-line.
    if (reporter instanceof Mocha.reporters.JSON) process.stdout.write('\n');
  }

  private closeDownTo(depth: number): void {
    for (const suite of depth < 0 ? [] : this.open.splice(depth).reverse()) this.runner.emit('suite end', suite);
  }
}
