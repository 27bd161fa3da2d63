import type { Problem } from '../support/errors.js';
import type { Format } from '../run/options.js';
import type { PackageFolder } from '../python/distribution.js';
import type { Environment } from '../python/environment.js';
import type { GraphNode } from '../python/graph.js';
import type { JsonFile } from '../support/json.js';
import type { Reads } from '../support/reads.js';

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
  readonly format?: Format | 'css';
  readonly entry?: string;
  readonly minify?: boolean;
  readonly extractCss?: boolean;
  /** The calmjs builder that it was declared with. */
  readonly builder?: string;
  /** False if its declaration leaves it out of the tests. */
  readonly tested?: boolean;
  /** Why we cannot build it. */
  readonly problem?: Problem;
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
  readonly aliases?: ReadonlyMap<string, Alias>;
  /** Aliases that only stylesheets see. */
  readonly scssAliases?: ReadonlyMap<string, Alias>;
  /** Loader chains by file extension, without its dot. */
  readonly loaders?: ReadonlyMap<string, string>;
  readonly artifacts?: readonly DeclaredArtifact[];
  /** Where `package` puts the artifacts. */
  readonly outFolder?: PackageFolder;
  /** Why some of what its setup.py tells calmjs is, or may be, unknown to us. */
  readonly lostKeywords?: Problem;
}

export interface CatalogPackage extends Required<
  Omit<Contribution, 'outFolder' | 'lostKeywords' | 'files' | 'neighbours'>
> {
  readonly name: string;
  readonly version: string | undefined;
  readonly node: GraphNode;
  readonly lostKeywords?: Problem;
  readonly outFolder?: PackageFolder;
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
  /** One file for each id. */
  readonly files: readonly SourceFile[];
  readonly neighbours: readonly SourceFile[];
  /** Grows as the build goes on. */
  readonly reads: Reads;
  /** Files whose id another package took. */
  readonly overridden: readonly { readonly file: SourceFile; readonly by: SourceFile }[];
}
