import { lazyLibrary } from '../lazy.js';

const levenshtein = lazyLibrary<typeof import('fastest-levenshtein')>('fastest-levenshtein');

/** A hint that names the nearest candidate, if one is near enough to have been meant. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.min(4, Math.max(2, Math.floor(word.length / 3))) + 1;
  for (const candidate of candidates) {
    const distance = levenshtein().distance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? undefined : `Did you mean ${best}?`;
}
