// Where a wheel has a file of its source tree, as far as pyproject.toml and custom say.
import path from 'node:path';
import { relativePosix } from '../../support/disk/files.js';
import { unique } from '../../support/values/collections.js';
import { entriesAt, textAt } from '../../support/values/json.js';
import { findImportPackage, topPackagesIn } from './layout.js';
import { peekPyproject } from './pyproject.js';

/** Stands for the wheel's NAME-VERSION.data folder. */
export const DATA = '{data}';

export class WheelPlaces {
  /** The import packages' folders, from the root. */
  readonly packages: readonly string[];
  private readonly moves: readonly (readonly [from: string, to: string])[];

  constructor(root: string, name: string) {
    const pyproject = peekPyproject(root);
    const fromRoot = (file: string): string => relativePosix(root, path.resolve(root, file));
    const ofHatch = (key: string, top: string): [string, string][] =>
      [[], ['targets', 'wheel']]
        .flatMap((keys) => entriesAt(pyproject, 'tool', 'hatch', 'build', ...keys, key))
        .map(([from, to]) => [fromRoot(from), path.posix.join(top, String(to))]);
    const ofFlit = [textAt(pyproject, 'tool', 'flit', 'external-data', 'directory') ?? []].flat();
    const packages = [findImportPackage(root, name) ?? [], topPackagesIn(root)].flat();
    this.packages = unique(packages.map((one) => fromRoot(one.path)));
    this.moves = [
      ...packages.map((one) => [fromRoot(one.path), one.importPath] as const),
      ...ofHatch('force-include', '.'),
      ...ofHatch('shared-data', `${DATA}/data`),
      ...ofFlit.map((folder) => [fromRoot(folder), `${DATA}/data`] as const),
    ];
  }

  /** For a name from the root. Whether the backend takes the file at all is another matter. */
  of(name: string): string[] {
    const found = this.moves.filter(([from]) => `${name}/`.startsWith(`${from}/`));
    return unique(found.map(([from, to]) => path.posix.join(to, name.slice(from.length)).replace(/^\//, '')));
  }

  /** Whether it lies in a package and is sent elsewhere too. A copy in the package is then the backend's affair. */
  isSentElsewhere(name: string): boolean {
    return this.isInPackage(name) && this.of(name).length > 1;
  }

  isInPackage(name: string): boolean {
    return this.packages.some((folder) => name.startsWith(`${folder}/`));
  }
}
