import path from 'node:path';
import { withoutExtension } from '../../catalog/file-types.js';
import type { Catalog } from '../../catalog/model.js';
import type { Stage, StagedFile } from '../../transpile/stage.js';
import { isCompiled } from '../../transpile/unit.js';
import type { Sharing } from '../plan/sharing.js';

/** The staged files that one compilation may import, by id and by place. */
export class View {
  /** Those with an id of their own. */
  readonly byId = new Map<string, StagedFile>();
  private readonly byPlace = new Map<string, StagedFile>();
  private readonly byStem = new Map<string, StagedFile>();
  private readonly byFile = new Map<string, StagedFile>();
  private readonly placeOfFolder = new Map<string, string>();
  private readonly packageNames: ReadonlySet<string>;

  constructor(
    readonly stage: Stage,
    catalog: Catalog,
    private readonly sharing: Sharing,
    withTests: boolean,
  ) {
    this.packageNames = new Set(catalog.packages.map(({ name }) => name));
    const visible = stage.files.filter(
      ({ source }) => (withTests || !source.testOnly) && this.among(source.package, sharing.scope),
    );
    // An overridden file counts again where the package that overrode it is out of sight.
    const order = ['neighbour', 'overridden', 'listed'] as const;
    for (const staged of order.flatMap((standing) => visible.filter((file) => file.standing === standing))) {
      const { id, place } = staged.source;
      if (staged.standing !== 'neighbour') this.byId.set(id, staged);
      if (!id.includes('!') || this.byPlace.get(place)?.source.id !== place) this.byPlace.set(place, staged);
      if (isCompiled(staged.source)) this.byStem.set(withoutExtension(place), staged);
    }
    for (const staged of stage.files) {
      this.byFile.set(staged.file, staged);
      this.placeOfFolder.set(path.dirname(staged.file), path.posix.dirname(staged.source.place));
    }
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

  /** The place that relative imports from a staged folder start at. */
  placeOf(folder: string): string | undefined {
    return this.placeOfFolder.get(folder);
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
