// The `copy` key: files that a page fetches by name, which no import leads to.
import path from 'node:path';
import type { Copy } from '../../catalog/model.js';
import { isFolder, namesIn, readBytes, realPath, statOf } from '../../support/disk/files.js';
import { LISTING, type Reads } from '../../support/disk/reads.js';
import { Problems, WheelpackError } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import type { OutputFile } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import type { Plan } from '../plan/artifact-plans.js';

const NOT_COPIED = /^(\.|node_modules$|__pycache__$)/;
const NEVER_COPIED = /^(\.git|__pycache__)$/;

export interface CopiedFile extends OutputFile {
  readonly from: string;
}

export function copiesOf({ roots }: Plan, inputs: Inputs): CopiedFile[] {
  const { catalog, npm } = inputs;
  const problems = new Problems();
  const layered = new Set<string>();
  const copies = roots.flatMap(({ name, project }) =>
    (project?.copy ?? []).flatMap(
      (copy) =>
        problems.attempt(name, () => {
          const from = locate(copy, npm.folders, catalog.reads);
          const keepsName = !isFolder(from) && /(^|\/)$/.test(copy.to);
          const to = path.posix.join(copy.to, keepsName ? path.basename(from) : '');
          const skipped = ownOutput(roots, inputs);
          const files = gather(from, to, skipped, copy.layered ? NEVER_COPIED : NOT_COPIED, catalog.reads);
          for (const { name: taken } of copy.layered ? files : []) layered.add(taken);
          return files;
        }) ?? [],
    ),
  );
  problems.throwIfAny('compile');
  const top = new Map(copies.map((file) => [file.name, file]));
  return copies.filter((file) => !layered.has(file.name) || top.get(file.name) === file);
}

export function copiesBelow(folder: string, to: string, { roots }: Plan, inputs: Inputs): CopiedFile[] {
  return gather(folder, to, ownOutput(roots, inputs), NOT_COPIED, inputs.catalog.reads);
}

/** It may lie inside a folder that is copied. */
function ownOutput(roots: Plan['roots'], { context: { settings } }: Inputs): string[] {
  return [settings.out, settings.buildDir, ...roots.flatMap(({ outFolder }) => outFolder?.path ?? [])].map(realPath);
}

function locate({ from, place }: Copy, nodeModules: readonly string[], reads: Reads): string {
  const candidates = path.isAbsolute(from) ? [from] : nodeModules.map((folder) => path.join(folder, from));
  reads.add(...candidates);
  const found = candidates.find(statOf);
  if (found !== undefined) return found;
  throw new WheelpackError('compile', {
    ...place(),
    message: `There is no "${from}" to copy, in the project or among its npm packages.`,
    hint: 'Check the path. An npm package must be among the dependencies.',
  });
}

function gather(from: string, to: string, skipped: readonly string[], ignored: RegExp, reads: Reads): CopiedFile[] {
  reads.add(from);
  if (!isFolder(from)) {
    const contents = readBytes(from, LIMITS.sourceBytes);
    return contents ? [{ name: to, contents, from }] : [];
  }
  reads.add(from + LISTING);
  const above = [...skipped, realPath(from)];
  return namesIn(from)
    .filter((name) => !ignored.test(name) && !above.includes(realPath(path.join(from, name))))
    .flatMap((name) => gather(path.join(from, name), path.posix.join(to, name), above, ignored, reads));
}
