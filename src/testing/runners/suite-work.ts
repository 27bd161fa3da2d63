import type { Inputs, Shipped } from '../../bundle/engine/bundler-job.js';
import type { SourceFile } from '../../catalog/model.js';
import type { Coverage } from '../coverage.js';
import type { Suite } from '../suites.js';
import type { Work } from './runner.js';

export interface SuiteWork extends Pick<Work, 'signal'> {
  readonly suite: Suite;
  readonly inputs: Inputs;
  readonly coverage?: Coverage;
  readonly shipped?: Shipped;
  /** Picks the files to run from those that the runner has found. */
  choose(found: readonly SourceFile[]): readonly SourceFile[];
  note(text: string): void;
  /** Called once the runner's process is on its way. No result is reported before it is done. */
  onStart(): Promise<void>;
}
