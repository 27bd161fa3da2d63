import path from 'node:path';
import { withoutExtension } from '../../catalog/file-types.js';
import type { Catalog } from '../../catalog/model.js';
import type { Stage } from '../../transpile/stage.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import { isCompiled } from '../../transpile/unit.js';
import type { Sharing } from '../plan/sharing.js';

/** The staged files that one compilation may import, by id and by place. */
export class View {
  /** Those with an id of their own. */
  readonly byId = new Map<string, StagedFile>();
  private readonly byPlace = new Map<string, StagedFile>();
  private readonly byStem = new Map<string, StagedFile>();
  private readonly byFile = new Map<string, StagedFile>();
  private readonly oneInFolder = new Map<string, StagedFile>();
  private readonly packageNames: ReadonlySet<string>;

  constructor(
    readonly stage: Stage,
    catalog: Catalog,
    private readonly sharing: Sharing,
    private readonly withTests: boolean,
  ) {
    this.packageNames = new Set(catalog.packages.map(({ name }) => name));
    const visible = stage.files.filter((staged) => this.shows(staged));
    // An overridden file counts again where the package that overrode it is out of sight.
    const order = ['neighbour', 'overridden', 'listed'] as const;
    for (const staged of order.flatMap((standing) => visible.filter((file) => file.standing === standing))) {
      const { id, place } = staged.source;
      if (staged.standing !== 'neighbour') this.byId.set(id, staged);
      if (!id.includes('!') || this.byPlace.get(place)?.source.id !== place) this.byPlace.set(place, staged);
      if (isCompiled(staged.source)) this.byStem.set(withoutExtension(place), staged);
    }
    for (const staged of [...stage.files, ...stage.reached]) this.admit(staged);
  }

  shows({ source }: StagedFile): boolean {
    return (this.withTests || !source.testOnly) && this.among(source.package, this.sharing.scope);
  }

  /** Makes a staged file known by its path, also one that an import has only now reached. */
  admit(staged: StagedFile): void {
    this.byFile.set(staged.file, staged);
    this.oneInFolder.set(path.dirname(staged.file), staged);
  }

  /** Whether the file goes into the bundle, rather than being left to the page. */
  holds({ source }: StagedFile): boolean {
    return this.among(source.package, this.sharing.held) && !this.sharing.externals.has(source.id);
  }

  /** A file that a gulp plugin added belongs to no package, and is in every artifact. */
  private among(name: string, packages: ReadonlySet<string>): boolean {
    return packages.has(name) || !this.packageNames.has(name);
  }

  at(file: string): StagedFile | undefined {
    return this.byFile.get(file);
  }

  /** A file of a staged folder, which tells where relative imports from there start. */
  oneIn(folder: string): StagedFile | undefined {
    return this.oneInFolder.get(folder);
  }

  /** The file at a place, which may leave out the extension or name a folder that has an index. */
  find(place: string): StagedFile | undefined {
    // TypeScript has people write `./form.js` for form.ts.
    const stem = place.replace(/\.([cm]?[jt]s|[jt]sx)$/, '');
    const exact = this.byPlace.get(place);
    if (exact && !isCompiled(exact.source)) return exact;
    return (
      (exact ? undefined : this.byStem.get(place)) ??
      this.byStem.get(stem) ??
      this.byPlace.get(`${place}.json`) ??
      this.byStem.get(path.posix.join(place, 'index'))
    );
  }
}
