import path from 'node:path';
import { WheelpackError } from '../../support/errors.js';
import { sortedBy } from '../../support/collections.js';
import { isFile, isFolder } from '../../support/files.js';
import { didYouMean } from '../../support/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import { replaceFile } from '../../support/write.js';
import { FORMAT_RULES } from './formats.js';
import { literal } from '../../support/js-literal.js';
import type { Session } from './compilation-state.js';

/** Writes the made-up modules of a job, and gives the requests that each of its main scripts starts with. */
export function writeEntries(session: Session): string[][] {
  const { job, folder } = session;
  const rules = FORMAT_RULES[job.format];
  const rows = rowsOf(session).map(
    ([id, offered]) => `  [${literal(id)}, require.resolve(${literal(id)}), ${Number(offered)}]`,
  );
  const table = `module.exports = require('@wheelpack/runtime/${rules.table}.js').createTable([\n${rows.join(',\n')}\n], require.cache);\n`;
  replaceFile(path.join(folder, 'table.js'), table);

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
function rowsOf({ job, resolver }: Session): [id: string, offered: boolean][] {
  const rows = new Map<string, boolean>();
  for (const [id, staged] of resolver.view.byId) {
    const { reach, kind, loader, omittedFrom } = staged.source;
    if (reach === 'imported' || kind === 'test' || omittedFrom === job.format || !resolver.view.holds(staged)) continue;
    rows.set(id, reach === 'offered');
    if (staged.source.convention === 'native' && loader === 'text' && !id.includes('!')) rows.set(`text!${id}`, false);
  }
  for (const id of job.sharing.offered) {
    // An alias for a folder is a way to reach its files, and no module itself.
    const target = job.sharing.aliases.get(id) ?? id;
    const isPlainFolder =
      target !== npmNameOf(target) &&
      !resolver.inNodeModules(target, isFile) &&
      resolver.inNodeModules(target, (folder) => isFolder(folder) && !isFile(path.join(folder, 'package.json')));
    if (!isPlainFolder && !resolver.isOwnFolder(target)) rows.set(id, true);
  }
  for (const id of job.tests?.extraModules.keys() ?? []) rows.set(id, false);
  return sortedBy(rows, ([id]) => id);
}
