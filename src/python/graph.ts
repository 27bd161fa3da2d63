import { messageOf, Problems, WheelpackError, type Problem } from '../support/messages/errors.js';
import { LIMITS } from '../support/messages/limits.js';
import { groupBy, reachable, unique } from '../support/values/collections.js';
import type { Distribution } from './distribution.js';
import type { MarkerValues } from './environments/interpreter.js';
import { evaluateMarker } from './standards/marker.js';
import { normalizeName } from './standards/names.js';
import { parseRequirement, type Requirement } from './standards/requirement.js';
import { meetsSpecifier } from './standards/versions.js';

export interface GraphNode {
  readonly distribution: Distribution;
  /** In the order that it lists them. */
  readonly requires: readonly GraphNode[];
  /** The names on the shortest way here from a named distribution, ending with its own. */
  readonly path: readonly string[];
  /** calmjs's precedence: the higher wins. It decides where neither of two depends on the other alone. */
  readonly rank: number;
}

export interface Graph {
  readonly roots: readonly GraphNode[];
  /** Dependencies first. */
  readonly nodes: readonly GraphNode[];
  readonly missing: readonly Problem[];
  /** Installed, but not in the version or with the extra that was asked for. */
  readonly mismatches: readonly { readonly node: GraphNode; readonly problem: Problem }[];
}

interface Growing extends GraphNode {
  readonly requires: GraphNode[];
  readonly followedExtras: Set<string>;
}

/** Follows requirements breadth first, each list from last to first, which is the walk that gives calmjs its order. */
export function resolveGraph(
  named: readonly Requirement[],
  find: (name: string) => Distribution | undefined,
  markers: MarkerValues,
): Graph {
  const nodes = new Map<string, Growing | undefined>();
  const problems = new Problems();
  const missing: { asker: string | undefined; name: string }[] = [];
  const mismatches: { node: GraphNode; problem: Problem }[] = [];
  const queue: { requirement: Requirement; parent?: Growing }[] = named
    .toReversed()
    .map((requirement) => ({ requirement }));

  for (const { requirement, parent } of queue) {
    const key = normalizeName(requirement.name);
    if (!nodes.has(key)) {
      const distribution = problems.attempt(requirement.name, () => find(requirement.name));
      const path = [...(parent?.path ?? []), distribution?.name ?? ''];
      checkLimits(nodes.size, path);
      nodes.set(
        key,
        distribution && { distribution, path, rank: -nodes.size, requires: [], followedExtras: new Set() },
      );
    }
    const node = nodes.get(key);
    const asker = parent?.distribution.name;
    if (!node) {
      missing.push({ asker, name: requirement.name });
      continue;
    }
    if (parent && parent !== node && !parent.requires.includes(node)) parent.requires.unshift(node);
    for (const problem of mismatchesOf(requirement, node.distribution)) {
      if (parent) mismatches.push({ node, problem: { ...problem, package: asker } });
      else problems.add(problem);
    }
    const extras = ['', ...requirement.extras].filter((extra) => !node.followedExtras.has(extra));
    for (const extra of extras) node.followedExtras.add(extra);
    const next = extras.length > 0 ? requirementsOf(node.distribution, extras, markers, problems) : [];
    for (const requirement of next.reverse()) queue.push({ requirement, parent: node });
  }
  problems.throwIfAny('environment');

  const found = [...nodes.values()].filter((node) => node !== undefined);
  const roots = [...new Set(named.flatMap(({ name }) => nodes.get(normalizeName(name)) ?? []))];
  return { roots, nodes: dependenciesFirst(found.reverse()), missing: describeMissing(missing), mismatches };
}

/** One warning for each package that asks. */
function describeMissing(missing: readonly { asker: string | undefined; name: string }[]): Problem[] {
  return [...groupBy(missing, ({ asker }) => asker)].map(([asker, own]) => {
    const names = unique(own.map(({ name }) => name)).reverse();
    const [is, it] = names.length > 1 ? ['are', 'them'] : ['is', 'it'];
    return {
      package: asker,
      message: `It requires ${names.join(', ')}, which ${is} not installed.`,
      hint: `Any JavaScript in ${it} is left out. Install ${it}: pip install ${names.join(' ')}`,
    };
  });
}

function requirementsOf(
  distribution: Distribution,
  extras: readonly string[],
  markers: MarkerValues,
  problems: Problems,
): Requirement[] {
  const all = distribution.requirements.flatMap(({ text, line }) => {
    try {
      return parseRequirement(text, { lenient: true });
    } catch (error) {
      const message = `The requirement "${text.slice(0, 200)}" is not valid: ${messageOf(error)}.`;
      problems.add({
        package: distribution.name,
        file: distribution.requirementsFile,
        line,
        message,
        hint: 'Correct it in the project, and install it again.',
      });
      return [];
    }
  });
  const applying = (extra: string): Requirement[] =>
    all.filter(({ marker }) => !marker || evaluateMarker(marker, markers, extra));
  return [...new Set(extras.flatMap(applying))];
}

function mismatchesOf(
  { extras, specifiers }: Requirement,
  { name, version, extras: offered }: Distribution,
): Problem[] {
  const found = extras
    .filter((extra) => !offered.includes(extra))
    .map((extra) => ({
      message: `${name} has no extra "${extra}".`,
      hint: `Its extras: ${[...new Set(offered)].join(', ') || 'none'}.`,
    }));
  if (version !== undefined && !specifiers.every((clause) => meetsSpecifier(version, clause))) {
    const wanted = name + specifiers.join(',');
    found.push({
      message: `${wanted} is required, but the version found is ${version}.`,
      hint: `Install one that fits: pip install "${wanted}"`,
    });
  }
  return found;
}

function checkLimits(size: number, path: readonly string[]): void {
  if (size < LIMITS.distributions && path.length <= LIMITS.graphDepth) return;
  const message = `Its requirements pass the limit of ${LIMITS.distributions} distributions, or of ${LIMITS.graphDepth} levels.`;
  throw new WheelpackError('environment', { package: path[0], message, hint: 'Build its parts on their own.' });
}

const closures = new WeakMap<GraphNode, ReadonlySet<GraphNode>>();

/** A node and all that it depends on, directly or not. */
export function closureOf(node: GraphNode): ReadonlySet<GraphNode> {
  const closure = closures.get(node) ?? reachable([node], (item) => item.requires);
  closures.set(node, closure);
  return closure;
}

/** A distribution overrides what it depends on. Within a cycle, rank decides. */
function overrides(node: GraphNode, other: GraphNode): boolean {
  return node !== other && closureOf(node).has(other) && (node.rank > other.rank || !closureOf(other).has(node));
}

/** The claims that no other claimant overrides, lowest rank first. */
export function prevailing<T>(claims: readonly T[], nodeOf: (claim: T) => GraphNode): T[] {
  return claims
    .filter((claim) => !claims.some((other) => overrides(nodeOf(other), nodeOf(claim))))
    .sort((a, b) => nodeOf(a).rank - nodeOf(b).rank);
}

function dependenciesFirst(byRank: readonly GraphNode[]): GraphNode[] {
  const ordered = new Set<GraphNode>();
  const visit = (node: GraphNode): void => {
    if (ordered.has(node)) return;
    // Only an edge up the ranks can close a cycle, so only that needs the costlier test.
    for (const next of node.requires) if (next.rank < node.rank || overrides(node, next)) visit(next);
    ordered.add(node);
  };
  byRank.forEach(visit);
  return [...ordered];
}
