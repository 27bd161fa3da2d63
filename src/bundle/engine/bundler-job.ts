import type { Catalog } from '../../catalog/model.js';
import type { Npm } from '../../npm/install.js';
import type { Format } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import type { Problem } from '../../support/messages/errors.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Stage } from '../../transpile/stage.js';
import type { Live } from '../live/live.js';
import type { Sharing } from '../plan/sharing.js';

export const ASSET_FOLDER = 'assets';

/** All that a compilation starts from. */
export interface Inputs {
  readonly catalog: Catalog;
  readonly npm: Npm;
  readonly stage: Stage;
  readonly context: Context;
  readonly live?: Live;
}

/** A change to scripts as they are bundled, which is how coverage is measured. */
export interface Instrumenter {
  /** `original` is the file's path in its package. */
  covers(original: string): boolean;
  apply(code: string, map: SourceMap | undefined, original: string): { code: string; map?: SourceMap };
}

/** A script that a page names. */
export interface Main {
  readonly name: string;
  /** Where it differs from the job's: `umd` and `iife` can share a job. */
  readonly format?: Format;
  /** The ids of the modules to run, or else the source of a made-up one. Neither: every module is offered. */
  readonly entry?:
    | { readonly id: string; readonly before: readonly string[]; place?(): Pick<Problem, 'package' | 'file' | 'line'> }
    | { readonly source: string };
  /** The global that it sets. */
  readonly global?: string;
  readonly globalExport?: string;
  readonly hash?: boolean;
  /** The name of its extracted CSS, if that is not the usual one. */
  readonly stylesheet?: string;
}

/** What is done to a script once it is bundled. */
export interface Finishing {
  readonly target?: readonly string[];
  readonly minify?: boolean;
  readonly keepNames?: boolean;
}

/** The code that artifacts hold, and what was done to it there. */
export interface Shipped extends Finishing {
  /** The places of the Python packages' files. */
  readonly sources: readonly string[];
  /** The names of the npm packages. */
  readonly npm: readonly string[];
}

/** One run of the bundler: an artifact, the entries that share, or the tests. */
export interface Job extends Finishing {
  /** Chunks are named after it, and go beside it with the assets. */
  readonly name: string;
  readonly format: Format;
  readonly sharing: Sharing;
  /** Several share their chunks and their runtime. */
  readonly mains: readonly Main[];
  /** False keeps all that the script loads inside it: what `import()` names, workers, WebAssembly and assets. */
  readonly chunks?: boolean;
  /** Makes libraries drop their development checks. */
  readonly production?: boolean;
  readonly extractCss?: boolean;
  /** Its modules can be replaced on a page that is open. */
  readonly hot?: boolean;
  /** Asks for the imports of each module. */
  readonly withImports?: boolean;
  readonly tests?: {
    /** Requests that the test harness answers, with the expression that does. */
    readonly provided: Readonly<Record<string, string>>;
    /** More modules, by id: their paths. */
    readonly extraModules: ReadonlyMap<string, string>;
    /** The tests may ask for modules by id as they run. */
    readonly hasTable?: boolean;
    readonly instrumenter?: Instrumenter;
    readonly shipped?: Shipped;
  };
}

export function isOneFile({ chunks }: Job): boolean {
  return chunks === false;
}

export function offersAll({ mains }: Job): boolean {
  return mains.some(({ entry }) => entry === undefined);
}

/** Where every module is offered, every export must stay, for the page, for add-ons and for tests. */
export function isShaken(job: Job): boolean {
  return !offersAll(job) && !job.tests && !job.hot && job.format !== 'amd';
}

export function isShrunk(job: Job): boolean {
  return isShaken(job) && Boolean(job.minify);
}
