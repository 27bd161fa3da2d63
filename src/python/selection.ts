import { messageOf, Problems, usageError, WheelpackError, type Problem } from '../support/messages/errors.js';
import { didYouMean } from '../support/messages/suggest.js';
import type { Distribution } from './distribution.js';
import type { Environment } from './environments/environment.js';
import { assumedMarkers } from './environments/interpreter.js';
import { resolveGraph, type Graph } from './graph.js';
import { locateInTree } from './source-trees/layout.js';
import { isSourceTree, readSourceTree, type TreeReading } from './source-trees/source-tree.js';
import { normalizeName } from './standards/names.js';
import { parseRequirement, type Requirement } from './standards/requirement.js';

export interface Request {
  readonly packages: readonly string[];
  readonly project: readonly string[];
  /** Counts as a project if there is no other. */
  readonly workingDir?: string;
}

/** Turns `--package` and `--project` into distributions. A source tree wins over an installed copy. */
export class Selection {
  /** What was named, or else the projects. */
  readonly named: readonly Requirement[];
  private readonly found = new Map<string, Distribution | undefined>();
  private readonly unreadable: Extract<TreeReading, { problem: Problem }>[] = [];

  constructor(
    { packages, project, workingDir }: Request,
    readonly environment: Environment,
  ) {
    const problems = new Problems();
    const roots = project.length > 0 ? project : [workingDir ?? []].flat().filter(isSourceTree);
    const trees: Distribution[] = [];
    for (const root of roots) {
      const reading = problems.attempt(undefined, () => readSourceTree(root, environment));
      if (reading && 'distribution' in reading) trees.push(reading.distribution);
      // The working folder may be any project at all, so it stands in the way only when it is wanted.
      else if (reading && project.length === 0 && packages.length > 0) this.unreadable.push(reading);
      else if (reading) {
        // Its build has told an install what we cannot read, and the files are still the tree's.
        const built = environment.findInstalledFrom(root);
        const locate: Distribution['locate'] = (importPath) => locateInTree(root, importPath);
        if (built) trees.push({ ...built, sourceRoot: root, locate, ownership: () => () => true });
        else problems.add(reading.problem);
      }
    }
    problems.throwIfAny('environment');
    for (const tree of trees) this.found.set(normalizeName(tree.name), tree);
    this.named = (packages.length > 0 ? packages : trees.map((tree) => tree.name)).map(parseNamed);
    if (this.named.length === 0) {
      throw usageError(
        'No package was named, and the working folder is not a Python project.',
        'Add --package NAME, or run in a folder that has a pyproject.toml.',
      );
    }
  }

  /** The graph of `named`, each of which must exist. */
  graphOf(named: readonly Requirement[]): Graph {
    const problems = new Problems();
    for (const { name } of named) {
      problems.attempt(name, () => {
        const distribution = this.find(name) ?? this.environment.findByMetadata(name);
        if (!distribution) throw new WheelpackError('environment', this.notFound(name));
        this.found.set(normalizeName(name), distribution);
      });
    }
    problems.throwIfAny('environment');
    return resolveGraph(named, (name) => this.find(name), this.environment.interpreter?.markers ?? assumedMarkers());
  }

  private find(name: string): Distribution | undefined {
    const key = normalizeName(name);
    if (!this.found.has(key)) this.found.set(key, this.environment.find(name));
    return this.found.get(key);
  }

  private notFound(name: string): Problem {
    const tree = this.unreadable.find((reading) => normalizeName(reading.name ?? '') === normalizeName(name));
    if (tree) return tree.problem;
    const python = this.environment.interpreter?.executable;
    const known = [...this.environment.names, ...[...this.found.values()].flatMap((found) => found?.name ?? [])];
    return {
      package: name,
      message: python
        ? `This package is not installed for ${python}.`
        : 'This package was not found, and neither was Python.',
      hint: [didYouMean(name, known), `Install it (pip install ${name}), or point --python or --project at it.`]
        .filter(Boolean)
        .join(' '),
    };
  }
}

export function parseNamed(text: string): Requirement {
  try {
    return parseRequirement(text);
  } catch (error) {
    throw usageError(
      `"${text}" does not name a Python package: ${messageOf(error)}.`,
      'Write NAME or NAME[extra]. A folder goes with --project.',
    );
  }
}
