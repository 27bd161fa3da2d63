import { lazyLibrary } from '../../support/lazy.js';

const pep440 = lazyLibrary<typeof import('@renovatebot/pep440')>('@renovatebot/pep440');

function isVersion(text: string): boolean {
  return pep440().valid(text.trim()) !== null;
}

export function isSameVersion(a: string, b: string): boolean {
  return a === b || (isVersion(a) && isVersion(b) && pep440().eq(a, b));
}

/** Whether `clause` is one version specifier, such as `>=1.2` or `==1.*`. */
export function isSpecifier(clause: string): boolean {
  const [, operator, version = ''] = /^\s*(===|[~=!<>]=|[<>])\s*([^\s;)]*)\s*$/.exec(clause) ?? [];
  if (operator === undefined || operator === '===') return operator !== undefined;
  const exact = operator === '==' || operator === '!=';
  if (version.endsWith('.*')) return exact && /^v?(\d+!)?\d+(\.\d+)*\.\*$/i.test(version);
  if (version.includes('+') && !exact) return false;
  return isVersion(version) && (operator !== '~=' || /^v?(\d+!)?\d+\.\d/i.test(version));
}

/** Whether a version meets a specifier. A pre-release counts: it is what is installed. */
export function meetsSpecifier(version: string, clause: string): boolean {
  if (clause.startsWith('===')) return version.toLowerCase() === clause.slice(3).trim().toLowerCase();
  if (!isVersion(version)) return false;
  const [, operator, bound = ''] = /^([<>])(?!=)(.*)/.exec(clause) ?? [];
  if (!operator) return pep440().satisfies(version.trim(), clause, { prereleases: true });

  // The library refuses every version of the bound's own release, so that 1.0 would not be above 1.0rc1.
  const { compare, explain } = pep440();
  const [found, limit] = [version, bound].map((text) => explain(text.trim()));
  if (!found || !limit) return false;
  if (operator === '<') return compare(found.public, limit.is_prerelease ? limit.public : `${limit.public}.dev0`) < 0;
  return (
    compare(
      limit.is_postrelease || limit.is_devrelease ? found.public : found.public.replace(/\.post.*/, ''),
      limit.public,
    ) > 0
  );
}
