import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import type { Format, Settings } from '../run/options.js';
import { commonFolder, isWithin, relativePosix } from '../support/disk/files.js';

export interface OutputFile {
  /** Relative to the output folder, with forward slashes. */
  readonly name: string;
  readonly contents: Buffer;
}

/** What an artifact is meant to be, before it is built. */
export interface ArtifactSpec {
  /** Its file name, before any hash. */
  readonly name: string;
  /** What a stats file calls it, if not its name without the ending. */
  readonly key?: string;
  /** The named package whose manifest lists it. */
  readonly owner: string;
  readonly format: Format | 'css';
  readonly entry?: string;
  readonly minify: boolean;
  readonly keepNames?: boolean;
  readonly target?: readonly string[];
  readonly hash: boolean;
  /** `requested` is an `--export-target`, which later builds of the declared artifacts leave alone. */
  readonly origin: 'declared' | 'requested';
  /** The global that a UMD or IIFE artifact sets. */
  readonly global?: string;
  readonly builder?: string;
  readonly tested: boolean;
  /** With `--split`: the artifacts that a page must load first, in order. */
  readonly after?: readonly string[];
}

export interface Artifact extends Omit<ArtifactSpec, 'format'> {
  /** `files` are whatever a project's own build has written. */
  readonly format: ArtifactSpec['format'] | 'html' | 'files';
  /** The script, the page, or the stylesheet of a stylesheet artifact. */
  readonly main: string;
  /** The files that a page names, in order. Chunks and assets load by themselves. */
  readonly loadOrder: readonly string[];
  readonly files: readonly OutputFile[];
  /** The ids that it leaves to the page. */
  readonly externals: readonly string[];
  /** The places of the Python packages' files that went in. */
  readonly sources: readonly string[];
  /** Versions of the packages that went in, by name. */
  readonly python: Readonly<Record<string, string | null>>;
  readonly npm: Readonly<Record<string, string>>;
  /** Its files stay where the project's own build put them, and their names start at the project's folder. */
  readonly inPlace?: InPlace;
}

export interface InPlace {
  readonly build: OwnBuild;
  /** Files beside them that an older build has left. */
  readonly stale: readonly string[];
  readonly inputs: readonly string[];
}

export function builtInPlace(name: string, owner: string, files: readonly OutputFile[], inPlace: InPlace): Artifact {
  return {
    ...{ name, main: name, owner, format: 'files', origin: 'declared', files, inPlace },
    ...{ minify: false, hash: false, tested: false, loadOrder: [], externals: [], sources: [], python: {}, npm: {} },
  };
}

/** Those that our engine made, which are ours to put somewhere. */
export function bundledAmong(artifacts: readonly Artifact[]): Artifact[] {
  return artifacts.filter(({ inPlace }) => !inPlace);
}

/** If `<out>` is named, it gets a copy of what own builds wrote elsewhere, from the folder that has it all. */
export function asPublished(artifacts: readonly Artifact[], { out, given }: Settings): readonly Artifact[] {
  const pathsOf = ({ inPlace, files }: Artifact): string[] =>
    inPlace ? files.map(({ name }) => path.join(inPlace.build.root, name)) : [];
  const paths = artifacts.flatMap(pathsOf);
  if (!given.has('out') || paths.length === 0 || paths.some((file) => isWithin(file, out))) return artifacts;
  const top = commonFolder(paths.map((file) => path.dirname(file)));
  return artifacts.map(({ inPlace, ...artifact }) => ({
    ...artifact,
    files: artifact.files.map((file) =>
      inPlace ? { ...file, name: relativePosix(top, path.join(inPlace.build.root, file.name)) } : file,
    ),
  }));
}

/** Whether tests can get at its modules. */
export function offersModules({ format, entry }: Pick<Artifact, 'format' | 'entry'>): boolean {
  return format !== 'css' && format !== 'files' && entry === undefined;
}

export function filesOf(artifacts: readonly Artifact[]): OutputFile[] {
  return [...new Map(artifacts.flatMap(({ files }) => files).map((file) => [file.name, file])).values()];
}
