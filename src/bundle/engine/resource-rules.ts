import type { RuleSetRule } from 'webpack';
import { DEFAULT_LOADERS, MEDIA_EXTENSIONS } from '../../catalog/file-types.js';
import { expandChain } from '../loaders/chain.js';
import { isOneFile, type Job } from './bundler-job.js';
import { dataUrlOf, inlineLimitOf } from './data-urls.js';

/** The bundlers' own encoding fails on an ending that they do not know. */
const INLINE: RuleSetRule = {
  type: 'asset/inline',
  generator: {
    dataUrl: (contents: Buffer | string, { filename }: { filename: string }) =>
      dataUrlOf(filename, Buffer.from(contents)),
  },
};

/** For what npm packages import, and for assets. The resolver gives staged files their loaders itself. */
export function resourceRules(job: Job, stageFolder: string): RuleSetRule {
  const asset: RuleSetRule = isOneFile(job)
    ? INLINE
    : { type: 'asset', parser: { dataUrlCondition: { maxSize: inlineLimitOf(job) } } };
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
  const otherwiseBeside: RuleSetRule[] = [
    { dependency: 'url', ...INLINE },
    { test: /\.wasm$/i, type: 'javascript/auto', use: ['wheelpack-wasm'] },
  ];
  return {
    oneOf: [{ resourceQuery: /^\?asset$/, ...asset }, ...byExtension, ...(isOneFile(job) ? otherwiseBeside : [])],
  };
}
