import type { EntryPoint } from './standards/entry-points.js';
import type { Field } from './standards/metadata.js';

/** A folder on disk, and the path by which Python imports it. */
export interface PackageFolder {
  readonly path: string;
  readonly importPath: string;
}

/** A Python distribution, installed or as a source tree. */
export interface Distribution {
  readonly name: string;
  /** Unknown only for a source tree whose build computes it. */
  readonly version: string | undefined;
  /** The file that lists its requirements. */
  readonly requirementsFile: string;
  readonly requirements: readonly Field[];
  /** It is a source tree whose build computes them. */
  readonly requirementsUnknown?: boolean;
  /** Normalized. */
  readonly extras: readonly string[];
  readonly entryPoints: readonly EntryPoint[];
  /** Its .dist-info or .egg-info, if it is installed. */
  readonly metadataFolder?: string;
  /** The root of its source tree, if it is read from one, directly or through an editable install. */
  readonly sourceRoot?: string;
  /** The folders that this distribution puts at or below an import path such as `a/b`. */
  locate(importPath: string): PackageFolder[];
  /** Tells this distribution's files in a folder from those of others that share it. */
  ownership(folder: PackageFolder): (file: string) => boolean;
}
