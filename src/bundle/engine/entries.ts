import path from 'node:path';
import { WheelpackError } from '../../support/errors.js';
import { sortedBy } from '../../support/collections.js';
import { isFile, isFolder } from '../../support/files.js';
import { didYouMean } from '../../support/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import { replaceFiles } from '../../support/write.js';
import { FORMAT_RULES } from './formats.js';
import { literal } from '../../support/js-literal.js';
import type { Session } from './compilation-state.js';

/** Writes the made-up modules of a job, and gives the path of its entry. */
export function writeEntries(session: Session): string {
  const { job, folder, resolver } = session;
  const rules = FORMAT_RULES[job.format];
  const rows = rowsOf(session).map(
    ([id, offered]) => `  [${literal(id)}, require.resolve(${literal(id)}), ${Number(offered)}]`,
  );
  const table = `module.exports = require('@wheelpack/runtime/${rules.table}.js').createTable([\n${rows.join(',\n')}\n], require.cache);\n`;

  const id = job.entry && 'id' in job.entry ? job.entry.id : undefined;
  const staged = id === undefined ? undefined : (resolver.view.byId.get(id) ?? resolver.view.find(id));
  if (id !== undefined && !staged) {
    const hint = didYouMean(id, resolver.view.byId.keys()) ?? 'wheelpack registry-scan lists the ids.';
    throw new WheelpackError('compile', {
      message: `The entry of ${job.name} is "${id}", but no module has that id.`,
      hint,
    });
  }
  const source = !job.entry
    ? rules.offerAll(job)
    : 'source' in job.entry
      ? job.entry.source
      : rules.run?.(job.entry.id);
  const entry = path.join(folder, 'entry.js');
  replaceFiles([
    [path.join(folder, 'table.js'), table],
    [entry, `${source ?? ''}\n`],
  ]);
  return source === undefined && id !== undefined ? id : './entry.js';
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
    if (!isPlainFolder) rows.set(id, true);
  }
  for (const id of job.tests?.extraModules.keys() ?? []) rows.set(id, false);
  return sortedBy(rows, ([id]) => id);
}
