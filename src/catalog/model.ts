import type { PackageFolder } from '../python/distribution.js';
import type { Environment } from '../python/environments/environment.js';
import type { GraphNode } from '../python/graph.js';
import type { Format, Options } from '../run/options.js';
import { isWithin } from '../support/disk/files.js';
import type { Reads } from '../support/disk/reads.js';
import type { Problem } from '../support/messages/errors.js';
import type { JsonFile } from '../support/values/json.js';
import type { Page } from './pages/page.js';
import type { Treatment } from './treatment.js';

export interface SourceFile {
  readonly id: string;
  readonly path: string;
  readonly package: string;
  /** Its path as Python packages nest, such as `example/package/ui/form.ts`. Relative imports go by this. */
  readonly place: string;
  readonly kind: 'module' | 'resource' | 'test' | 'helper';
  /**
   * `offered`: an artifact with no entry holds it and lists it in `modules`. `dynamic`: it holds it, for a computed
   * require to find. `imported`: it goes in only where something imports it.
   */
  readonly reach: 'offered' | 'dynamic' | 'imported';
  /** Belongs to the tests, and never goes into an artifact. */
  readonly testOnly: boolean;
  readonly convention: string;
  /** The loaders of a resource, such as `style!css`. */
  readonly loader?: string;
  /** The source of a module that a convention makes up. `path` is then what it was made from. */
  readonly generated?: string;
  readonly omittedFrom?: Format;
}

export interface Alias {
  /** A path below node_modules, or a request. Null removes the alias of a dependency. */
  readonly target: string | null;
}

export interface DeclaredArtifact {
  readonly name: string;
  /** What a stats file calls it, if not its name without the ending. */
  readonly key?: string;
  readonly format?: Format | 'css';
  readonly entry?: string;
  /** Modules that run before the entry. */
  readonly before?: readonly string[];
  readonly global?: string;
  /** The one export that the global gets, in place of all. */
  readonly globalExport?: string;
  readonly minify?: boolean;
  readonly keepNames?: boolean;
  readonly hash?: boolean;
  readonly chunks?: boolean;
  readonly extractCss?: boolean;
  /** The name of its extracted CSS, if that is not the usual one. */
  readonly stylesheet?: string;
  readonly external?: readonly string[];
  readonly target?: readonly string[];
  placeOfEntry?(): Pick<Problem, 'package' | 'file' | 'line'>;
  /** The calmjs builder that it was declared with. */
  readonly builder?: string;
  /** False if its declaration leaves it out of the tests. */
  readonly tested?: boolean;
  /** Why we cannot build it. */
  readonly problem?: Problem;
  /** Where a page's paths with a first slash start, if that is declared. */
  readonly root?: string;
  /** Its entry, if that is HTML. */
  readonly page?: Page;
  /** What is wrong in that HTML. */
  readonly pageProblems?: readonly Problem[];
}

export interface Copy {
  /** An absolute path in the project, or a path below node_modules. */
  readonly from: string;
  /** In the output folder, which is the empty string. With a final slash, a file keeps its name. */
  readonly to: string;
  /** It takes hidden files and node_modules too, and lies over what earlier ones copied. */
  readonly layered?: boolean;
  place(): Pick<Problem, 'package' | 'file' | 'line'>;
}

/** A build that a project does with its own tools. */
export interface OwnBuild {
  /** The project's folder, which the patterns start at. */
  readonly root: string;
  /** Where it runs. */
  readonly folder: string;
  /** Of the package.json there, in order. None if there is a `command`. */
  readonly scripts: readonly string[];
  readonly command?: readonly string[];
  /** The package.json there declares a JupyterLab extension, which we build where its own tools would. */
  readonly isExtension?: boolean;
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  placeOf(key?: string): Pick<Problem, 'file' | 'line'>;
}

/** Patterns of files, and the folder that they start at. */
export interface Patterns {
  readonly folder: string;
  readonly patterns: readonly string[];
}

/** One of ours. In `aliases`, `provide` and the artifacts' entries, an absolute path is a file, and anything else an id. */
export interface Declaration {
  readonly tests: readonly string[];
  readonly outDir?: string;
  readonly artifacts: readonly DeclaredArtifact[];
  readonly shipSources?: boolean;
  readonly share?: boolean;
  readonly define: ReadonlyMap<string, string>;
  readonly provide: ReadonlyMap<string, readonly string[]>;
  readonly copy: readonly Copy[];
  readonly aliases: ReadonlyMap<string, string | null>;
  readonly loaders: ReadonlyMap<string, string>;
  readonly exclude: Patterns;
  readonly ids: ReadonlyMap<string, string>;
  /** Present if the code was written for calmjs. */
  readonly calmjs?: { readonly tests: Patterns; readonly scssAliases: ReadonlyMap<string, string | null> };
  /** The flags. */
  readonly options: Options;
}

/** Where a package's files are. */
export interface ProjectTree {
  /** How far relative imports reach: the source tree, with a front end beside it, or an installed package's folder. */
  readonly root: string;
  /** The sources first. */
  readonly folders: readonly PackageFolder[];
}

