import type { Settings } from './options.js';
import type { Log } from '../support/log.js';
import type { Memory } from '../support/cross-run-memory.js';

/** What every stage is given. */
export interface Context {
  readonly settings: Settings;
  readonly log: Log;
  readonly memory: Memory;
}
