import fs from 'node:fs';
import path from 'node:path';
import { namesIn, statOf } from '../support/disk/files.js';
import { errorCode } from '../support/messages/errors.js';
import type { Watched } from './watched-folders.js';

const SETTLE_MS = 15;
const POLL_MS = 400;

/**
 * Says that something may have changed in a set of folders. What did change is found by scanning again, so events
 * need not be exact, and a save by rename or a reinstalled package is no special case.
 */
export class FolderWatcher {
  private watchers: fs.FSWatcher[] = [];
  private folders: Watched = new Map();
  private identity = '';
  private touched: Set<string> | undefined = new Set();
  private timer: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;

  constructor(
    /** Gets the paths that events named, or nothing if they are not all known. */
    private readonly onChange: (touched?: ReadonlySet<string>) => void,
    private readonly onFallBack: (error: unknown) => void,
    poll: boolean,
  ) {
    if (poll) this.startPolling();
  }

  /** Says whether the folders are other ones than before. A folder that was made anew counts as another. */
  follow(watched: Watched): boolean {
    this.folders = watched;
    const folders = [...watched.keys()];
    const identity = [...watched]
      .map(([folder, names]) => `${folder} ${statOf(folder)?.ino} ${statOf(folder)?.birthtimeMs} ${names?.size}`)
      .join();
    if (identity === this.identity) return false;
    this.identity = identity;
    const old = this.watchers.splice(0);
    try {
      for (const folder of this.poller ? [] : folders.filter((one) => statOf(one))) {
        const onEvent = (_event: string, name: string | null): void => {
          if (name === null || name === path.basename(folder) || (this.folders.get(folder)?.has(name) ?? true)) {
            this.notify(name === null ? undefined : path.join(folder, name));
          }
        };
        try {
          this.watchers.push(fs.watch(folder, onEvent).on('error', () => this.notify()));
        } catch (error) {
          // It has just gone, which the next look will see, or it is a parent that is not ours to read.
          if (!['ENOENT', 'EACCES'].includes(errorCode(error) ?? '')) throw error;
        }
      }
    } catch (error) {
      // Most often the system's limit on watched folders.
      this.onFallBack(error);
      this.startPolling();
    }
    for (const watcher of old) watcher.close();
    return true;
  }

  close(): void {
    clearTimeout(this.timer);
    clearInterval(this.poller);
    for (const watcher of this.watchers) watcher.close();
  }

  private notify(file?: string): void {
    this.touched = file === undefined ? undefined : this.touched?.add(file);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const { touched } = this;
      this.touched = new Set();
      this.onChange(touched);
    }, SETTLE_MS);
  }

  private startPolling(): void {
    let last: string | undefined;
    this.poller = setInterval(() => {
      const stats = [...this.folders].flatMap(([folder, names]) =>
        [...(names ?? namesIn(folder))].map((name) => statOf(path.join(folder, name))),
      );
      const now = stats.map((stat) => (stat?.isDirectory() ? stat.ino : `${stat?.size} ${stat?.ctimeMs}`)).join();
      if (now !== last) this.onChange();
      last = now;
    }, POLL_MS);
  }
}
