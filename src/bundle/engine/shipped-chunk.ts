// In a test bundle, what an artifact holds gets a script of its own, so that it alone is minified and lowered.
import path from 'node:path';
import type { Configuration, Module } from 'webpack';
import { SCRIPTS } from '../../runtime/testing/protocol.js';
import { npmFolderOf } from '../output/licences.js';
import type { Shipped } from './bundler-job.js';
import type { Session } from './compilation-state.js';
import { entryName } from './entry-points.js';

export function shippedChunk({ sources, npm }: Shipped, current: () => Session): Configuration['optimization'] {
  const places = new Set(sources);
  const test = (module: Module): boolean => {
    const file = module.nameForCondition() ?? '';
    const source = current().resolver.view.at(file)?.source;
    if (source) return places.has(source.place);
    return npm.some((name) => npmFolderOf(file)?.endsWith(path.join('node_modules', name)));
  };
  const chunks = new RegExp(`^${entryName(0)}$`);
  const shipped = { test, chunks, enforce: true, name: 'shipped', filename: SCRIPTS.shipped };
  return { splitChunks: { cacheGroups: { default: false, defaultVendors: false, shipped } } };
}
