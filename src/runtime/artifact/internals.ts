// The code in this folder goes into artifacts. It keeps to ES5, so that an artifact of ES5 sources is ES5.

/** A module's number within its bundle. */
export type ModuleKey = number | string;

/** A module id, its number, and whether `modules` lists it: 1 once it has run, 2 to run when it is first read. */
export type Row = [id: string, key: ModuleKey, offered: 0 | 1 | 2];

export interface ModuleRecord {
  id: ModuleKey;
  exports: unknown;
}

export type BundleRequire = (key: ModuleKey) => unknown;

/** What only the finished module graph can tell. */
export interface Facts {
  /** The npm modules in the bundle, by the request that led to them. */
  npm: [request: string, key: ModuleKey][];
  /** The stand-ins for what the page supplies. */
  externals: [id: string, key: ModuleKey][];
  /** For AMD: the ids that each module needs loaded first. */
  imports: [id: string, imports: string[]][];
}

/** What tests need in order to load fresh copies of an artifact's modules. Stored artifacts hold this shape. */
export interface Internals {
  version: 1;
  rows: Row[];
  facts: Facts;
  load: BundleRequire;
  factories: Record<ModuleKey, (this: unknown, module: ModuleRecord, exports: unknown, load: BundleRequire) => void>;
  cache: Record<ModuleKey, ModuleRecord | undefined>;
}

export interface Require {
  (id: string | string[], callback?: (...modules: unknown[]) => void, errback?: (error: Error) => void): unknown;
  defined?: (id: string) => boolean;
  wheelpack?: Internals;
}

/** The global `__calmjs__`. */
export interface Registry {
  require?: Require;
  modules: Record<string, unknown>;
}

export interface AmdRequire extends Require {
  defined: (id: string) => boolean;
  specified: (id: string) => boolean;
  toUrl: (path: string) => string;
}

export type AmdDefine = (id: string, needs: string[], factory: (() => unknown) & { wheelpack?: Internals }) => void;
