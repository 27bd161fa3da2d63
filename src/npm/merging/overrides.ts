// `overrides` as npm defines them: https://docs.npmjs.com/cli/configuring-npm/package-json#overrides
// yarn and pnpm are given the nearest that they have, and what any of them installs is checked against npm's meaning.
import { entriesAt, isObject, textAt, type JsonObject } from '../../support/values/json.js';
import type { Edge, Installed, InstalledTree } from '../managers/installed-tree.js';
import { isCheckable, isMetBy, mayOverlap } from './ranges.js';

/** One key of `overrides`. The top has no name. */
export interface Rule {
  readonly name: string;
  readonly range?: string;
  /** What takes the place of the dependency, if anything does. */
  readonly spec?: string;
  readonly parent?: Rule;
  readonly children: Rule[];
}

/** The same overrides with each spec changed. `name` is the package that it is for. */
export function mapOverrides(value: unknown, change: (spec: string, name: string) => string, name = ''): unknown {
  if (typeof value === 'string') return change(value, name);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapOverrides(item, change, key === '.' ? name : nameIn(key))]),
  );
}

function nameIn(key: string): string {
  return key.replace(/(?!^)@.*/, '');
}

export function parseOverrides(value: unknown, key = '', parent?: Rule): Rule {
  const name = nameIn(key);
  const spec = typeof value === 'string' ? value : textAt(value, '.');
  const range = key.slice(name.length + 1) || undefined;
  const rule: Rule = { name, range, spec: spec === '' || spec === '*' ? undefined : spec, parent, children: [] };
  for (const [below, item] of entriesAt(value)) {
    if (below !== '.') rule.children.push(parseOverrides(item, below, rule));
  }
  return rule;
}

/** The rules that replace something. */
export function replacing(rule: Rule): Rule[] {
  return [...(rule.spec === undefined ? [] : [rule]), ...rule.children.flatMap(replacing)];
}

function chainOf(rule: Rule): Rule[] {
  return rule.parent ? [...chainOf(rule.parent), rule] : [];
}

function keyOf({ name, range }: Rule): string {
  return range === undefined ? name : `${name}@${range}`;
}

export function describeRule(rule: Rule): string {
  return chainOf(rule).map(keyOf).join(' > ');
}

/** The innermost rule for a dependency that is asked for where `scope` holds. */
export function ruleFor(scope: Rule | undefined, name: string, spec: string): Rule | undefined {
  if (!scope) return undefined;
  const fits = (rule: Rule): boolean => rule.name === name && (!rule.range || mayOverlap(rule.range, spec));
  return [...scope.children, scope].find(fits) ?? ruleFor(scope.parent, name, spec);
}

/** yarn's `resolutions` know no ranges. */
export function forYarn(top: Rule): JsonObject {
  const pathOf = (rule: Rule): string =>
    chainOf(rule)
      .map(({ name }) => `**/${name}`)
      .join('/');
  // Of several that match, yarn takes the first.
  const innermostFirst = replacing(top).sort((a, b) => chainOf(b).length - chainOf(a).length);
  return Object.fromEntries(innermostFirst.map((rule) => [pathOf(rule), rule.spec]));
}

/** pnpm knows one parent, which has to be the direct one. */
export function forPnpm(top: Rule): JsonObject {
  return Object.fromEntries(replacing(top).map((rule) => [chainOf(rule).slice(-2).map(keyOf).join('>'), rule.spec]));
}

/** The rules that a manager can only come near to, and whose result has no version to check it by. */
export function unverifiable(top: Rule, manager: string): Rule[] {
  const exact = (rule: Rule): boolean =>
    manager === 'npm' || chainOf(rule).every(({ range, parent }) => !range && (manager === 'yarn' || parent === top));
  return replacing(top).filter((rule) => !exact(rule) && !isCheckable(rule.spec ?? ''));
}

/** yarn's `resolutions` and pnpm's `overrides`, in npm's form. */
export function fromSelectors(selectors: readonly [string, unknown][]): JsonObject {
  const top: Record<string, unknown> = {};
  for (const [selector, spec] of selectors) {
    const keys = /[^\s@|]>(?![=\d ])/.test(selector)
      ? selector.split(/(?<=[^\s@|])>(?![=\d ])/)
      : (selector.match(/(@[^/]+\/)?[^/]+/g) ?? []).filter((key) => key !== '**');
    let table = top;
    for (const key of keys.map((one) => one.replace('@npm:', '@'))) table = (table[key] ??= {}) as typeof top;
    if (typeof spec === 'string' && spec !== '-') table['.'] = spec.replace(/^npm:(?=[\d^~<>=])/, '');
  }
  return top;
}

/** Where the installed packages are not what was asked for. */
export function departures(
  tree: InstalledTree,
  asked: readonly Edge[],
  top: Rule,
  isLocalMet: (spec: string, installed: Installed) => boolean,
): string[] {
  const overridden = new Set(replacing(top).map(({ name }) => name));
  const found = new Set<string>();
  const seen = new Set<string>();
  const queue = asked.map((edge) => ({ edge, scope: top }));
  for (const { edge, scope } of queue) {
    const { from, name, to, kind } = edge;
    const rule = ruleFor(scope, name, edge.spec);
    const wanted = rule?.spec ?? edge.spec;
    if (!to && kind === 'required' && !from) found.add(`${name} is missing`);
    if (!to) continue;
    const met = (): boolean => (isCheckable(wanted) ? isMetBy(wanted, to, name) : isLocalMet(wanted, to));
    if ((!from || overridden.has(name)) && kind !== 'peer' && !met()) {
      const why = rule?.spec === undefined ? 'is asked for' : `is what the override "${describeRule(rule)}" says`;
      found.add(`${from ? `${from.name} gets` : 'there is'} ${to.name} ${to.version}, but ${wanted} ${why}`);
    }
    const inner = rule ?? scope;
    const visit = `${to.folder} ${describeRule(inner)}`;
    if (!seen.has(visit) && overridden.size > 0) {
      queue.push(...tree.needs(to).map((next) => ({ edge: next, scope: inner })));
    }
    seen.add(visit);
  }
  return [...found];
}
