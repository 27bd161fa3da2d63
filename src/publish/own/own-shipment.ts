// What a project's own builds have made, and where its archives are to have it. Names start at the project's folder.
import path from 'node:path';
import type { Artifact, InPlace } from '../../bundle/artifact.js';
import type { CatalogPackage, OwnBuild } from '../../catalog/model.js';
import { IN_NODE_MODULES, isEditable, isForAPage, matcherOf } from '../../own-build/file-kinds.js';
import { FrontEnd } from '../../own-build/front-end.js';
import { namedAmong, programsAmong } from '../../own-build/inputs.js';
import { Tree } from '../../own-build/tree.js';
import { backendOf } from '../../python/source-trees/backends.js';
import { Exclusions } from '../../python/source-trees/exclusions.js';
import { readPyproject } from '../../python/source-trees/pyproject.js';
import { WheelPlaces } from '../../python/source-trees/wheel-places.js';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { unique } from '../../support/values/collections.js';
import { textsAt } from '../../support/values/json.js';

/** No page needs these, and many projects leave them out on purpose. */
export const OPTIONAL = /\.(map|d\.[cm]?ts|(LICENSE|LEGAL)\.txt)$/;
const SETTINGS =
  /(^|\/)(\.(babel|postcss|browserslist|swc|parcel|nvm)rc[\w.]*|\.node-version|\.yarnrc\.yml|[\w-]+\.lockb?|[^/]+\.patch)$/;
const NOT_FOR_A_BUILD = /^(\.[^/]+|docs?|(\w+[_-])?tests?|e2e|examples?|benchmarks?|notebooks)\//;
/** These may hold a secret. */
const PRIVATE = /(^|\/)\.(npmrc|yarnrc|env(\..*)?\.local)$/;

export class OwnShipment {
  readonly outputs = new Map<string, Buffer>();
  /** The outputs that `outputs` names, which no backend may leave out. */
  readonly declared = new Set<string>();
  readonly stale: readonly string[];
  readonly builds: readonly OwnBuild[];
  readonly places: WheelPlaces;
  readonly pyproject: unknown;
  private readonly parts: readonly InPlace[];

  constructor(
    readonly root: string,
    readonly owner: CatalogPackage,
    artifacts: readonly Artifact[],
  ) {
    this.parts = artifacts.flatMap(({ inPlace }) => inPlace ?? []);
    this.builds = this.parts.map(({ build }) => build);
    this.places = new WheelPlaces(root, owner.name);
    this.pyproject = readPyproject(root)?.value;
    for (const { files, inPlace } of artifacts) {
      const isDeclared = Boolean(inPlace?.build.outputs.length);
      const isInterim = isDeclared || !inPlace ? (): boolean => false : this.interimAmong(files, inPlace.build);
      for (const { name, contents } of files.filter((file) => !isInterim(file.name))) {
        this.outputs.set(name, contents);
        if (isDeclared) this.declared.add(name);
      }
    }
    this.stale = unique(this.parts.flatMap(({ stale }) => stale)).filter((name) => !this.outputs.has(name));
  }

  /** A front end inside the package may build in its own folder, and then put the result where it is served. */
  private interimAmong(files: readonly { name: string }[], { folder }: OwnBuild): (name: string) => boolean {
    const own = `${relativePosix(this.root, folder)}/`;
    const isServed = ({ name }: { name: string }): boolean =>
      /\.([cm]?js|css)$/.test(name) && !name.startsWith(own) && this.places.of(name).length > 0;
    return this.places.isInPackage(own) && files.some(isServed) ? (name) => name.startsWith(own) : () => false;
  }

  /** Each output by its places in the wheel, but for those that pyproject.toml tells the backend to exclude. */
  placed(hasCopyAt: (place: string) => boolean = () => false): Map<string, string> {
    const exclusions = new Exclusions(this.root);
    const isExcluded = (name: string): boolean =>
      (this.places.isInPackage(name) && exclusions.fromWheel(name)) ||
      (this.places.isSentElsewhere(name) && !hasCopyAt(this.places.of(name)[0] ?? ''));
    return new Map(
      [...this.outputs.keys()].flatMap((name) =>
        this.places
          .of(name)
          .slice(isExcluded(name) ? 1 : 0)
          .map((place) => [place, name] as const),
      ),
    );
  }

  /** The outermost folders that hold outputs. */
  folders(): string[] {
    const all = unique([...this.outputs.keys()].map((name) => path.dirname(path.join(this.root, name))));
    return all.filter((one) => !all.some((other) => other !== one && isWithin(one, other)));
  }

  /** Whether the backend asks git what to leave out. */
  get followsGit(): boolean {
    const requires = textsAt(this.pyproject, 'build-system', 'requires');
    return (
      backendOf(this.pyproject).omits === 'ignored' ||
      requires.some((one) => /^(setuptools.scm|maturin|scikit.build.core|pbr)/i.test(one))
    );
  }

  /** What it takes to build again. All files are inputs, but not all are for the public, so only a front end's kinds and what those name. */
  sources(): string[] {
    const tree = new Tree(this.root);
    const tracked = tree.tracked();
    return unique(
      this.parts.flatMap(({ build, inputs }) => {
        const own = `${relativePosix(this.root, build.folder)}/`;
        const added = build.inputs.filter((pattern) => !pattern.startsWith('!'));
        const named = (build.command ?? []).map((word) => path.posix.join(own, word).replace(/^\//, ''));
        const isAdded = added.length > 0 ? matcherOf(added) : (): boolean => false;
        const isOfFrontEnd = (name: string): boolean =>
          (name.startsWith(own) && (tracked.has(name) || !path.posix.basename(name).startsWith('.'))) ||
          ((isEditable(name) || isForAPage(name) || SETTINGS.test(name)) &&
            !NOT_FOR_A_BUILD.test(name) &&
            (!/\.(json|ya?ml|md)$/.test(name) ||
              /(package|config|lock|workspace|yarnrc)[^/]*$|(^|\/)src\//.test(name)));
        const frontEnd = new FrontEnd(build);
        const programs = programsAmong(inputs.filter(isOfFrontEnd), frontEnd, tree);
        const read = new Set(
          namedAmong(
            inputs.filter((name) => tracked.has(name)),
            frontEnd,
            programs,
          ),
        );
        return inputs.filter(
          (name) =>
            !name.startsWith('../') &&
            !PRIVATE.test(name) &&
            !IN_NODE_MODULES.test(name) &&
            (tracked.size === 0 || tracked.has(name) || isEditable(name)) &&
            (isOfFrontEnd(name) || isAdded(name) || named.includes(name) || read.has(name)),
        );
      }),
    );
  }

  /** The node_modules that the backend would walk, file by file. */
  modulesInTheWay(): string[] {
    const walksAll = backendOf(this.pyproject).name === 'poetry';
    return unique(this.builds.flatMap(({ folder }) => [folder, this.root]))
      .map((folder) => path.join(folder, 'node_modules'))
      .filter((folder) => walksAll || this.places.isInPackage(relativePosix(this.root, folder)));
  }
}