/** What only our own declaration can say. */
export interface Project extends ProjectTree {
  /** The import package, which the sources may lie outside. */
  readonly home: PackageFolder;
  /** It has the entry point, so other packages may import its modules. */
  readonly isLibrary: boolean;
  readonly declaredIn: readonly string[];
  /** As they were read, for writing them anew in a wheel. */
  readonly declarations: readonly Declaration[];
  /** The flags that it declares. */
  readonly options: Options;
  /** Though it is no library, its sources are left in the wheel. */
  readonly shipsSources?: boolean;
  readonly share: boolean;
  readonly define: ReadonlyMap<string, string>;
  /** By free name: a module, and the path of the export in it. */
  readonly provide: ReadonlyMap<string, readonly string[]>;
  readonly copy: readonly Copy[];
}

/** A package.json, and how much of it counts. */
export interface NpmDeclaration extends JsonFile {
  /** calmjs merged `dependencies` and `devDependencies` only. */
  readonly legacy: boolean;
  /** The package.json of a whole project, whose devDependencies count only where that project is named. */
  readonly runtimeOnly?: boolean;
  /** The npm of calmjs's day neither installed peers nor minded their conflicts. */
  readonly ignoresPeers?: boolean;
}

/** What one convention finds in one distribution. */
export interface Contribution {
  readonly folders?: readonly PackageFolder[];
  readonly files?: readonly SourceFile[];
  /** Files that are declared as nothing, but that a module may import. */
  readonly neighbours?: readonly SourceFile[];
  readonly npm?: readonly NpmDeclaration[];
  /** Files in the format of patch-package, for the installed npm packages. */
  readonly patches?: readonly string[];
  readonly aliases?: ReadonlyMap<string, Alias>;
  /** Aliases that only stylesheets see. */
  readonly scssAliases?: ReadonlyMap<string, Alias>;
  /** Loader chains by file extension, without its dot. */
  readonly loaders?: ReadonlyMap<string, string>;
  readonly artifacts?: readonly DeclaredArtifact[];
  /** Only of a source tree that is named. */
  readonly ownBuilds?: readonly OwnBuild[];
  /** Where `package` puts the artifacts. Its import path is empty if it lies in no Python package. */
  readonly outFolder?: PackageFolder;
  readonly project?: Project;
  /** Why some of what its setup.py tells calmjs is, or may be, unknown to us. */
  readonly lostKeywords?: Problem;
  /** Why its declaration is not to be shipped from yet. */
  readonly unconfirmed?: Problem;
  /** Counts where the package is named. */
  readonly treatment?: Partial<Treatment>;
}

export interface CatalogPackage extends Required<
  Omit<Contribution, 'outFolder' | 'project' | 'lostKeywords' | 'unconfirmed' | 'files' | 'neighbours'>
> {
  readonly name: string;
  readonly version: string | undefined;
  readonly node: GraphNode;
  readonly lostKeywords?: Problem;
  readonly unconfirmed?: Problem;
  readonly outFolder?: PackageFolder;
  readonly project?: Project;
}

/** A package that was asked for. */
export interface NamedPackage {
  readonly package: CatalogPackage;
  /** Its name as it was given, which output files are named after. */
  readonly label: string;
}

/** What the packages declare. */
export interface Catalog {
  readonly environment: Environment;
  /** Dependencies first. */
  readonly packages: readonly CatalogPackage[];
  readonly named: readonly NamedPackage[];
  /** The packages whose tests run. */
  readonly tested: readonly CatalogPackage[];
  /** Those of them whose tests must pass before anything is published. */
  readonly gating: readonly CatalogPackage[];
  /** What the named packages' conventions want. */
  readonly treatment: Treatment;
  /** One file for each id. */
  readonly files: readonly SourceFile[];
  readonly neighbours: readonly SourceFile[];
  /** Grows as the build goes on. */
  readonly reads: Reads;
  /** Files whose id another package took. */
  readonly overridden: readonly { readonly file: SourceFile; readonly by: SourceFile }[];
}

/** Whether its own builds make all of its artifacts, and leave our engine nothing to do. */
export function buildsItself({ ownBuilds, outFolder, artifacts }: CatalogPackage): boolean {
  return ownBuilds.length > 0 && outFolder === undefined && artifacts.length === 0;
}

/** The JupyterLab extensions of the named packages. */
export function extensionsIn({ named }: Catalog): OwnBuild[] {
  return named.flatMap((one) => one.package.ownBuilds).filter(({ isExtension }) => isExtension);
}

/** The source tree, or the folder that also has the front end beside it. Undefined for an installed package. */
export function treeOf({ node, project }: CatalogPackage): string | undefined {
  const root = node.distribution.sourceRoot;
  return root !== undefined && project && isWithin(root, project.root) ? project.root : root;
}

export function isForCalmjs({ convention }: SourceFile): boolean {
  return ['calmjs', 'nunja', 'scss'].includes(convention);
}
