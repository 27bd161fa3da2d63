import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { contentsOf, declarationsOf, extraFiles, FileWentAway } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import { scanCatalog } from '../catalog/scan.js';
import { Run, type Step } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import { isWithin } from '../support/disk/files.js';
import { Reads } from '../support/disk/reads.js';
import { messageOf, readableError, type WheelpackError } from '../support/messages/errors.js';
import { Log } from '../support/messages/log.js';
import { collectGarbageIfGrown } from '../support/processes/garbage.js';
import { Memory } from '../support/values/cross-run-memory.js';
import { fingerprint } from '../support/values/hash.js';
import { FolderWatcher } from './changes.js';
import { foldersToWatch } from './watched-folders.js';

/** The steps that each round runs. */
export interface Cascade {
  readonly scan: Step<Catalog>;
  readonly transpile: Step<Inputs>;
  readonly build: Step<readonly Artifact[]>;
}

/** What has changed since the last round that got as far as its tests. */
export interface Change {
  /** Paths of files that were edited, added or removed. */
  readonly files: Set<string>;
  /** Files came or went, which a computed require may notice. */
  reshaped: boolean;
  /** A declaration or a setting changed, or this is the first round. */
  everything: boolean;
}

export interface Round {
  readonly inputs: Inputs;
  readonly change: Change;
  /** Lints and bundles. What does not ask for this gets it done afterwards. */
  build(): Promise<readonly Artifact[]>;
}

export interface Listener {
  /** Throwing leaves the change pending for the next round. */
  round(round: Round): Promise<void>;
  failed(error: WheelpackError): void;
  /** The round is over, and nothing is waiting. */
  idle?(catalog: Catalog, context: Context): void;
}

const noChange = (): Change => ({ files: new Set(), reshaped: false, everything: false });

/** Runs a round now and after each change, one at a time, and survives whatever a round throws. */
export class EditLoop {
  private context: Context;
  private readonly readSettings: Run['readSettings'];
  private readonly watcher: FolderWatcher;
  /** One for all rounds, so that a warning is given once. */
  private readonly quietLog = new Log(true);
  private catalog: Catalog | undefined;
  /** Of all rounds, since each compiles only the tests that it runs. */
  private readonly reads = new Reads();
  private contents = new Map<string, Buffer>();
  private declared = '';
  private scanError = '';
  private pending = noChange();
  private wanted: 'nothing' | 'look' | 'round' = 'nothing';
  private busy: Promise<void> | undefined;

  constructor(
    { settings, log, readSettings }: Run,
    private readonly cascade: Cascade,
    private readonly listener: Listener,
  ) {
    this.context = { settings, log, memory: new Memory(true) };
    this.readSettings = readSettings;
    const fallBack = (error: unknown): void =>
      log.warn({ message: `Cannot watch for changes (${messageOf(error)}), so polling instead.` });
    this.watcher = new FolderWatcher(() => this.request('look'), fallBack, settings.poll);
  }

  /** `look` starts a round only if something has changed. */
  request(what: 'look' | 'round', { everything = false } = {}): void {
    this.pending.everything ||= everything;
    if (this.wanted !== 'round') this.wanted = what;
    this.busy ??= this.work();
  }

  async stop(): Promise<void> {
    this.watcher.close();
    this.wanted = 'nothing';
    await this.busy;
    this.watcher.close();
    await this.context.memory.dispose();
  }

  private async work(): Promise<void> {
    while (this.wanted !== 'nothing') {
      const forced = this.wanted === 'round';
      this.wanted = 'nothing';
      try {
        if ((await this.look()) || forced) await this.roundUnlessOvertaken();
      } catch (error) {
        if (this.context.settings.debug) console.error(error);
        this.listener.failed(readableError(error));
      }
    }
    this.busy = undefined;
    if (this.catalog) this.listener.idle?.(this.catalog, this.context);
    setTimeout(() => this.busy ?? collectGarbageIfGrown(), 50).unref();
  }

  /** A round that fails while its inputs change starts again: its error may be of a state that never was. */
  private async roundUnlessOvertaken(): Promise<void> {
    for (;;) {
      try {
        return await this.round();
      } catch (error) {
        if (!(await this.look())) throw error;
      }
    }
  }

  /** Scans again, adds what differs to the pending change, and says whether anything did. */
  private async look(): Promise<boolean> {
    let blamed: string[] = [];
    try {
      this.context = { ...this.context, settings: this.readSettings() };
      const catalog = await scanCatalog(this.context);
      const contents = new Map(
        [...catalog.files, ...extraFiles(catalog)].map((file) => [
          file.generated ? file.id : file.path,
          contentsOf(file),
        ]),
      );
      const declared = fingerprint([
        this.context.settings,
        ...declarationsOf({ ...catalog, files: [], neighbours: [], overridden: [] }),
      ]);
      const changed = [...new Set([...contents.keys(), ...this.contents.keys()])].filter(
        (file) => !this.contents.get(file)?.equals(contents.get(file) ?? Buffer.from('\0')),
      );
      const everything = this.reads.refresh().length > 0 || declared !== this.declared || this.scanError !== '';
      for (const file of changed) this.pending.files.add(file);
      this.pending.reshaped ||= changed.some((file) => !contents.has(file) || !this.contents.has(file));
      this.pending.everything ||= everything;
      [this.catalog, this.contents, this.declared, this.scanError] = [catalog, contents, declared, ''];
      return everything || changed.length > 0;
    } catch (error) {
      // An edit came between listing the files and reading them.
      if (error instanceof FileWentAway) return this.look();
      const { message, problems } = readableError(error);
      blamed = problems.flatMap(({ file }) => file ?? []);
      if (message === this.scanError) return false;
      this.scanError = message;
      throw error;
    } finally {
      this.follow(blamed);
    }
  }

  /** What happened in a new folder before it was watched is found by looking once more. */
  private follow(blamed: readonly string[] = []): void {
    const watched = foldersToWatch(this.catalog, this.reads, blamed, this.context.settings);
    if (this.watcher.follow(watched) && this.wanted === 'nothing') this.wanted = 'look';
  }

  private async round(): Promise<void> {
    const { catalog, cascade, context } = this;
    if (!catalog || this.scanError) return;
    const run = new Run(context.settings, this.quietLog, context.memory);
    run.provide(cascade.scan, catalog);
    const change = this.pending;
    this.pending = noChange();
    try {
      const build = (): Promise<readonly Artifact[]> => run.need(cascade.build);
      await this.listener.round({ inputs: await run.need(cascade.transpile), change, build });
      await build();
    } catch (error) {
      this.pending = { ...change, everything: change.everything || this.pending.everything };
      throw error;
    } finally {
      this.reads.restore(catalog.reads.entries().filter(([file]) => !isWithin(file, context.settings.buildDir)));
      this.follow();
      await run.release();
    }
  }
}

/** Resolves when the user quits. On a terminal, `keys` act until then. */
export function untilQuit(keys: Readonly<Record<string, () => void>>): Promise<void> {
  const { stdin } = process;
  // karma takes these signals for itself while it runs, and would leave us watching.
  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const) {
    process.once(signal, () => process.exit(status));
  }
  return new Promise((resolve) => {
    if (!stdin.isTTY) return;
    const onKey = (key: string): void => {
      if (key === '\x03') process.exit(130);
      if (key !== 'q' && key !== '\x04') return Object.hasOwn(keys, key) ? keys[key]?.() : undefined;
      stdin.setRawMode(false).off('data', onKey).pause();
      resolve();
    };
    stdin.setRawMode(true).setEncoding('utf8').on('data', onKey).resume();
  });
}
