import type { Catalog } from '../../catalog/model.js';
import type { Context } from '../../run/step-context.js';
import type { Npm } from '../../npm/install.js';
import type { Format } from '../../run/options.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Stage } from '../../transpile/stage.js';
import type { Sharing } from '../plan/sharing.js';

/** All that a compilation starts from. */
export interface Inputs {
  readonly catalog: Catalog;
  readonly npm: Npm;
  readonly stage: Stage;
  readonly context: Context;
}

/** A change to scripts as they are bundled, which is how coverage is measured. */
export interface Instrumenter {
  /** `original` is the file's path in its package. */
  covers(original: string): boolean;
  apply(code: string, map: SourceMap | undefined, original: string): { code: string; map?: SourceMap };
}

/** One run of the bundler: an artifact, or the tests. */
export interface Job {
  /** The name of the main file. */
  readonly name: string;
  readonly format: Format;
  readonly sharing: Sharing;
  /** The id of the module to run, or else the source of a made-up one. Neither: every module is offered. */
  readonly entry?: { readonly id: string } | { readonly source: string };
  /** The global that a UMD bundle sets. */
  readonly global?: string;
  readonly minify?: boolean;
  /** Makes libraries drop their development checks. */
  readonly production?: boolean;
  readonly extractCss?: boolean;
  /** Asks for the imports of each module. */
  readonly withImports?: boolean;
  readonly tests?: {
    /** Requests that the test harness answers, with the expression that does. */
    readonly provided: Readonly<Record<string, string>>;
    /** More modules, by id: their paths. */
    readonly extraModules: ReadonlyMap<string, string>;
    readonly instrumenter?: Instrumenter;
  };
}
