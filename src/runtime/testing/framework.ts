/** A test framework whose globals are in place, as the harness drives it. */
export interface Framework {
  /** Claims the suites and tests defined since the last call for this file. Says whether any is marked `only`. */
  claim(file: string): boolean;
  /** The file whose test or hook is running. */
  currentFile(): string | undefined;
}

export interface Globals {
  describe(title: string, body: (this: never) => void): void;
  beforeEach(hook: () => void): void;
  afterEach(hook: () => void): void;
}

export const globals = globalThis as unknown as Globals & Record<string, unknown>;

/** Taken now, before a test can fake it. */
const realSetTimeout = setTimeout;

/** Long enough for a rejection that nobody handled to surface while the framework still listens. */
export function settle(): Promise<void> {
  return new Promise((resolve) => realSetTimeout(resolve, 0));
}
