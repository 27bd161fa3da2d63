import type { Compiler, NormalModule } from 'webpack';
import { oncePer } from '../../support/lazy.js';
import { reachable, unique } from '../../support/values/collections.js';
import type { BuiltModule } from './module-graph.js';

const HAS_STYLES = /\.([sp]?css|sass|less|vue|svelte)$/;

/**
 * Where a package claims to have no side effects, webpack skips its index. If it then joins modules too, it runs them
 * in the order that their exports are used, which would change the order of their CSS.
 */
export function keepStyleOrder(compiler: Compiler): void {
  if (!compiler.options.optimization.concatenateModules) return;
  compiler.hooks.thisCompilation.tap('wheelpack', (compilation) => {
    compilation.hooks.finishModules.tap('wheelpack', (all) => {
      const modules = [...all];
      const isAtRisk = modules
        .filter((module) => HAS_STYLES.test((module as Partial<NormalModule>).resource ?? ''))
        .flatMap((module) => [...compilation.moduleGraph.getIncomingConnections(module)])
        .some(({ originModule }) => originModule?.factoryMeta?.sideEffectFree);
      for (const { buildInfo } of isAtRisk ? modules : []) {
        if (buildInfo) buildInfo.moduleConcatenationBailout = 'the order of styles';
      }
    });
  });
}

/**
 * rspack has that fault in every build. These are the files from each skipped index to the modules with styles that
 * were taken from it. Built again with side effects, they run in the index's order, and what is unused still stays out.
 */
export function skippedOnTheWayToStyles(modules: readonly BuiltModule[]): string[] {
  const next = ({ imports }: BuiltModule): BuiltModule[] => imports.map(({ module }) => module);
  const isStyle = ({ file }: BuiltModule): boolean => HAS_STYLES.test(file ?? '');
  if (!modules.some((module) => isStyle(module) && module.file?.includes('node_modules'))) return [];
  const hasStyles = oncePer((end: BuiltModule) => [...reachable([end], next)].some(isStyle));
  const ways = modules.flatMap(({ imports }) => {
    // A shortened import is listed as the module that it names, and then the one that it reaches.
    const shortened = imports.flatMap(({ request, module: end }, index) => {
      const start = imports[index - 1]?.module;
      return request === '' && start && hasStyles(end) ? { start, end } : [];
    });
    return unique(shortened.map(({ end }) => end)).length > 1 ? shortened : [];
  });
  return unique(ways.flatMap(({ start, end }) => shortestWay(start, end).flatMap(({ file }) => file ?? [])));
}

function shortestWay(start: BuiltModule, end: BuiltModule): BuiltModule[] {
  const ways = new Map([[start, [start]]]);
  for (const [module, way] of ways) {
    if (module === end) return way;
    for (const { module: other, request } of module.imports) {
      if (request !== '' && !ways.has(other)) ways.set(other, [...way, other]);
    }
  }
  return [];
}
