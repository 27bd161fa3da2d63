import type { Compilation, Module, NormalModule } from 'webpack';
import type { External } from '../plan/sharing.js';
import { decodeExternal } from '../resolve/requests.js';

/** A module of a finished compilation, in terms that both bundlers share. */
export interface BuiltModule {
  readonly identifier: string;
  /** Its number in the bundle. Null if it was left out as unused, or merged into another. */
  readonly key: string | number | null;
  /** It is in the bundle, in either way. */
  readonly included: boolean;
  readonly file: string | undefined;
  readonly external: External | undefined;
  /** Filled in only on request. */
  readonly imports: { readonly request: string; readonly module: BuiltModule }[];
}

export function readModuleGraph(
  compilation: Compilation,
  withImports: (modules: readonly BuiltModule[]) => boolean,
): BuiltModule[] {
  const built = new Map<string, BuiltModule>();
  const sources = new Map<string, Module>();
  const add = (module: Module, merged = false): void => {
    const inner = (module as Module & { modules?: Module[] }).modules;
    if (inner) return inner.forEach((one) => add(one, true));
    const [file, query] = (module as Partial<NormalModule>).resource?.split(/(\?[^/\\]*)$/) ?? [];
    const external = decodeExternal(query ?? '');
    const [identifier, key] = [module.identifier(), compilation.chunkGraph.getModuleId(module)];
    // rspack lists a merged module once more, by itself.
    if (built.get(identifier)?.included) return;
    built.set(identifier, {
      identifier,
      key,
      included: merged || key !== null,
      file: file?.replace(/\0|\u200b/g, ''),
      external,
      imports: [],
    });
    sources.set(identifier, module);
  };
  for (const module of compilation.modules) add(module);

  const modules = [...built.values()];
  if (!withImports(modules)) return modules;
  for (const [identifier, source] of sources) {
    const imports = built.get(identifier)?.imports;
    for (const { dependency, resolvedModule, module } of compilation.moduleGraph.getOutgoingConnections(source)) {
      // Where an import was shortened past a re-export, both ends count.
      const request = (dependency as { request?: string } | null)?.request ?? '';
      const [named, reached] = [resolvedModule, module].map((end) => end && built.get(end.identifier()));
      if (named?.imports === imports) continue;
      if (named) imports?.push({ request, module: named });
      if (reached && reached !== named) imports?.push({ request: '', module: reached });
    }
  }
  return modules;
}
