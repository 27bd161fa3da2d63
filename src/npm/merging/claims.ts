import type { CatalogPackage } from '../../catalog/model.js';
import { closureOf, prevailing } from '../../python/graph.js';
import type { Settings } from '../../run/options.js';
import type { Problem } from '../../support/messages/errors.js';

/** What one package asks for. Null asks to drop what its dependencies asked for. */
export interface Claim<T> {
  readonly by: CatalogPackage;
  readonly value: T | null;
}

/** An outcome, with who asked for what. */
export interface Settled<T> {
  readonly value: T | null;
  readonly claims: readonly Claim<T>[];
  /** The claims that the outcome rests on. The others were overridden. */
  readonly prevailing: readonly Claim<T>[];
}

/** Undefined if unrelated packages ask for what `combine` cannot reconcile. */
export function settle<T>(
  claims: readonly Claim<T>[],
  combine: (a: T, b: T) => T | undefined,
  onConflict: Settings['onConflict'],
): Settled<T> | undefined {
  const standing = prevailing(claims, (claim) => claim.by.node);
  const wishes = standing.filter((claim) => claim.value !== null);
  // A package can drop what it depends on, but not what an unrelated package needs.
  const counted = onConflict === 'last' ? standing.slice(-1) : wishes.length > 0 ? wishes : standing;
  let value: T | null = null;
  for (const claim of counted) {
    const combined: T | null | undefined =
      value === null || claim.value === null ? claim.value : combine(value, claim.value);
    if (combined === undefined) return undefined;
    value = combined;
  }
  return { value, claims, prevailing: counted };
}

export function describeClaims(
  claims: readonly Claim<unknown>[],
  note: (claim: Claim<unknown>) => string = () => '',
): string[] {
  const wish = ({ value }: Claim<unknown>): string =>
    value === null ? 'removes it' : `wants ${typeof value === 'string' ? value : JSON.stringify(value)}`;
  const widest = (texts: string[]): number => Math.max(...texts.map((text) => text.length));
  const [names, wishes] = [widest(claims.map(({ by }) => by.name)), widest(claims.map(wish))];
  return claims.map(
    (claim) =>
      `  ${claim.by.name.padEnd(names)}  ${wish(claim).padEnd(wishes)}  (${claim.by.node.path.join(' > ')})${note(claim)}`,
  );
}

export function conflict(
  subject: string,
  claims: readonly Claim<unknown>[],
  packages: readonly CatalogPackage[],
): Problem {
  const rivals = prevailing(claims, (claim) => claim.by.node).filter((claim) => claim.value !== null);
  const arbiter = packages.find(({ node }) => rivals.every(({ by }) => closureOf(node).has(by.node)));
  const them = rivals.length === 2 ? 'both' : 'all of them';
  const where = arbiter ? `${arbiter.name}, which depends on ${them}` : `a package that depends on ${them}`;
  return {
    message: [`npm conflict on ${subject}`, ...describeClaims(rivals)].join('\n'),
    hint: `Choose one in the package.json of ${where}. Or pass --on-conflict last, to let ${rivals.at(-1)?.by.name} win.`,
  };
}
