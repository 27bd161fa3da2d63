import { setTimeout as sleep } from 'node:timers/promises';
import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { contentsOf, declarationsOf, extraFiles, FileWentAway, withoutFiles } from '../catalog/contents.js';
import type { Catalog } from '../catalog/model.js';
import { scanCatalog } from '../catalog/scan.js';
import type { Npm } from '../npm/install.js';
import { Run, type Step } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import { isWithin, readBytes, statOf } from '../support/disk/files.js';
import { Reads } from '../support/disk/reads.js';
import { displayPath, messageOf, readableError, type WheelpackError } from '../support/messages/errors.js';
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
  readonly ownBuilds: Step<readonly Artifact[]>;
  readonly bundle: Step<readonly Artifact[]>;
  readonly build: Step<readonly Artifact[]>;
  usesEngine(run: Run): Promise<boolean>;
  npm(run: Run): Promise<Npm>;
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
  /** Its scan is done. */
  readonly run: Run;
  readonly change: Change;
}

export interface Listener {
  /** Throwing leaves the change pending for the next round. */
  round(round: Round): Promise<void>;
  /** A short way for files that were saved, before any scan. Gives those that need nothing more. */
  edited?(touched: ReadonlySet<string>): Promise<readonly string[]>;
  failed(error: WheelpackError): void;
  /** The round is over, and nothing is waiting. */
  idle?(catalog: Catalog, context: Context): void;
}

/** Most editors empty a file before they write it. */
const SAVING_MS = 100;

const noChange = (): Change => ({ files: new Set(), reshaped: false, everything: false });

export function describeChange({ files, everything }: Omit<Change, 'reshaped'>): string {
  const [first] = files;
  if (everything || first === undefined) return everything ? 'everything' : 'the failures';
  return displayPath(first) + (files.size > 1 ? ` and ${files.size - 1} more` : '');
}

/** Runs a round now and after each change, one at a time, and survives whatever a round throws. */
export class EditLoop {
  private context: Context;
  private readonly readSettings: Run['readSettings'];
  private readonly watcher: FolderWatcher;
  /** One for all rounds, so that a warning is given once. */
  private readonly quietLog = new Log(true);
  private catalog: Catalog | undefined;
  /** That of the last round, which the short way goes on with. */
  private roundsCatalog: Catalog | undefined;
  /** Of all rounds, since each compiles only the tests that it runs. */
  private readonly reads = new Reads();
  private contents = new Map<string, Buffer>();
  private declared = '';
  private scanError = '';
  private pending = noChange();
  private wanted: 'nothing' | 'look' | 'round' = 'nothing';
  private touched = new Set<string>();
  private busy: Promise<void> | undefined;

  constructor(
    { settings, log, readSettings }: Run,
    private readonly scan: Step<Catalog>,
    private readonly listener: Listener,
  ) {
    this.context = { settings, log, memory: new Memory(true) };
    this.readSettings = readSettings;
    const fallBack = (error: unknown): void =>
      log.warn({ message: `Cannot watch for changes (${messageOf(error)}), so polling instead.` });
    this.watcher = new FolderWatcher((touched) => this.notice(touched), fallBack, settings.poll);
  }

  private notice(touched: ReadonlySet<string> | undefined): void {
    if (!touched || !this.listener.edited) return this.request('look');
    for (const file of touched) this.touched.add(file);
    this.busy ??= this.work();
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
    this.touched.clear();
    await this.busy;
    this.watcher.close();
    await this.context.memory.dispose();
  }

  private async work(): Promise<void> {
    while (this.wanted !== 'nothing' || this.touched.size > 0) {
      if (this.touched.size > 0) {
        await this.takeShortWay();
        continue;
      }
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

  /** What it leaves, and any failure, is for a whole round. */
  private async takeShortWay(): Promise<void> {
    const { touched, roundsCatalog } = this;
    this.touched = new Set();
    const contents = new Map(
      [...touched].filter((file) => this.contents.has(file)).map((file) => [file, readBytes(file)]),
    );
    const known = roundsCatalog?.reads.size;
    const done = await (this.scanError ? undefined : this.listener.edited?.(touched))?.catch(
      () => void (this.wanted = 'round'),
    );
    for (const file of done ?? []) {
      const bytes = contents.get(file);
      if (bytes) this.contents.set(file, bytes);
    }
    if (roundsCatalog && roundsCatalog.reads.size !== known) this.followReads(roundsCatalog);
    // An editor that saves by renaming leaves no trace of its other file.
    const isTrace = (file: string): boolean =>
      this.contents.has(file) || this.reads.has(file) || statOf(file) !== undefined;
    const needsLook =
      done === undefined || done.length === 0 || [...touched].some((file) => !done.includes(file) && isTrace(file));
    if (needsLook && this.wanted === 'nothing') this.wanted = 'look';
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
  private async look(waitsForSave = true): Promise<boolean> {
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
      const declared = fingerprint([this.context.settings, ...declarationsOf(withoutFiles(catalog))]);
      const changed = [...new Set([...contents.keys(), ...this.contents.keys()])].filter(
        (file) => !this.contents.get(file)?.equals(contents.get(file) ?? Buffer.from('\0')),
      );
      if (waitsForSave && changed.some((file) => this.contents.has(file) && contents.get(file)?.length === 0)) {
        return await sleep(SAVING_MS).then(() => this.look(false));
      }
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
    const { catalog, context } = this;
    if (!catalog || this.scanError) return;
    const run = new Run(context.settings, this.quietLog, context.memory);
    run.provide(this.scan, (this.roundsCatalog = catalog));
    const change = this.pending;
    this.pending = noChange();
    try {
      await this.listener.round({ run, change });
    } catch (error) {
      this.pending = { ...change, everything: change.everything || this.pending.everything };
      throw error;
    } finally {
      this.followReads(catalog);
      await run.release();
    }
  }

  private followReads({ reads }: Catalog): void {
    this.reads.restore(reads.entries().filter(([file]) => !isWithin(file, this.context.settings.buildDir)));
    this.follow();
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
