// A live build is for a page under development. It stays in memory, and is never published.
import type { UpdateManifest } from '../../runtime/live/protocol.js';
import type { OutputFile } from '../artifact.js';
import type { ConfiguredProcesses } from '../engine/configured-processes.js';

/** What one compilation offers the pages that run an earlier one. */
export interface HotUpdate {
  readonly bundle: string;
  readonly hash: string;
  readonly hasErrors: boolean;
  /** Undefined for a compiler's first result, and where nothing has changed. */
  readonly step?: {
    readonly from: string;
    readonly manifest: UpdateManifest;
    readonly files: readonly OutputFile[];
    /** A worker's code has changed, which only a reload starts anew. */
    readonly reachesWorker: boolean;
  };
}

export interface Live {
  /** For staged files and made-up modules, apart from those of builds that run meanwhile. */
  readonly folder: string;
  /** The files that have changed, if it is known that no others have. */
  readonly edited: ReadonlySet<string> | undefined;
  /** They outlast a round, since PostCSS takes long to start. */
  readonly processes: ConfiguredProcesses;
  /** Called before the whole files are put together, which pages that are open need not wait for. */
  offer(update: HotUpdate): Promise<void>;
}
