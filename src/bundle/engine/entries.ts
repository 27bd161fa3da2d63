import path from 'node:path';
import type { Row } from '../../runtime/artifact/internals.js';
import { isFile, isFolder } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import { sortedBy } from '../../support/values/collections.js';
import { literal } from '../../support/values/js-literal.js';
import { prepareRefresh } from '../live/react-refresh.js';
import { neededFiles } from '../plan/needed-files.js';
import { scriptsOffThePage } from '../plan/off-page.js';
import { offersAll } from './bundler-job.js';
import type { Session } from './compilation-state.js';
import { FORMAT_RULES } from './formats.js';
import { soundOrder } from './load-order.js';

type Listed = readonly [id: string, offered: Row[2]];

/** Writes the made-up modules of a job, and gives the requests that each of its main scripts starts with. */
export async function writeEntries(session: Session): Promise<string[][]> {
  const { job, folder } = session;
  const rules = FORMAT_RULES[job.format];
  const rows = (await inRunningOrder(rowsOf(session), session)).map(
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

  const start = job.hot ? ['@wheelpack/live/start.js', ...(await prepareRefresh(session))] : [];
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

/** The ids that a computed require can find. */
function rowsOf({ job, resolver }: Session): Listed[] {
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
  return sortedBy(rows, ([id]) => id);
}

/** Those that run come first, so that stylesheets are met in the order of their imports. */
async function inRunningOrder(rows: readonly Listed[], session: Session): Promise<Listed[]> {
  const { job } = session;
  const running = rows.flatMap(([id, offered]) => (offered === 1 ? id : []));
  const order = offersAll(job) && job.format !== 'amd' ? await soundOrder(running, session) : running;
  return [...order.map((id): Listed => [id, 1]), ...rows.filter(([, offered]) => offered !== 1)];
}
