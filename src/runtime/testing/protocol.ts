// What the process that drives the tests and the place where they run say to each other.
import type { Internals, Require } from '../artifact/internals.js';

export interface ArtifactScript {
  readonly script: string;
  readonly format: 'umd' | 'amd' | 'esm' | 'cjs';
  /** The global that it may set in place of `__calmjs__`. */
  readonly global: string;
}

/** One batch of test files, sharing globals and modules. Scripts are named relative to the run's own folder or URL. */
export interface TestPlan {
  readonly framework: 'mocha' | 'jasmine';
  readonly files: readonly string[];
  readonly grep?: string;
  /** Under pytest: `list` runs no test and no hook, and `run` owes a result for each test that was listed. */
  readonly mode?: 'list' | 'run';
  readonly bail: boolean;
  readonly timeout: number;
  readonly forbidOnly: boolean;
  /** Run under RequireJS. */
  readonly amd: boolean;
  /** Written for calmjs: all modules load first, and chai and sinon keep their old ways. */
  readonly legacy: boolean;
  readonly artifacts: readonly ArtifactScript[];
  /** A module that no artifact holds is a failure, and is not taken from the sources. */
  readonly strict: boolean;
  /** Some of the bundle's modules are in `SCRIPTS.shipped`. */
  readonly shipped?: boolean;
}

export const SCRIPTS = {
  harness: 'harness.js',
  framework: 'framework.js',
  requirejs: 'require.js',
  bundle: 'tests.js',
  shipped: 'shipped.js',
} as const;

export const STRAY_ONLY = {
  title: 'has no stray .only',
  message: '.only would skip the other tests, which is refused when CI is set. Remove it.',
};

/** What stops each test of node:test, which has no way to list them. */
export const ONLY_LISTED = 'Only the name of this test is wanted.';

export interface TestError {
  readonly name?: string;
  readonly message: string;
  readonly stack?: string;
  readonly actual?: string;
  readonly expected?: string;
}

export interface TestResult {
  /** The id of the test file. */
  readonly file: string;
  readonly suites: readonly string[];
  readonly title: string;
  readonly state: 'passed' | 'failed' | 'skipped';
  readonly duration: number;
  readonly error?: TestError;
}

export type TestEvent =
  | { readonly type: 'result'; readonly result: TestResult }
  | { readonly type: 'output'; readonly text: string }
  /** The ids of the modules that come from artifacts. */
  | { readonly type: 'supplied'; readonly ids: readonly string[] }
  /** With `again`, the process is as it was before, and can take another plan. */
  | { readonly type: 'end'; readonly coverage?: object; readonly again?: boolean };

export type Emit = (event: TestEvent) => void;

/** What differs between Node and a browser. */
export interface Host {
  script(name: string): Promise<void>;
  commonjs(name: string): Promise<unknown>;
  module(name: string): Promise<unknown>;
  /** One of Node's own modules. */
  builtin?(id: string): unknown;
  /** Called once RequireJS is loaded. */
  adjustRequireJs?(): void;
}

/** What the test bundle hands over. It runs nothing until asked. */
export interface TestBundle {
  readonly files: Readonly<Record<string, () => unknown>>;
  readonly setup: readonly (() => unknown)[];
  readonly table?: () => { require?: Require; internals: Internals };
}

export function fullTitle({ suites, title }: Pick<TestResult, 'suites' | 'title'>): string {
  return [...suites, title].join(' ');
}
