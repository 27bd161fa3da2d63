// What wheelpack.backend must do to the archives that a project's own backend makes, as data that Python can follow.
// An sdist keeps it, with digests of its inputs, and so can be built with no Node. python/src/wheelpack/_plan.py reads it.
import { escapeRegExp } from '../support/values/escape.js';
import type { Pins } from './pins.js';

export type Source = { readonly file: string } | { readonly base64: string };

export interface Changes {
  readonly add: Readonly<Record<string, Source>>;
  /** Regular expressions, which must mean the same in Python. */
  readonly remove: readonly string[];
}

/** The pattern for one name in `remove`. */
export function exactly(name: string): string {
  return `^${escapeRegExp(name).replace('\\{data\\}', '[^/]+\\.data')}$`;
}

/** Paths start at the project's folder. */
export interface HookPlan {
  readonly version: 1;
  readonly root: string;
  /** The files whose contents, or absence, the artifacts follow from, and the artifacts themselves. */
  readonly inputs: readonly string[];
  /** Folders in which a new file, at any depth, may change the artifacts. */
  readonly folders: readonly string[];
  readonly pins: Pins;
  /** What to say if the wheel holds a node_modules. */
  readonly withoutNodeModules: string;
  readonly wheel: Changes;
  /** What the sdist has already stays as its backend wrote it. */
  readonly sdist: Changes & { readonly append: Readonly<Record<string, string>> };
  /** For a project that builds with its own tools. */
  readonly own?: {
    /** For a wheel that has none of them: its backend was never told of them. */
    readonly unlessAny: Changes['add'];
    readonly outputs: readonly string[];
    readonly runsJupyterHook: boolean;
  };
  /** What is to be out of the backend's way, and the folder for it, as `setAside` has it. */
  readonly aside?: { readonly folder: string; readonly places: readonly string[] };
}
