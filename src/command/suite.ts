import { allContents, declarationsOf } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import { scanCatalog } from '../catalog/scan.js';
import type { Settings } from '../run/options.js';
import { Run, type Step, type Task } from '../run/run.js';
import { readableError } from '../support/messages/errors.js';
import { Log } from '../support/messages/log.js';
import { Memory } from '../support/values/cross-run-memory.js';
import { fingerprint } from '../support/values/hash.js';

/**
 * Runs tasks for one set of options. Tasks that follow each other share a run, so each step happens once.
 * A new run starts when a task is asked for again, as under `gulp.watch`, or when the inputs have changed.
 */
export class Suite {
  private readonly memory = new Memory();
  private current: { run: Run; asked: Set<Task>; spoiled: boolean } | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  /** `readSettings` is asked before each run, since the project's own may change. `scan` gives the catalog. */
  constructor(
    private readonly readSettings: () => Settings,
    private readonly scan: Step<Catalog>,
  ) {}

  /** `last` says that no task follows, so this one's document is the one that `--json` prints. */
  perform(task: Task, last: boolean): Promise<void> {
    if (task.endless) {
      return this.newRun()
        .need(task)
        .then(() => undefined);
    }
    // Tasks that gulp runs in parallel take turns, since they work in one build folder.
    const result = this.queue.then(() => this.performNow(task, last));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private newRun(): Run {
    const settings = this.readSettings();
    return new Run(settings, new Log(settings.quiet), this.memory, this.readSettings);
  }

  private async performNow(task: Task, last: boolean): Promise<void> {
    if (!this.current || !(await this.canContinue(this.current, task))) {
      await this.current?.run.release();
      this.current = { run: this.newRun(), asked: new Set(), spoiled: false };
    }
    const { current } = this;
    const { run } = current;
    const { json } = run.settings;
    current.asked.add(task);
    try {
      const result = await run.need(task);
      task.confirm?.(result);
      const text = json ? undefined : await task.show?.(result, run);
      if (text !== undefined) run.log.print(text);
      if (json && last) run.log.document((await task.document?.(result, run)) ?? { ok: true });
    } catch (error) {
      current.spoiled = true;
      const { code, problems, details } = readableError(error);
      if (json) run.log.document({ ok: false, ...details, code, problems });
      throw error;
    } finally {
      await run.release();
    }
  }

  private async canContinue({ run, asked, spoiled }: NonNullable<Suite['current']>, task: Task): Promise<boolean> {
    if (spoiled || asked.has(task) || !run.has(this.scan)) return false;
    const identify = (catalog: Catalog): string => fingerprint([...declarationsOf(catalog), ...allContents(catalog)]);
    try {
      const same = identify(await run.need(this.scan)) === identify(await scanCatalog(run));
      return same && (!run.hasUsedBuildFolder || (await run.claimBuildFolder()));
    } catch {
      // A new run will come across the same fault, and report it.
      return false;
    }
  }
}
