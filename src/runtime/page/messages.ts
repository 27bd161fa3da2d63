// What the development server tells its pages.
import type { TestPlan } from '../testing/protocol.js';

export interface TestFile {
  readonly id: string;
  readonly package: string;
  readonly place: string;
}

export interface Status {
  /** Absent until the first build has succeeded. */
  readonly plan?: TestPlan;
  readonly isolate?: boolean;
  readonly files: readonly TestFile[];
  /** The ids of the files that the last change reaches. */
  readonly affected: readonly string[];
  /** Changes whenever an artifact does. */
  readonly artifacts: string;
  readonly error?: string;
}

export interface SizedFile {
  /** The Python or npm package that it is from. */
  readonly group: string;
  readonly kind: 'python' | 'npm' | 'other';
  readonly name: string;
  readonly bytes: number;
}

export interface SizedArtifact {
  readonly name: string;
  readonly loadOrder: readonly string[];
  readonly module: boolean;
  readonly files: readonly SizedFile[];
}
