// What a bundle depends on in each module apart from the module's own text. See patch.ts.
import type { Compilation, Module, NormalModule } from 'webpack';
import { fingerprint } from '../support/hash.js';

export interface ModuleOutline {
  readonly key: string | number;
  /** All that its wrapper, the runtime and the numbering of modules depend on, and its own code on other modules. */
  readonly shape: string;
  /** The names that it exports. */
  readonly exports: string;
  /** Whether an importer's code or errors depend on those names. */
  readonly exportsMatter: boolean;
}

/** By each module's identifier. */
export type Outline = Readonly<Record<string, ModuleOutline>>;

/** These take whatever a module exports, unseen. */
const BLIND_IMPORTS = /^(cjs (full )?require|cjs self exports reference|require\.resolve|amd require)$/;

export function outlineOf(compilation: Compilation): Outline {
  const { moduleGraph, chunkGraph } = compilation;
  const exportsOf = (module: Module): unknown => [
    module.getExportsType(moduleGraph, false),
    moduleGraph.getProvidedExports(module),
  ];
  const main = compilation.entrypoints.get('main')?.getEntrypointChunk();
  const outline: Record<string, ModuleOutline> = {};
  for (const module of main ? chunkGraph.getChunkModulesIterable(main) : []) {
    const key = chunkGraph.getModuleId(module);
    const imports = module.dependencies.flatMap((dependency) => {
      const target = moduleGraph.getModule(dependency);
      if (!target || target === module) return [];
      return [
        [
          dependency.type,
          (dependency as { request?: string }).request,
          chunkGraph.getModuleId(target),
          !BLIND_IMPORTS.test(dependency.type) && exportsOf(target),
        ].join(),
      ];
    });
    const needs = [...chunkGraph.getModuleRuntimeRequirements(module, main?.runtime)].sort();
    const shape = [
      [...new Set(imports)],
      needs,
      module.buildMeta,
      module.buildInfo?.strict,
      moduleGraph.isAsync(module),
    ];
    if (key === null) continue;
    outline[module.identifier()] = {
      key,
      // The numbers of chunks are in the code of a module that loads one, and only a whole build knows them.
      shape: module.blocks.length > 0 || !(module as NormalModule).resource ? '' : fingerprint([shape]),
      exports: fingerprint([exportsOf(module)]),
      exportsMatter: [...moduleGraph.getIncomingConnections(module)].some(
        ({ dependency }) => !BLIND_IMPORTS.test(dependency?.type ?? ''),
      ),
    };
  }
  return outline;
}
