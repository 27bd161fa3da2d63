import path from 'node:path';
import type { Row } from '../../runtime/artifact/internals.js';
import { WheelpackError, type Problem } from '../../support/errors.js';
import { sortedBy } from '../../support/collections.js';
import { isFile, isFolder } from '../../support/files.js';
import { didYouMean } from '../../support/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import { replaceFile } from '../../support/write.js';
import { neededFiles } from '../plan/needed-files.js';
import { scriptsOffThePage } from '../plan/off-page.js';
import { findBrokenCycle } from '../scripts/cycles.js';
import { offersAll } from './bundler-job.js';
import { FORMAT_RULES } from './formats.js';
import { literal } from '../../support/js-literal.js';
import type { Session } from './compilation-state.js';

/** Writes the made-up modules of a job, and gives the requests that each of its main scripts starts with. */
export function writeEntries(session: Session): string[][] {
  const { job, folder } = session;
  const rules = FORMAT_RULES[job.format];
  const rows = rowsOf(session).map(
    ([id, offered]) => `  [${literal(id)}, require.resolve(${literal(id)}), ${offered}]`,
  );
  const table = `module.exports = require('@wheelpack/runtime/${rules.table}.js').createTable([\n${rows.join(',\n')}\n], require.cache);\n`;
  replaceFile(path.join(folder, 'table.js'), table);
  // In an artifact with an entry, an import() of a URL must not bring in every module.
  const { catalog, context } = session.inputs;
  const hasAll = job.tests ? neededFiles(catalog, context.settings) === catalog.files : offersAll(job);
  const own = hasAll ? "function () { return require('@wheelpack/table').require; }" : '';
  replaceFile(
    path.join(folder, 'import.js'),
    `module.exports = require('@wheelpack/runtime/import.js').importer(${own});\n`,
  );

  const start = job.format === 'esm' ? [] : ['@wheelpack/runtime/start.js'];
  const madeUp = (source: string): string => (replaceFile(path.join(folder, 'entry.js'), `${source}\n`), './entry.js');
  return job.mains.map((main) => {
    const { entry } = main;
    if (!entry) return [...start, madeUp(rules.offerAll(main))];
    if ('source' in entry) return [...start, madeUp(entry.source)];
    const { view } = session.resolver;
    if (!view.byId.has(entry.id) && !view.find(entry.id)) {
      throw new WheelpackError('compile', {
        ...entry.place?.(),
        message: `The entry of ${main.name} is "${entry.id}", but no module has that id, and no file that path.`,
        hint: didYouMean(entry.id, view.byId.keys()) ?? 'wheelpack registry-scan lists the ids.',
      });
    }
    return [...start, ...entry.before, rules.run ? madeUp(rules.run(entry.id)) : entry.id];
  });
}

/** The ids that a computed require can find, in the order that the offered ones run. */
function rowsOf({ job, resolver }: Session): [id: string, offered: Row[2]][] {
  const rows = new Map<string, Row[2]>();
  const offThePage = scriptsOffThePage(resolver);
  for (const [id, staged] of resolver.view.byId) {
    const { reach, kind, loader, omittedFrom } = staged.source;
    if (reach === 'imported' || kind === 'test' || omittedFrom === job.format || !resolver.view.holds(staged)) continue;
    rows.set(id, reach !== 'offered' ? 0 : offThePage.has(staged) ? 2 : 1);
    if (staged.source.convention === 'native' && loader === 'text' && !id.includes('!')) rows.set(`text!${id}`, 0);
  }
  for (const id of job.sharing.offered) {
    // An alias for a folder is a way to reach its files, and no module itself.
    const target = job.sharing.aliases.get(id) ?? id;
    const isPlainFolder =
      target !== npmNameOf(target) &&
      !resolver.inNodeModules(target, isFile) &&
      resolver.inNodeModules(target, (folder) => isFolder(folder) && !isFile(path.join(folder, 'package.json')));
    if (!isPlainFolder && !resolver.isOwnFolder(target)) rows.set(id, 1);
  }
  for (const id of job.tests?.extraModules.keys() ?? []) rows.set(id, 0);
  // Those that run come first, so that stylesheets are met in the order of their imports.
  return sortedBy(rows, ([id, offered]) => `${Number(offered !== 1)}${id}`);
}

/**
 * With no entry, the order that breaks is certain, and is our own. With one, the bundler may skip a module that only
 * passes exports on, and so avoid it.
 */
export async function checkLoadOrder(session: Session): Promise<Problem[]> {
  const { job, resolver } = session;
  const { view } = resolver;
  const warnings: Problem[] = [];
  for (const { entry } of job.tests || job.format === 'amd' ? [] : job.mains) {
    if (entry && 'source' in entry) continue;
    const ids = entry
      ? [...entry.before, entry.id]
      : rowsOf(session).flatMap(([id, offered]) => (offered === 1 ? id : []));
    const problem = await findBrokenCycle(
      ids.flatMap((id) => view.byId.get(id) ?? view.find(id) ?? []),
      resolver,
    );
    if (!problem) continue;
    const hint =
      'An artifact with no entry runs every module, in the order of their ids. Give it an entry, or break the cycle.';
    if (!entry) throw new WheelpackError('compile', session.locate({ ...problem, hint }));
    warnings.push(
      session.locate({ ...problem, hint: 'The page may throw. Break the cycle, or import this module first.' }),
    );
  }
  return warnings;
}
