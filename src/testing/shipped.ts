// Tests cannot see into every artifact. They then run on its modules, minified and lowered as it is.
import type { Artifact } from '../bundle/artifact.js';
import type { Shipped } from '../bundle/engine/bundler-job.js';
import { groupBy, unique } from '../support/values/collections.js';
import { isSubject, subjectsOf, type Subject } from './subjects.js';

/** One run of the tests. */
export interface Pass {
  /** The artifacts that a test bundle takes its modules from. */
  readonly subjects: readonly Subject[];
  readonly shipped?: Shipped;
  readonly withBundle: boolean;
  /** Jest, Vitest and node:test never load an artifact. */
  readonly withSuites: boolean;
}

export function isFinished({ minify, target = [] }: Pick<Artifact, 'minify' | 'target'>): boolean {
  return minify || target.length > 0;
}

export function testedScripts(built: readonly Artifact[]): Artifact[] {
  return built.filter(({ tested, format }) => tested && format !== 'css');
}

/** As in "minified and lowered to es2018". */
export function describeSteps({ minify, target = [] }: Pick<Shipped, 'minify' | 'target'>): string {
  return [minify ? 'minified' : [], target.length > 0 ? `lowered to ${target.join(', ')}` : []].flat().join(' and ');
}

/** The first is on the sources, if they are to be `measured` or some code ships as it is. */
export function passesFor(
  built: readonly Artifact[],
  has: { readonly bundle: boolean; readonly suites: boolean },
  measured: boolean,
): Pass[] {
  const scripts = testedScripts(built);
  const groups = has.bundle ? subjectsOf(built) : [];
  const isPlain = measured || scripts.length === 0 || !scripts.every(isFinished);
  const alike = groupBy(scripts.filter(isFinished), ({ minify, keepNames, target }) =>
    JSON.stringify([minify, keepNames, target]),
  );
  const passes: Pass[] = [
    { subjects: [], withBundle: measured || (isPlain && groups.length === 0), withSuites: isPlain },
    ...[...alike.values()].map((artifacts) => ({
      subjects: [],
      shipped: shippedIn(artifacts),
      withBundle: !artifacts.every(isSubject),
      withSuites: true,
    })),
    ...groups.map((subjects) => ({ subjects, withBundle: true, withSuites: false })),
  ];
  return passes.filter(({ withBundle, withSuites }) => (withBundle && has.bundle) || (withSuites && has.suites));
}

function shippedIn(artifacts: readonly Artifact[]): Shipped {
  const [{ minify, keepNames, target } = {}] = artifacts;
  return {
    minify,
    keepNames,
    target,
    sources: unique(artifacts.flatMap(({ sources }) => sources)),
    // Tests may reach more of a package than the artifact does, and little syntax can be lowered this far.
    npm: target?.includes('es5') ? [] : unique(artifacts.flatMap(({ npm }) => Object.keys(npm))),
  };
}
