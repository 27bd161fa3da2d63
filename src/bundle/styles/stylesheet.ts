// After Sass, Less and PostCSS, CSS goes through esbuild, which follows @import and url(), scopes CSS modules, and
// leaves no path in its output.
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import type { OnLoadResult, OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import { extensionOf } from '../../catalog/file-types.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { sortedBy } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { ASSET_FOLDER } from '../engine/bundler-job.js';
import { inlineLimitOf } from '../engine/data-urls.js';
import { liveCall } from '../live/hot-context.js';
import { portableName } from '../output/source-names.js';
import { PUBLIC_PATH, stylePieceName, withoutFileComments, withStyleMap, type Piece } from '../output/styles.js';
import { isCssModule, requestFor, takeComposed } from './composes.js';
import { findFile, URL_TARGET, type Dialect } from './find-file.js';
import { compileLess } from './less.js';
import { forEsbuild, hasValues } from './module-syntax.js';
import { applyPostcss } from './postcss.js';
import { ELSEWHERE, markReferences, REFERENCE, withoutMapComments } from './references.js';
import { compileSass } from './sass.js';
import { readStylesheet, type Reference, type Sheet } from './sheet.js';
import { takeValues, type ValueSources } from './values.js';

const SHEET = 'sheet';
const SHEET_NAME = new RegExp(`(?<=")${SHEET}:[^"]+`, 'g');
const CSS: Dialect = {
  fields: ['style'],
  accepts: /(?<!\.[cm]?js|\.json)$/,
  spellings: (name) => [name, `${name}.css`, `${name}/index.css`],
};

export interface Stylesheet extends Sheet {
  /** For a CSS module: the scoped name of each class. */
  readonly classes: Readonly<Record<string, string>>;
}

/** Plain CSS, from a text in `language`, which is named as a file's ending would. */
export async function toCss(
  text: string,
  language: string,
  file: string,
  loader: Loader,
  session: Session,
): Promise<Sheet> {
  if (/^styl(us)?$/.test(language)) {
    const hint = 'Put it in a .styl file, set loaders = { styl = "stylus" }, and add stylus and stylus-loader.';
    throw new WheelpackError('compile', { file, message: 'Stylus is not built in.', hint });
  }
  const compiled =
    language === 'less'
      ? await compileLess(text, file, loader, session)
      : /^s[ac]ss$/.test(language)
        ? await compileSass(text, file, language === 'sass' ? 'indented' : 'scss', loader, session)
        : { css: text };
  return applyPostcss(compiled, file, loader, session);
}

function valueSources(loader: Loader, session: Session): ValueSources {
  return { loader, session, toCss, find: (request, from) => findFile(request, from, CSS, loader, session) };
}

/** With `whole`, the CSS also has the rules of the modules that it composes from. */
export async function bundleStylesheet(
  written: Sheet,
  scoped: boolean,
  loader: Loader,
  session: Session,
  whole = false,
): Promise<Stylesheet> {
  const { css: rest, values } = scoped
    ? await takeValues(written.css, loader.resourcePath, valueSources(loader, session))
    : { css: written.css, values: {} };
  const entry = { ...written, css: rest };
  const { composes, ...sheet } = await bundle(entry, scoped, loader, session);
  const classes = { ...sheet.classes, ...values };
  // A runner that reads single files puts no styles on the page.
  if (!composes || whole || session.job.mains.length === 0) return { ...sheet, classes };
  const composed = new Map<string, string[]>();
  const { css, map } = await bundle(entry, scoped, loader, session, composed);
  const needs = sortedBy(composed, ([file]) => file)
    .flatMap(([, files]) => files)
    .filter((file) => file !== loader.resourcePath)
    .map((file) => requestFor(file, loader.resourcePath, session));
  return { css, map, needs, classes };
}

/** Given `composed`, it leaves out what is composed from other modules, and lists those there by who names them. */
async function bundle(
  entry: Sheet,
  scoped: boolean,
  loader: Loader,
  session: Session,
  composed?: Map<string, string[]>,
): Promise<Stylesheet & { readonly composes: boolean }> {
  let composes = false;
  const { target = [], extractCss, minify } = session.job;
  const files = new Map<string, string>();
  const locals = new Set<string>();
  const texts = new Map<string, string>();
  const references: Reference[] = [...(entry.references ?? [])];
  // esbuild scopes a class by its file's name, so the name is made unique among all packages.
  const asSheet = (file: string, local: boolean): OnResolveResult => {
    const place = session.resolver.view.at(file)?.source.place ?? file.replace(/^.*node_modules/, '');
    // A plain file may be both imported and composed from.
    const mark = fingerprint(local ? [place] : [place, 'global']).slice(0, 6);
    const name = `${path.basename(file).replace(/\..*/, '')}-${mark}.css`;
    if (local) locals.add(name);
    files.set(`${SHEET}:${name}`, file);
    return { path: name, namespace: SHEET, pluginData: file };
  };
  const resolve = ({ path: request, kind, pluginData }: OnResolveArgs): OnResolveResult => {
    if (kind === 'import-statement') return asSheet(loader.resourcePath, scoped);
    composes ||= kind === 'composes-from';
    const reference = request.startsWith(REFERENCE) ? references[Number(request.slice(REFERENCE.length))] : undefined;
    const { url, writers, line } = reference ?? { url: request, writers: [pluginData as string] };
    if (ELSEWHERE.test(url)) return { external: true };
    const [name = '', suffix] = url.split(/(?=[?#])(.*)/s);
    for (const writer of writers) {
      for (const spelling of new Set([name, safelyDecoded(name)])) {
        const file = findFile(spelling, writer, kind === 'url-token' ? URL_TARGET : CSS, loader, session);
        if (file === undefined) continue;
        if (kind === 'url-token') return { path: file, suffix: suffix?.replace(/^[^#]*/, '') };
        return asSheet(file, kind === 'composes-from' || isCssModule(file));
      }
    }
    const problem = session.locate({ file: writers[0], line, message: `Cannot find "${url}"` });
    if (kind !== 'url-token') {
      throw new WheelpackError('compile', { ...problem, message: `${problem.message}.`, hint: 'Check the path.' });
    }
    // It may be meant for wherever the stylesheet will be served.
    loader.emitWarning(
      session.asWarning({ ...problem, message: `${problem.message}, so its url() is left as it is.` }),
    );
    return { path: url, external: true };
  };
  const load = async (file: string, local: boolean): Promise<OnLoadResult> => {
    const isEntry = file === loader.resourcePath;
    const sheet = isEntry
      ? entry
      : await toCss(readStylesheet(file, session), extensionOf(file), file, loader, session);
    const marked = withoutMapComments(markReferences(sheet, file, references));
    const valued =
      local || hasValues(marked) ? await takeValues(marked, file, valueSources(loader, session)) : undefined;
    const { css, files: named } = takeComposed(
      local && valued ? forEsbuild(valued.css) : (valued?.css ?? marked),
      (name) => composed && findFile(name, file, CSS, loader, session),
    );
    composed?.set(file, named);
    const sources = sheet.map?.sources.map((source) => portableName(source ?? file, session));
    if (!sheet.map) texts.set(file, sheet.css);
    return {
      contents: extractCss && sheet.map && sources ? withStyleMap(css, { ...sheet.map, sources }) : css,
      loader: local ? 'local-css' : 'css',
      pluginData: file,
    };
  };
  const setup = (build: PluginBuild): void => {
    build.onResolve({ filter: /./ }, resolve);
    build.onLoad({ filter: /./, namespace: SHEET }, (one) => load(one.pluginData as string, locals.has(one.path)));
    build.onLoad({ filter: /./, namespace: 'file' }, ({ path: file }) => {
      const contents = fs.readFileSync(file);
      return { contents, loader: contents.length > inlineLimitOf(session.job) ? 'file' : 'dataurl' };
    });
  };

  try {
    const { outputFiles } = await esbuild().build({
      stdin: { contents: scoped ? 'export { default } from "sheet";' : 'import "sheet";' },
      bundle: true,
      write: false,
      outdir: session.folder,
      globalName: 'result',
      assetNames: `${ASSET_FOLDER}/[hash]`,
      publicPath: PUBLIC_PATH,
      target: target.length > 0 ? [...target] : undefined,
      sourcemap: extractCss ? 'external' : false,
      minifyWhitespace: minify && !extractCss,
      logLevel: 'silent',
      plugins: [{ name: 'wheelpack', setup }],
    });
    const main = (ending: string): string =>
      outputFiles.find((file) => file.path === path.join(session.folder, `stdin.${ending}`))?.text ?? '';
    for (const file of outputFiles.filter((output) => path.dirname(output.path) !== session.folder)) {
      loader.emitFile(`${ASSET_FOLDER}/${path.basename(file.path)}`, Buffer.from(file.contents));
    }
    const map = main('css.map') ? (JSON.parse(main('css.map')) as SourceMap) : undefined;
    for (const [index, source] of map?.sources.entries() ?? []) {
      const file = files.get(safelyDecoded(source ?? ''));
      if (!map?.sourcesContent || file === undefined) continue;
      map.sources[index] = portableName(file, session);
      map.sourcesContent[index] = texts.get(file) ?? null;
    }
    return {
      ...withoutFileComments({ css: main('css'), map }, SHEET),
      composes,
      classes: scoped ? vm.runInNewContext(`${main('js')}; result.default`) : {},
    };
  } catch (error) {
    const inner = ((error as { errors?: { detail?: unknown }[] }).errors ?? []).flatMap(({ detail }) =>
      detail instanceof WheelpackError ? detail.problems : [],
    );
    const realName = (name: string): string => path.basename(session.originalOf(files.get(name) ?? name));
    const inOurWords = (problem: Problem): Problem => ({
      ...problem,
      file: files.get(problem.file ?? ''),
      message: problem.message.replace(SHEET_NAME, realName),
    });
    throw new WheelpackError('compile', inner.length > 0 ? inner : esbuildProblems(error).map(inOurWords));
  }
}

function safelyDecoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

/** A stylesheet that names no other file needs no pass of its own to be gathered, or for a test. Undefined for any other. */
export function deliverAsItIs({ css, map }: Sheet, loader: Loader, session: Session): string | undefined {
  const { extractCss, tests, target } = session.job;
  if (map || /@import|image-set\(|url\(\s*(?!\s|["']?data:)/i.test(css)) return undefined;
  const piece: Piece = { css: withoutMapComments(css), source: portableName(loader.resourcePath, session) };
  if (!extractCss) {
    return tests && !target?.length ? `${deliver([piece], loader, session)}module.exports = {};` : undefined;
  }
  loader.emitFile(stylePieceName(loader.resourcePath), JSON.stringify([piece]));
  return '';
}

/** The statements that get the CSS onto the page, or none once it has been put aside for a file of its own. */
export function deliver(sheets: readonly Sheet[], loader: Loader, { job }: Session): string {
  const imports = sheets
    .flatMap(({ needs = [] }) => needs.map((request) => `require(${literal(request)});\n`))
    .join('');
  if (job.extractCss) {
    const pieces = sheets.map(({ css, map }): Piece => ({ css: map ? withStyleMap(css, map) : css }));
    if (pieces.length > 0) loader.emitFile(stylePieceName(loader.resourcePath), JSON.stringify(pieces));
    return imports;
  }
  if (job.hot) return `${imports}${liveCall('style', 'showStyles', `[${sheets.map(cssExpression).join(', ')}]`)};\n`;
  return (
    imports +
    sheets.map((sheet) => `require('@wheelpack/runtime/style.js').inject(${cssExpression(sheet)});\n`).join('')
  );
}

export function cssExpression({ css }: Sheet): string {
  return css.split(PUBLIC_PATH).map(literal).join(' + __webpack_public_path__ + ');
}
