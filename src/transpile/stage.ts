import fs from 'node:fs';
import path from 'node:path';
import { contentsOf, extraFiles, readAgain } from '../catalog/contents.js';
import type { Catalog, CatalogPackage, SourceFile } from '../catalog/model.js';
import { reachedFile } from '../catalog/native/places.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { filesBelow, isFile, isWithin, namesIn, staysInside } from '../support/disk/files.js';
import { holds, removeFile } from '../support/disk/write.js';
import { once } from '../support/lazy.js';
import { WheelpackError } from '../support/messages/errors.js';
import type { Slot } from '../support/values/cross-run-memory.js';
import { hasInlineMap } from './source-maps.js';
import type { StagedFile } from './staged-file.js';
import { broughtBack, putTestsAway } from './test-copies.js';
import { transpileUnit } from './transpile.js';
import { isCompiled, stagedName, type Unit } from './unit.js';

const REACHED: Slot<Map<string, readonly StagedFile[]>> = { create: () => new Map() };

/** The modules folder. Bundlers read paths, not streams. */
export class Stage {
  readonly files: readonly StagedFile[];
  /** Those that no scan listed, and that an import has reached. */
  readonly reached: StagedFile[] = [];
  private readonly byPath = new Map<string, StagedFile | undefined>();
  private readonly taken = new Set<string>();

  /** Makes the folder hold these files and no others. `units` are compiled, and `deferred` are not. */
  constructor(
    units: readonly Unit[],
    deferred: readonly SourceFile[],
    private readonly catalog: Catalog,
    private readonly context: Context,
    readonly folder = inBuild(context.settings, 'modules'),
  ) {
    const overridden = new Set(catalog.overridden.map(({ file }) => file));
    const listed = [
      ...deferred.map((source) => this.defer(source, 'listed')),
      ...units.map((unit) => this.describe(unit, 'listed')),
    ];
    for (const { file } of listed) this.taken.add(file);
    const extras = extraFiles(catalog).map((source) => {
      const staged = this.defer(source, overridden.has(source) ? 'overridden' : 'neighbour');
      this.taken.add(staged.file);
      return staged;
    });
    this.files = [...extras, ...listed];
    // What a gulp plugin has dropped stays dropped.
    for (const source of catalog.files) this.byPath.set(source.path, undefined);
    for (const staged of this.files) if (!staged.source.generated) this.byPath.set(staged.source.path, staged);

    // A compiler that is kept may not ask for them again.
    const earlier = context.memory.warm ? context.memory.get(REACHED).get(folder) : undefined;
    context.memory.get(REACHED).set(folder, this.reached);
    for (const { source } of earlier ?? []) {
      const owner = catalog.packages.find(({ name }) => name === source.package);
      if (owner && !this.byPath.has(source.path)) this.admit(source.path, owner);
    }

    const wanted = new Map([...this.files, ...this.reached].map(({ file, contents }) => [file, contents]));
    const present = new Set(filesBelow(folder).map((name) => broughtBack(path.join(folder, name))));
    for (const file of present) if (!wanted.has(file)) removeFile(file, folder);
    for (const parent of new Set([folder, ...[...wanted.keys()].map((file) => path.dirname(file))])) {
      fs.mkdirSync(parent, { recursive: true });
    }
    // Written in place: every run compares contents first, so what a killed run left is mended by the next.
    for (const [file, contents] of wanted) {
      if (!present.has(file) || !holds(file, contents)) fs.writeFileSync(file, contents);
    }
  }

  /** The staged form of a file in a package's project, which is staged now if no scan listed it. */
  reach(file: string, owner: CatalogPackage): StagedFile | undefined {
    if (this.byPath.has(file)) return this.byPath.get(file);
    const staged = this.admit(file, owner);
    if (!staged) return undefined;
    fs.mkdirSync(path.dirname(staged.file), { recursive: true });
    fs.writeFileSync(staged.file, staged.contents);
    return staged;
  }

  has(file: string): boolean {
    return this.byPath.get(file) !== undefined;
  }

  /** Stages a file of a stage that has only deferred ones again. Gives the staged paths, if it has changed. */
  renew(file: string): string[] {
    const same = [...this.files, ...this.reached].filter(({ source }) => source.path === file);
    return same.flatMap((staged) => {
      const before = contentsOf(staged.source);
      if (readAgain(staged.source).equals(before)) return [];
      this.compileLater(Object.assign(staged, { contents: contentsOf(staged.source) }));
      fs.writeFileSync(staged.file, staged.contents);
      return staged.file;
    });
  }

  /** Makes compilers read every file again. */
  touch(): void {
    const now = new Date();
    for (const { file } of [...this.files, ...this.reached]) fs.utimesSync(file, now, now);
  }

  private admit(file: string, { name, project }: CatalogPackage): StagedFile | undefined {
    if (!project || !isWithin(file, project.root) || isWithin(file, this.context.settings.buildDir)) return undefined;
    this.catalog.reads.add(file);
    // Letter case must match on every system.
    if (!isFile(file) || !namesIn(path.dirname(file)).includes(path.basename(file))) return undefined;
    const staged = this.defer(reachedFile(file, project, name), 'neighbour');
    this.byPath.set(file, staged);
    this.taken.add(staged.file);
    this.reached.push(staged);
    return staged;
  }

  /** Hides the copies of tests from other programs, and gives the function that brings them back. */
  putTestsAway(): () => void {
    return putTestsAway([...this.files, ...this.reached]);
  }

  private defer(source: SourceFile, standing: StagedFile['standing']): StagedFile {
    return this.compileLater(this.describe({ source, contents: contentsOf(source) }, standing));
  }

  private compileLater(staged: StagedFile): StagedFile {
    const unit = { source: staged.source, contents: staged.contents };
    const compile = once(
      async () => (staged.contents = (await transpileUnit(unit, this.catalog, this.context)).contents),
    );
    return Object.assign(staged, isCompiled(staged.source) && { compile });
  }

  private describe(unit: Unit, standing: StagedFile['standing']): StagedFile {
    const name = stagedName(unit.source, standing === 'overridden');
    if (!staysInside(name)) {
      throw new WheelpackError('compile', {
        package: unit.source.package,
        file: unit.source.path,
        message: `"${name}" would lie outside the build folder.`,
        hint: 'Rename it.',
      });
    }
    const file = path.join(this.folder, safeForBundlers(name));
    return {
      ...unit,
      standing,
      mapped: isCompiled(unit.source) && hasInlineMap(unit.contents),
      // x.mjs may be reached after x.js has taken the name.
      file:
        isCompiled(unit.source) && standing === 'neighbour' && this.taken.has(file)
          ? `${path.join(this.folder, safeForBundlers(unit.source.place))}.js`
          : file,
    };
  }
}

/** To a bundler `!`, `?` and `#` are syntax wherever in a path they stand, and a package.json is an instruction. */
function safeForBundlers(name: string): string {
  return name.replace(/[!?#\\%]|(?<=(^|\/)package)\.(?=json$)/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
}
