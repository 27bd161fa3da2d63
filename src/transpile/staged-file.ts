import type { SourceFile } from '../catalog/model.js';

export interface StagedFile {
  readonly source: SourceFile;
  /** As the bundler gets it: for a deferred script, once `compile` is done. */
  contents: Buffer;
  /** Where it is in the modules folder. */
  readonly file: string;
  /** A compiled script with an inline source map, which a loader must hand to the bundler. */
  readonly mapped: boolean;
  /** `listed` files have an id of their own. The others are only there for imports to find. */
  readonly standing: 'listed' | 'neighbour' | 'overridden';
  /** For a script that is staged as it was written, since a fault in it matters only if something imports it. */
  readonly compile?: () => Promise<Buffer>;
}
