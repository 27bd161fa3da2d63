import type { Graph, GraphNode } from '../python/graph.js';
import type { Settings } from '../run/options.js';
import type { Reads } from '../support/disk/reads.js';
import type { Problem } from '../support/messages/errors.js';
import type { SetupKeywords } from './calmjs/keywords.js';
import type { Registries } from './calmjs/registries.js';
import type { Contribution } from './model.js';
import type { Walker } from './walk.js';

/** What a convention may know of the scan that it is part of. */
export interface Scan {
  readonly settings: Settings;
  readonly graph: Graph;
  readonly keywords: SetupKeywords;
  readonly registries: Registries;
  readonly scssRegistries: readonly string[];
  readonly walker: Walker;
  readonly reads: Reads;
  warn(problem: Problem): void;
}

/** What a scan is of. */
export interface Subject {
  readonly graph: Graph;
  /** The named packages, as they were given. */
  readonly labels: readonly string[];
  /** Within one package, a later one wins. */
  readonly conventions: readonly Convention[];
}

/** A way for Python packages to declare JavaScript. */
export interface Convention {
  read(node: GraphNode, scan: Scan): Contribution;
}
