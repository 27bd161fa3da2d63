// What follows the bundler: facts, lowering and minifying, file names, and source maps free of this machine's paths.
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { once } from '../../support/lazy.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { collectGarbageIfGrown, LARGE_HEAP_BYTES } from '../../support/processes/garbage.js';
import { mapAtMost } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { withoutMapComment, type SourceMap } from '../../transpile/source-maps.js';
import type { OutputFile } from '../artifact.js';
import { ASSET_FOLDER, isOneFile, type Main } from '../engine/bundler-job.js';
import type { EntryChunks } from '../engine/chunk-graph.js';
import type { Session } from '../engine/compilation-state.js';
import { runOnce, withoutSelfImport } from '../engine/entry-points.js';
import type { BuiltModule } from '../engine/module-graph.js';
import { withInfix } from '../plan/wishes.js';
import { messageCallsIn, MESSAGES_ENDING, messagesFile } from './messages.js';
import { finishScript, withByteOrderMark, type Script } from './minify.js';
import { oneFileWarnings, withWorkersInside } from './one-file.js';
import { FACTS_PLACEHOLDER, factsOf } from './runtime-facts.js';
import { portable } from './source-names.js';
import { gatherStyles, isStylePiece } from './styles.js';

const MINIFIED_AT_ONCE = 3;
/** Django's collectstatic rewrites a map comment that starts its line, and the file's integrity would not hold. */
const UNSEEN = ' ';
const MAP_COMMENT = /^\/\/[#@] sourceMappingURL=\S+$/gm;
/** What a bundler makes of an npm package's `import(url)`. It would only throw, where the browser can load the URL. */
const EMPTY_IMPORT = /^function (webpackEmptyAsyncContext|__rspack_empty_async_context)\(req\) \{$/gm;

/** What a page needs for one main script, by the final names. */
export interface Page extends EntryChunks {
  readonly stylesheet: string | undefined;
  /** The files that are the other main scripts' alone. */
  readonly others: ReadonlySet<string>;
}

export interface Finished {
  readonly files: readonly OutputFile[];
  /** The licence comments of npm code that minifying took out. */
  readonly notices: readonly string[];
  readonly warnings: readonly Problem[];
  /** For each of the job's main scripts. */
  readonly pages: readonly Page[];
}

export interface Graph {
  readonly entries: readonly EntryChunks[];
  readonly modules: readonly BuiltModule[];
}

/** `graph` is slow to read, and so it is asked for once the minifier has its first files, if those can do without it. */
export async function finish(emitted: readonly OutputFile[], graph: () => Graph, session: Session): Promise<Finished> {
  const { job } = session;
  const byName = new Map(emitted.map((file) => [file.name, file.contents]));
  const beside = (name: string): string => path.posix.join(path.posix.dirname(job.name), name);
  const hashed = (name: string, text: string, { hash }: Main): string =>
    hash ? withInfix(name, fingerprint([text]).slice(0, 12)) : name;
  const mainOf = (name: string): Main | undefined =>
    job.mains[graph().entries.findIndex(({ script }) => script === name)];
  const isScript = (name: string): boolean =>
    !name.startsWith(`${ASSET_FOLDER}/`) &&
    (/\.[cm]?js$/.test(name) || (!/\.(map|css)$/.test(name) && mainOf(name) !== undefined));
  const placeholder = FACTS_PLACEHOLDER[session.isMinifiedByEngine ? 'minified' : 'plain'];
  const notices = new Set<string>();
  const messages: string[] = [];
  const finalNames = new Map<string, string>();

  const finishFile = async ({ name, contents }: OutputFile): Promise<[string, Script]> => {
    refuseOwnPaths(contents, session);
    const raw = byName.get(`${name}.map`);
    const rawMap = once(() => raw && (JSON.parse(raw.toString()) as SourceMap));
    let text = contents.toString().replace(placeholder, () => `(${literal(factsOf(graph().modules, session))})`);
    if (!job.target?.includes('es5')) text = text.replace(EMPTY_IMPORT, '$& return import(req);');
    if (job.mains.length > 1 && name === graph().entries[0]?.needs[0]) text = runOnce(text, job);
    if (job.mains.length > 1 && job.format === 'esm') text = withoutSelfImport(text, name);
    if (!job.tests) messages.push(...messageCallsIn(text));
    const script = await finishScript(
      {
        code: withoutInnerMapComments(text, rawMap),
        map: once(() => portable(rawMap(), session)),
      },
      name,
      session,
    );
    collectGarbageIfGrown(LARGE_HEAP_BYTES);
    for (const notice of script.notices ?? []) notices.add(notice);
    return [name, script];
  };
  const asFiles = ([name, { code: text, map }]: [string, Script]): OutputFile[] => {
    const code = withByteOrderMark(text, job);
    const main = mainOf(name);
    const final = main ? hashed(main.name, code, main) : beside(name);
    const base = path.posix.basename(final);
    finalNames.set(name, final);
    if (!map) return [{ name: final, contents: Buffer.from(code) }];
    return [
      {
        name: final,
        contents: Buffer.from(`${code.trimEnd()}\n${UNSEEN}//# sourceMappingURL=${encodeURIComponent(base)}.map\n`),
      },
      { name: `${final}.map`, contents: Buffer.from(JSON.stringify({ ...map, file: base })) },
    ];
  };
  const scripts = emitted.filter(({ name }) => isScript(name));
  const others = emitted
    .filter(({ name }) => !isStylePiece(name) && !isScript(name.replace(/\.map$/, '')))
    .map(({ name, contents }) => ({ name: beside(name), contents }));
  // The minifier works on other threads while we prepare its next files.
  const finishing = mapAtMost(MINIFIED_AT_ONCE, scripts, finishFile);
  const { entries } = graph();
  const stylesheetOf = ({ name, stylesheet }: Main): string =>
    stylesheet ?? `${name.replace(/\.([cm]?js|css)$/, '')}.css`;
  const [sheets, finished] = await Promise.all([
    mapAtMost(2, [...entries.entries()], ([index, entry]) =>
      gatherStyles(byName, entry.modules, stylesheetOf(job.mains[index] ?? job), session),
    ),
    finishing,
  ]);
  const remaining = isOneFile(job) ? withWorkersInside(new Map(finished), job) : finished;
  const files = [...[...remaining].flatMap(asFiles), ...others];
  if (messages.length > 0) {
    files.push({ name: job.name.replace(/(\.[cm]?js)?$/, MESSAGES_ENDING), contents: messagesFile(messages) });
  }

  const pages: Omit<Page, 'others'>[] = [];
  for (const [index, entry] of entries.entries()) {
    const main = job.mains[index] ?? { name: job.name };
    const sheet = sheets[index];
    const stylesheet = sheet && hashed(stylesheetOf(main), sheet.css, main);
    if (sheet && stylesheet !== undefined) {
      const base = path.posix.basename(stylesheet);
      const css = `${sheet.css}${UNSEEN}/*# sourceMappingURL=${encodeURIComponent(base).replaceAll('*', '%2A')}.map */\n`;
      files.push(
        { name: stylesheet, contents: Buffer.from(css) },
        { name: `${stylesheet}.map`, contents: Buffer.from(JSON.stringify({ ...sheet.map, file: base })) },
      );
    }
    pages.push({
      ...entry,
      script: finalNames.get(entry.script) ?? main.name,
      needs: entry.needs.map(beside),
      stylesheet,
    });
  }
  const ownFiles = ({ script, stylesheet = '' }: (typeof pages)[number]): string[] => [
    script,
    `${script}.map`,
    stylesheet,
    `${stylesheet}.map`,
  ];
  const named = pages.flatMap(({ script, stylesheet }) => [script, stylesheet]);
  return {
    files,
    warnings: isOneFile(job) ? oneFileWarnings(files, named, job) : [],
    notices: [...notices].sort(),
    pages: pages.map((page) => ({
      ...page,
      others: new Set(pages.filter((other) => other !== page).flatMap(ownFiles)),
    })),
  };
}

/**
 * An npm file's last line points to a map that is not there, which fails Django's collectstatic.
 * A line that also stands elsewhere in some source may be part of a string, and stays.
 */
function withoutInnerMapComments(code: string, map: () => SourceMap | undefined): string {
  if (!code.includes('sourceMappingURL')) return code;
  const linesOf = (sources: readonly string[]): Set<string> =>
    new Set(sources.flatMap((source) => source.match(MAP_COMMENT) ?? []));
  const sources = (map()?.sourcesContent ?? []).flatMap((text) => (text?.includes('sourceMappingURL') ? text : []));
  const [all, inner] = [linesOf(sources), linesOf(sources.map(withoutMapComment))];
  return all.size === 0 ? code : code.replace(MAP_COMMENT, (line) => (all.has(line) && !inner.has(line) ? '' : line));
}

/** Taking `import.meta` apart makes a bundler write out the file's URL on this machine. */
function refuseOwnPaths(code: Buffer, session: Session): void {
  const start = code.indexOf(`${pathToFileURL(session.inputs.context.settings.buildDir).href}/`);
  if (start < 0 || session.job.tests) return;
  const file = fileURLToPath(code.toString('utf8', start, code.indexOf('"', start)));
  const message = 'This use of import.meta would put a path of this machine into the artifact.';
  throw new WheelpackError(
    'compile',
    session.locate({ file, message, hint: 'Write import.meta.url in full, or use --format esm.' }),
  );
}
