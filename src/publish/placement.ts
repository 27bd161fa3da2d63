// Where a wheel has the files of the output folder: in the package, and wherever else the backend is told to send them.
import path from 'node:path';
import type { CatalogPackage } from '../catalog/model.js';
import { Exclusions } from '../python/source-trees/exclusions.js';
import { WheelPlaces } from '../python/source-trees/wheel-places.js';
import { relativePosix } from '../support/disk/files.js';
import { unique } from '../support/values/collections.js';

export class Placement {
  private readonly tree?: { folder: string; places: WheelPlaces; exclusions: Exclusions };

  constructor(private readonly owner: CatalogPackage) {
    const root = owner.node.distribution.sourceRoot;
    if (root === undefined || !owner.outFolder) return;
    const folder = relativePosix(root, owner.outFolder.path);
    this.tree = { folder, places: new WheelPlaces(root, owner.name), exclusions: new Exclusions(root) };
  }

  /** For a name from the output folder. */
  of(name: string): string[] {
    const { importPath } = this.owner.outFolder ?? {};
    const stated = this.statedFor(name);
    const isExcluded = stated.length > 0 && this.tree?.exclusions.fromWheel(path.posix.join(this.tree.folder, name));
    return unique([...(importPath && !isExcluded ? [`${importPath}/${name}`] : []), ...stated]);
  }

  statedFor(name: string): string[] {
    return this.tree?.places.statedFor(path.posix.join(this.tree.folder, name)) ?? [];
  }

  get computedIn(): string | undefined {
    return this.tree?.places.computedIn;
  }

  /** Whether it is clear, before anything is built, that no wheel would hold them. */
  get isNowhere(): boolean {
    return (
      this.owner.outFolder?.importPath === '' && !this.tree?.places.takesFrom(this.tree.folder) && !this.computedIn
    );
  }
}
