import type { Log } from '../support/messages/log.js';
import type { Memory } from '../support/values/cross-run-memory.js';
import type { Settings } from './options.js';

/** What every stage is given. */
export interface Context {
  readonly settings: Settings;
  readonly log: Log;
  readonly memory: Memory;
}
