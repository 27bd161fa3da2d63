import fs from 'node:fs';
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { entriesOf, isWithin, namesIn, realPath, statOf } from '../support/files.js';

const SETTLE_MS = 15;
const POLL_MS = 400;

/**
 * Says that something may have changed in a set of folders. What did change is found by scanning again, so events
 * need not be exact, and a save by rename or a reinstalled package is no special case.
 */
export class FolderWatcher {
  private watchers: fs.FSWatcher[] = [];
  private folders: readonly string[] = [];
  private identity = '';
  private timer: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;

  constructor(
    private readonly onChange: () => void,
    private readonly onFallBack: (error: unknown) => void,
    poll: boolean,
  ) {
    if (poll) this.startPolling();
  }

  /** Says whether the folders are other ones than before. A folder that was made anew counts as another. */
  follow(folders: readonly string[]): boolean {
    const identity = folders.map((folder) => `${folder} ${statOf(folder)?.ino} ${statOf(folder)?.birthtimeMs}`).join();
    if (identity === this.identity) return false;
    [this.folders, this.identity] = [folders, identity];
    const old = this.watchers.splice(0);
    try {
      for (const folder of this.poller ? [] : folders.filter((one) => statOf(one))) {
        this.watchers.push(fs.watch(folder, () => this.notify()).on('error', () => this.notify()));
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

  private notify(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(this.onChange, SETTLE_MS);
  }

  private startPolling(): void {
    let last: string | undefined;
    this.poller = setInterval(() => {
      const stats = this.folders.flatMap((folder) => namesIn(folder).map((name) => statOf(path.join(folder, name))));
      const now = stats.map((stat) => `${stat?.size} ${stat?.ctimeMs}`).join();
      if (now !== last) this.onChange();
      last = now;
    }, POLL_MS);
  }
}

/** Where sources and declarations are. With no catalog yet, where one could appear. */
export function foldersToWatch(catalog: Catalog | undefined, blamed: readonly string[], settings: Settings): string[] {
  const ours = [settings.out, settings.buildDir, settings.coverReportDir];
  const below = (folder: string): string[] => [
    folder,
    ...entriesOf(folder)
      .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$|__pycache__$)/.test(entry.name))
      .map((entry) => path.join(folder, entry.name))
      .filter((inner) => !ours.some((own) => inner === own))
      .flatMap(below),
  ];
  const packages = catalog?.packages.filter(({ folders, npm }) => folders.length + npm.length > 0) ?? [];
  const all = [
    ...[settings.workingDir, ...settings.project, ...(catalog?.environment.folders ?? [])],
    ...[...settings.setup, ...blamed].map((file) => path.dirname(file)),
    ...packages.flatMap(({ folders, node }) => [
      ...folders.flatMap((folder) => [path.dirname(folder.path), ...below(folder.path)]),
      ...[node.distribution.sourceRoot ?? [], node.distribution.metadataFolder ?? []].flat(),
    ]),
    // An edit to a linked file happens where the link leads.
    ...new Set(
      [...new Map(catalog?.files.map((file) => [path.dirname(file.path), file.path])).values()].map((file) =>
        path.dirname(realPath(file)),
      ),
    ),
  ];
  return [...new Set(all)].filter((folder) => !isWithin(folder, settings.buildDir));
}
