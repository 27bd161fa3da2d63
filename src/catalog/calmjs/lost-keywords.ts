// A calmjs package names its npm dependencies in setup.py, so the usual advice for a missing one would mislead.
import { closureOf } from '../../python/graph.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import type { Catalog } from '../model.js';
import { isForCalmjs } from './keywords.js';

const USUAL_ADVICE = /the dependencies in the package's package\.json|the (devD|d)ependencies of (your|the) package/;
const MISSING = /is not installed|Can't find stylesheet|is not in node_modules/;

/** Retells a failed build: if it misses something that lost keywords would have brought, those are the cause. */
export function inCalmjsTerms(error: unknown, { packages }: Catalog): unknown {
  if (!(error instanceof WheelpackError)) return error;
  const causes = new Set<Problem>();
  const problems = error.problems.map((problem): Problem => {
    const { message, hint = '' } = problem;
    if (!USUAL_ADVICE.test(hint) && !MISSING.test(message)) return problem;
    const owner = packages.find(({ name }) => name === problem.package);
    const lost = packages.flatMap(({ node, lostKeywords }) =>
      lostKeywords && (!owner || closureOf(owner.node).has(node)) ? lostKeywords : [],
    );
    lost.forEach((cause) => causes.add(cause));
    if (!owner || owner.outFolder || !isForCalmjs(owner.node.distribution)) {
      return problem;
    }
    return {
      ...problem,
      hint: owner.lostKeywords ? undefined : problem.hint?.replace(USUAL_ADVICE, 'package_json in its setup.py'),
    };
  });
  // Each template of a mold would name the same missing compiler.
  const distinct = problems.filter(
    ({ message }, index) =>
      causes.size === 0 || !MISSING.test(message) || problems.findIndex((one) => one.message === message) === index,
  );
  return new WheelpackError(error.code, [...distinct, ...causes], { cause: error.cause });
}
