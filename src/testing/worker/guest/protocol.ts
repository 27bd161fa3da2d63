// What Jest, Vitest and node:test ask of the wheelpack that started them, from any of their processes.
import type { TestResult } from '../../../runtime/testing/protocol.js';

/** Given to the program that starts a runner, and there for its workers to ask for. */
export interface Order {
  readonly root: string;
  /** The folder of the runner's npm package. */
  readonly runner: string;
  readonly args: readonly string[];
  /** The files that a scan takes for tests. */
  readonly files: readonly string[];
  /** Where npm packages are looked for, in order, and then those that come with the runner. */
  readonly nodeModules: readonly string[];
  readonly toolModules: readonly string[];
  /** The names that mean something of ours even to an npm package. */
  readonly aliases: readonly string[];
  /** The folders of other Python packages and of made-up modules, to which the project's own transforms do not apply. */
  readonly foreign: readonly string[];
  /** Folders that hold no test of this suite: environments, our output, and other suites. */
  readonly ignored: readonly string[];
  /** Runs before each test file. It sets what `define` and `provide` declare. */
  readonly globals: string;
  readonly setup: readonly string[];
  readonly scratch: string;
  readonly cache: string;
  readonly grep?: string;
  /** Only the names of the tests are wanted. */
  readonly lists: boolean;
  readonly bail: boolean;
  readonly timeout?: number;
  readonly jobs?: number;
  readonly forbidOnly: boolean;
  readonly coverage: boolean;
  /** Set if compiled code is to go through `finish`. It changes with what that does. */
  readonly shipped?: string;
  readonly updatesSnapshots: boolean;
  /** What only one runner needs. */
  readonly extra: Readonly<Record<string, string | undefined>>;
}

/** A file of ours, or else a request for the runner's own resolution, to be tried from `nodeModules` first. */
export type Resolved = { readonly file: string } | { readonly npm: string } | null;

export interface Compiled {
  /** With its source map inline. */
  readonly code: string;
  /** For Babel, where JSX is left in the code. */
  readonly jsx?: object;
}

/** `jest` leaves JSX and modules to Babel. `names` only applies `define` and `provide`. */
export type Dialect = 'jest' | 'jest-esm' | 'commonjs' | 'module' | 'vite' | 'names';

export interface Host {
  order(): Order;
  /** `kept` are patterns of the files that the project's own configuration compiles. */
  resolve(request: string, folder: string, asModule: boolean, kept: readonly string[]): Resolved;
  /** Null for a file that is none of ours. */
  compile(file: string, code: string, dialect: Dialect): Compiled | null;
  instrument(file: string, code: string, map: object | null): { code: string; map?: object } | null;
  /** Minifies and lowers a file as its artifact is, with the map inline. Null for a file that is in none. */
  finish(file: string, code: string, map: object | null): string | null;
  /** Those of the files that the runner found which are to run now. */
  select(files: readonly string[]): string[];
  /** `file` is a path here. */
  results(results: readonly TestResult[]): void;
  counted(coverage: object): void;
  note(text: string): void;
  /** The runner has come to its end, in order. */
  done(): void;
}
