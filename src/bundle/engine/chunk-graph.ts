import type { ChunkGroup, Compilation, Module } from 'webpack';
import { reachable, unique } from '../../support/values/collections.js';
import { isHotUpdate } from '../live/hot-updates.js';
import type { Job } from './bundler-job.js';
import { entryName } from './entry-points.js';
import type { BuiltModule } from './module-graph.js';

/** What a finished compilation has for one main script, under the bundler's own file names. */
export interface EntryChunks {
  readonly script: string;
  /** The scripts that a page loads before it, the runtime first. */
  readonly needs: readonly string[];
  /** Where CSS is extracted, in the order that they run. */
  readonly modules: readonly BuiltModule[];
}

export function readEntryChunks(
  compilation: Compilation,
  { mains, extractCss, hot }: Job,
  modules: readonly BuiltModule[],
): EntryChunks[] {
  const scriptsIn = (files: Iterable<string>): string[] =>
    [...files].filter((name) => !/\.(css|wasm)$/.test(name) && !isHotUpdate(name));
  const byIdentifier = new Map(modules.map((module) => [module.identifier, module]));
  const inOrder = (group: ChunkGroup): BuiltModule[] =>
    group.chunks
      .flatMap((chunk) => [...compilation.chunkGraph.getChunkModulesIterable(chunk)])
      .flatMap((outer) =>
        ((outer as Module & { modules?: Module[] }).modules ?? [outer]).map((module) => ({
          module,
          index: group.getModulePostOrderIndex(module) ?? group.getModulePostOrderIndex(outer) ?? Infinity,
        })),
      )
      .sort((a, b) => a.index - b.index)
      .flatMap(({ module }) => byIdentifier.get(module.identifier()) ?? []);

  return mains.map((_main, index) => {
    const entry = compilation.entrypoints.get(entryName(index));
    const [script = ''] = scriptsIn(entry?.getEntrypointChunk().files ?? []);
    const byKey = (): BuiltModule[] => modules.toSorted((a, b) => Number(a.key) - Number(b.key));
    if (!entry) return { script, needs: [], modules: byKey() };
    const chunks = mains.length > 1 || hot ? [entry.getRuntimeChunk() ?? [], entry.chunks].flat() : [];
    const needs = unique(scriptsIn(chunks.flatMap(({ files }) => [...files]))).filter((name) => name !== script);
    if (mains.length === 1 && !extractCss) return { script, needs, modules: byKey() };
    const groups = new Map<string, ChunkGroup>([['', entry]]);
    for (const group of groups.values()) {
      for (const child of group.childrenIterable) groups.set(child.chunks.map(({ id }) => id).join(), child);
    }
    if (mains.length === 1) {
      return { script, needs, modules: unique([...[...groups.values()].flatMap(inOrder), ...byKey()]) };
    }
    return {
      script,
      needs,
      // A worker is no child of the entry that starts it, but is among its imports.
      modules: [
        ...reachable([...groups.values()].flatMap(inOrder), ({ imports }) =>
          imports.map(({ module }) => module).filter(({ included }) => included),
        ),
      ],
    };
  });
}
