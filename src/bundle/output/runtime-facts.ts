import type { Facts, ModuleKey } from '../../runtime/artifact/internals.js';
import { ownFile } from '../../support/tools.js';
import { reachable, sortedBy, unique } from '../../support/values/collections.js';
import { offersAll } from '../engine/bundler-job.js';
import type { Session } from '../engine/compilation-state.js';
import type { BuiltModule } from '../engine/module-graph.js';
import { isRelative } from '../resolve/resolver.js';

/** Unless a minifier has moved it, it is told from the same word in a string by where it stands. */
export const FACTS_PLACEHOLDER = {
  plain: /(?<=return )__wheelpack_facts__(?=;$)/m,
  minified: /\b__wheelpack_facts__\b/g,
};

export function isFromNpm({ file }: Pick<BuiltModule, 'file'>, { inputs }: Session): boolean {
  return (
    file !== undefined &&
    /[\\/]node_modules[\\/]/.test(file) &&
    !file.startsWith(inputs.stage.folder) &&
    !file.startsWith(ownFile('runtime'))
  );
}

/** Whether a request names an npm module, as opposed to a file beside the importer or a chain of loaders. */
export function isBare(request: string): boolean {
  return (
    /^[@\w][^!]*$/.test(request) && !isRelative(request) && !request.startsWith('@wheelpack/') && !/^\w:/.test(request)
  );
}

/** What the runtime needs to know and only the module graph can tell. */
export function factsOf(modules: readonly BuiltModule[], session: Session): Facts {
  const npm = new Map<string, ModuleKey>();
  // Last to first, so that where two versions are bundled the one that our own modules import counts.
  for (const importer of sortedBy(
    modules,
    (module) => `${Number(!isFromNpm(module, session))}${String(module.key).padStart(9)}`,
  )) {
    for (const { request, module } of importer.imports) {
      if (module.key !== null && isBare(request) && isFromNpm(module, session)) npm.set(request, module.key);
    }
  }
  const externals = modules.flatMap(({ external, key }): Facts['externals'] =>
    external && key !== null ? [[external.id, key]] : [],
  );
  return {
    npm: sortedBy(npm, ([request]) => request),
    externals: sortedBy(externals, ([id]) => id),
    imports: session.job.format === 'amd' ? amdImports(modules, session) : [],
  };
}

/** For each id, the ids that RequireJS must have ready: those it imports, looking through modules that have none. */
function amdImports(modules: readonly BuiltModule[], session: Session): Facts['imports'] {
  const isMadeUp = ({ file }: BuiltModule): boolean => file?.startsWith(session.folder) ?? false;
  // An entry's own row comes first, and is all there is unless a computed require brings in the table.
  const rows = modules
    .filter(isMadeUp)
    .flatMap(({ imports }) => imports.filter(({ request }) => request !== '' && !request.startsWith('@wheelpack/')));
  const hasTable = offersAll(session.job) || session.job.tests !== undefined;
  const ids = new Map(hasTable ? rows.map(({ request, module }) => [module, request]) : []);
  const idOf = (module: BuiltModule): string | undefined =>
    module.external ? (module.external.global ? undefined : module.external.id) : ids.get(module);
  const imports = rows.map(({ request, module: start }): [string, string[]] => {
    const below = reachable([start], (module) =>
      (module === start || !ids.has(module)) && !isMadeUp(module) ? module.imports.map((edge) => edge.module) : [],
    );
    return [
      request,
      unique([...below].filter((module) => module !== start).flatMap((module) => idOf(module) ?? [])).sort(),
    ];
  });
  return sortedBy(new Map(imports), ([id]) => id).filter(([, needs]) => needs.length > 0);
}
