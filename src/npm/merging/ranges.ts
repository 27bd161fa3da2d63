// npm's dependency specs: https://docs.npmjs.com/cli/configuring-npm/package-json#dependencies
import os from 'node:os';
import { fileURLToPath } from 'node:url';
import type { Comparator } from 'semver';
import { lazyLibrary } from '../../support/lazy.js';
import { unique } from '../../support/values/collections.js';

const semver = lazyLibrary<typeof import('semver')>('semver');

/** npm reads ranges loosely, so `0.3.6alpha` is one. */
const LOOSE = { loose: true };
const ANY = ['', '*', 'x', 'latest'];
const ALIAS = /^npm:(@?[^@]+)(?:@(.*))?$/;

function isRange(spec: string): boolean {
  return !/[:/]/.test(spec) && semver().validRange(spec, LOOSE) !== null;
}

/** A spec that allows only what both allow, or undefined if nothing can satisfy both. */
export function narrow(a: string, b: string): string | undefined {
  if (a === b || (ANY.includes(b) && a !== '' && a !== '*')) return a;
  if (ANY.includes(a) || ANY.includes(b)) return ANY.includes(a) ? b : a;
  const [aliasA, aliasB] = [ALIAS.exec(a), ALIAS.exec(b)];
  if (aliasA && aliasB && aliasA[1] === aliasB[1]) {
    const range = narrow(aliasA[2] ?? '*', aliasB[2] ?? '*');
    return range && `npm:${aliasA[1]}@${range}`;
  }
  if (!isRange(a) || !isRange(b)) return undefined;

  const { Range, subset, satisfies } = semver();
  const allowsBoth = (version: string): boolean => satisfies(version, a, LOOSE) && satisfies(version, b, LOOSE);
  const overlaps = new Range(a, LOOSE).set.flatMap((left) =>
    new Range(b, LOOSE).set.flatMap((right) => overlap([...left, ...right], allowsBoth) ?? []),
  );
  if (overlaps.length === 0) return undefined;
  return subset(a, b, LOOSE) ? a : subset(b, a, LOOSE) ? b : unique(overlaps).join(' || ');
}

/** pywebpack's rule: the spec that states the higher version, if both state the same major. A local path beats any. */
export function highest(a: string, b: string): string | undefined {
  if (a === b) return a;
  const locals = [a, b].filter((spec) => localPathOf(spec) !== undefined);
  if (locals.length > 0) return locals.length === 1 ? locals[0] : undefined;
  const [first, second] = [a, b].map((spec) =>
    isRange(spec) ? semver().coerce(spec, { includePrerelease: true }) : null,
  );
  if (!first || !second) return narrow(a, b);
  return first.major !== second.major ? undefined : first.compare(second) >= 0 ? a : b;
}

/** `semver.intersects` errs both ways on prereleases, so we look for a real version that both ranges accept. */
function overlap(comparators: readonly Comparator[], allowsBoth: (version: string) => boolean): string | undefined {
  const { SemVer, compare } = semver();
  const bounds = comparators.filter((comparator) => comparator.value !== '');
  const candidates = bounds.flatMap(({ semver: { version, major, minor, patch } }) => [
    version,
    `${version}.0`,
    `${major}.${minor}.${patch}`,
    `${major}.${minor}.${patch + 1}`,
  ]);
  const lowest = ['0.0.0', ...candidates]
    .filter(
      (version) =>
        semver().valid(version) && bounds.every((bound) => bound.test(new SemVer(version))) && allowsBoth(version),
    )
    .sort(compare)[0];
  if (lowest === undefined || bounds.some(({ operator }) => operator === '')) return lowest;
  const upper = bounds
    .filter(({ operator }) => operator.startsWith('<'))
    .sort((x, y) => compare(x.semver, y.semver) || x.operator.length - y.operator.length)[0];
  if (!upper) return `>=${lowest}`;
  // Naming a prerelease in the bound would let in others of that release, which one side may not accept.
  const release = upper.semver.version.replace(/-.*/, '');
  return `>=${lowest} ${upper.semver.prerelease.length > 0 && !lowest.startsWith(`${release}-`) ? `<${release}` : upper.value}`;
}

/** Whether an installed version is known to meet a spec. A URL or a tag cannot be checked without the network. */
export function isMetBy(spec: string, installed: { name?: string; version?: string }, name: string): boolean {
  const [, realName = name, range = spec.startsWith('npm:') ? '*' : spec] = ALIAS.exec(spec) ?? [];
  if (installed.version === undefined || installed.name !== realName) return false;
  return ANY.includes(range) || (isRange(range) && semver().satisfies(installed.version, range, LOOSE));
}

/** Whether a version tells if the spec is met. */
export function isCheckable(spec: string): boolean {
  return isRange(spec.startsWith('npm:') ? (ALIAS.exec(spec)?.[2] ?? '*') : spec);
}

/** Whether an override for `range` applies to a dependency on `spec`. As in npm, it does to a tag or a path. */
export function mayOverlap(range: string, spec: string): boolean {
  const asked = ALIAS.exec(spec)?.[2] ?? spec;
  return !isRange(asked) || !isRange(range) || semver().intersects(asked, range, LOOSE);
}

const PATH_START = /^(\.\.?(\/|$)|~?\/|[a-z]:\/)/i;
/** With a single slash and no such ending, it would be a repository on GitHub. */
const BARE_PATH = /^[^:@#]+(\.(tgz|tar\.gz|tar)|\/[^:#]*\/[^:#]*)$/i;

/** The folder or tarball that a spec points to, if it is a local one. */
export function localPathOf(written: string): string | undefined {
  const spec = written.trim().replaceAll('\\', '/');
  if (spec.startsWith('file:///') && URL.canParse(spec)) return fileURLToPath(spec.replace(/%(?![\da-f]{2})/gi, '%25'));
  const [, protocol, place = ''] = /^(?:(file|link|portal|workspace):)?(.*)$/s.exec(spec) ?? [];
  const local = (protocol && protocol !== 'workspace') || PATH_START.test(place) || BARE_PATH.test(place);
  return local ? place.replace(/^~(?=\/)/, () => os.homedir()) : undefined;
}
