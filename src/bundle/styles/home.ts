import path from 'node:path';
import type { CatalogPackage } from '../../catalog/model.js';
import { foldersUpTo, isWithin } from '../../support/disk/files.js';
import type { Session } from '../engine/compilation-state.js';

/** The package whose rules a stylesheet follows, and the folders where its configuration may be, nearest first. */
export interface Home {
  readonly owner: CatalogPackage;
  readonly root: string;
  readonly folders: readonly string[];
  readonly isNpm: boolean;
}

/** An npm package's stylesheet follows the project that is being built, as it does under webpack and Vite. */
export function homeOf(file: string, { resolver, inputs, job }: Session): Home | undefined {
  const source = resolver.view.at(file)?.source;
  const owner = inputs.catalog.packages.findLast(({ name }) =>
    source ? name === source.package : job.sharing.roots.has(name),
  );
  const root = owner?.project?.root;
  if (!owner || root === undefined) return undefined;
  const starts = [...(source ? [path.dirname(source.path)] : []), ...owner.folders.slice(0, 1).map((one) => one.path)];
  const folders = starts.filter((start) => isWithin(start, root)).flatMap((start) => foldersUpTo(start, root));
  return { owner, root, folders: [...new Set(folders)], isNpm: !source };
}
