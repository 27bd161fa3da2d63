import type { CatalogPackage } from '../../catalog/model.js';
import { closureOf } from '../../python/graph.js';
import { reachable, unique } from '../../support/values/collections.js';
import type { Inputs } from '../engine/bundler-job.js';
import { compile } from '../engine/compile.js';
import type { BuiltModule } from '../engine/module-graph.js';
import { npmFolderOf } from '../output/licences.js';
import { isBare, isFromNpm } from '../output/runtime-facts.js';
import { scopeOf, specOf, type Plan } from './artifact-plans.js';
import { shareAmong, type External, type Sharing } from './sharing.js';
import { settingsFor, variantsOf } from './wishes.js';

/** `--split`: an artifact for each Python package, after one for the npm modules that several of them use. */
export async function planSplit(inputs: Inputs): Promise<Plan[]> {
  const { catalog, npm, stage, context } = inputs;
  const last = catalog.named.at(-1);
  if (!last) return [];
  const settings = settingsFor({ name: '' }, last.package, context.settings);
  const owner = last.label;
  const everyone = catalog.named.map((one) => one.package);
  const whole = shareAmong(everyone, scopeOf(everyone, catalog), npm.merged, settings);
  const offersAlias = (one: CatalogPackage, id: string): boolean =>
    npm.merged.aliases.get(id)?.prevailing.some(({ by }) => by === one) ?? false;
  const parts = catalog.packages.filter(
    (one) =>
      whole.held.has(one.name) &&
      (stage.files.some(
        ({ source }) => source.package === one.name && !source.testOnly && source.reach !== 'imported',
      ) ||
        whole.offered.some((id) => offersAlias(one, id))),
  );
  const { shared, users } = await findSharedModules(whole, offersAlias, inputs);

  return variantsOf({ name: '*.js' }, settings).flatMap(({ name: pattern, format }) => {
    const nameOf = (stem: string): string => pattern.replace('*', stem);
    const sharedName = nameOf(`${owner}.shared`);
    const plan = (name: string, roots: readonly CatalogPackage[], sharing: Sharing, after: string[]): Plan => ({
      spec: { ...specOf({ name, format }, owner, 'declared', settings), after },
      roots,
      sharing,
      wish: { name, format },
      settings,
    });
    const fromShared = shared.map((id): [string, External] => [id, { id, owner: `${owner} (${sharedName})` }]);
    const own = parts.map((one) => {
      const needs = parts.filter(({ node }) => closureOf(one.node).has(node));
      const sharing: Sharing = {
        ...whole,
        scope: new Set(scopeOf([one], catalog).map(({ name }) => name)),
        held: new Set([one.name]),
        offered: whole.offered.filter((id) => offersAlias(one, id) && !shared.includes(id)),
        externals: new Map([...fromShared, ...whole.externals]),
      };
      const before = needs.filter((other) => parts.indexOf(other) < parts.indexOf(one)).map(({ name }) => nameOf(name));
      return plan(nameOf(one.name), [one], sharing, [
        ...(needs.some(({ name }) => users.has(name)) ? [sharedName] : []),
        ...before,
      ]);
    });
    return shared.length > 0 ? [plan(sharedName, [], { ...whole, held: new Set(), offered: shared }, []), ...own] : own;
  });
}

/** Compiles everything once, to learn which requests lead into npm packages that more than one Python package uses. */
async function findSharedModules(
  whole: Sharing,
  offersAlias: (one: CatalogPackage, id: string) => boolean,
  inputs: Inputs,
): Promise<{ shared: string[]; users: Set<string> }> {
  const { modules, session } = await compile(
    { name: 'split.js', format: 'umd', mains: [{ name: 'split.js' }], sharing: whole, withImports: true },
    inputs,
  );
  const inNpm = (module: BuiltModule): boolean => isFromNpm(module, session);
  const folderOf = ({ file }: BuiltModule): string | undefined => npmFolderOf(file ?? '');
  const offered = modules.filter(({ file }) => file?.startsWith(session.folder)).flatMap(({ imports }) => imports);
  const usage = inputs.catalog.packages.map((one) => {
    const own = modules.filter(({ file }) => session.resolver.view.at(file ?? '')?.source.package === one.name);
    const edges = [
      ...own.flatMap(({ imports }) => imports),
      ...offered.filter(({ request }) => offersAlias(one, request)),
    ].filter(({ module }) => inNpm(module));
    const reached = reachable(
      edges.map(({ module }) => module),
      ({ imports }) => imports.map(({ module }) => module).filter(inNpm),
    );
    return { name: one.name, edges, reached: [...reached], folders: new Set([...reached].map(folderOf)) };
  });
  const isShared = (module: BuiltModule): boolean =>
    usage.filter(({ folders }) => folders.has(folderOf(module))).length > 1;
  const requestsOf = ({ edges, reached }: (typeof usage)[number]): string[] =>
    [...edges, ...reached.filter((module) => !isShared(module)).flatMap(({ imports }) => imports)]
      // A stylesheet is left where it is imported: in the shared artifact it would reach every site.
      .filter(
        ({ request, module }) =>
          isBare(request) && inNpm(module) && isShared(module) && !/\.s?css$/.test(module.file ?? ''),
      )
      .map(({ request }) => request);
  return {
    shared: unique(usage.flatMap(requestsOf)).sort(),
    users: new Set(usage.filter((one) => requestsOf(one).length > 0).map(({ name }) => name)),
  };
}
