import type { RuleSetRule } from 'webpack';
import { DEFAULT_LOADERS, MEDIA_EXTENSIONS } from '../../catalog/file-types.js';
import { expandChain } from '../loaders/chain.js';

/** Smaller images and fonts become data URLs. */
export const INLINE_LIMIT = 8192;

/** For what npm packages import, and for assets. The resolver gives staged files their loaders itself. */
export function resourceRules(stageFolder: string): RuleSetRule {
  const asset: RuleSetRule = { type: 'asset', parser: { dataUrlCondition: { maxSize: INLINE_LIMIT } } };
  const byExtension = [
    ...DEFAULT_LOADERS,
    ['svelte\\.js', 'svelte'] as const,
    [`(${MEDIA_EXTENSIONS.join('|')})`, 'asset'] as const,
  ]
    .filter(([extension]) => extension !== 'json')
    .map(([extension, chain]): RuleSetRule => ({
      test: new RegExp(`\\.${extension}$`, 'i'),
      exclude: stageFolder,
      dependency: { not: ['url'] },
      ...(chain === 'asset'
        ? asset
        : { type: 'javascript/auto', use: expandChain(chain, []).prefix.split('!').filter(Boolean) }),
    }));
  return { oneOf: [{ resourceQuery: /^\?asset$/, ...asset }, ...byExtension] };
}
