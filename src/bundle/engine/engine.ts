import type { Configuration, Stats } from 'webpack';
import type { Settings } from '../../run/options.js';
import type { OutputFile } from '../artifact.js';
import type { Inputs } from './bundler-job.js';
import type { Session } from './compilation-state.js';
import type { BuiltModule } from './module-graph.js';

/** A bundler with webpack's API. */
export type Library = typeof import('webpack');

/** One run of a bundler. */
export interface Work<T> {
  readonly library: Library;
  readonly session: Session;
  configuration(): Configuration;
  /** Changes when a compiler that was kept no longer fits. */
  key(): string;
  /** Takes what it needs from a compilation while that is still open. */
  read(stats: Stats, files: readonly OutputFile[]): T;
}

/** All that differs between bundlers. Each is the `engine` of the file in `engines/` that has its name. */
export interface Engine {
  /** It has a minifier that is slower than ours, and gives less. */
  readonly hasMinifier: boolean;
  load(inputs: { context: Inputs['context']; npm: Pick<Inputs['npm'], 'folders'> }): Promise<Library>;
  /** Loads what the first build would, while there is time to spare. */
  warmUp?(library: Library): void;
  /** Adds its own settings to the common ones. `current` gives the session of the round that is under way. */
  adapt(common: Configuration, current: () => Session, library: Library): Configuration;
  run<T>(work: Work<T>): Promise<T>;
  /** The npm files that it ran out of order. The job is built again, with these taken to have side effects. */
  outOfOrder?(modules: readonly BuiltModule[]): string[];
}

export async function engineOf({ bundler }: Settings): Promise<Engine> {
  return ((await import(`./engines/${bundler}.js`)) as { engine: Engine }).engine;
}
