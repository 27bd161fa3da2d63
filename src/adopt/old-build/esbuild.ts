// esbuild's options, from its command line or from a call of its API: https://esbuild.github.io/api/
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { DEFAULT_LOADERS, isScript, withoutExtension } from '../../catalog/file-types.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { readLoosely } from '../../python/environments/site.js';
import { FORMATS } from '../../run/options.js';
import { commonFolder, relativePosix } from '../../support/disk/files.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { loaderOfFiles, type OldBuild } from './old-build.js';
import { at, isTable, plainText } from './plain-values.js';
import { readPlugins } from './plugins.js';

const HANDLED =
  /^(entryPoints|out(file|dir|base|Extension)|entryNames|bundle|format|globalName|minify\w*|keepNames|external|define|alias|loader|target|splitting|plugins|source[mM]ap|sourcesContent|log\w+|color|analyze|metafile|platform|legalComments|charset|treeShaking|jsx|write|banner|footer|publicPath|allowOverwrite|absWorkingDir|resolveExtensions|(asset|chunk)Names)$/;
const SWITCH = /^(true|false)$/;
const KNOWN_VALUES = {
  platform: /^browser$/,
  format: /^(iife|esm|cjs)$/,
  jsx: /^(automatic|transform)$/,
  write: /^true$/,
  publicPath: /^(https?:)?\//,
  minify: SWITCH,
  keepNames: SWITCH,
  splitting: SWITCH,
  ...Object.fromEntries(['globalName', 'target', 'outbase', 'absWorkingDir', 'outExtension'].map((key) => [key, /./])),
};
const OUR_LOADERS = new Map(Object.entries({ text: 'text', json: 'json', dataurl: 'asset' }));

const isPattern = (one: unknown): one is string => typeof one === 'string' && /[*{]/.test(one);

/** A command line, as the options that the API would take. */
export function esbuildOptions(words: readonly string[]): Record<string, unknown> {
  const options: Record<string, unknown> = { entryPoints: [], external: [] };
  for (const word of words) {
    const [, flag, sign, rest = ''] = /^--([\w-]+)([:=]?)(.*)$/s.exec(word) ?? [];
    const name = flag?.replace(/-(.)/g, (_dash, letter: string) => letter.toUpperCase());
    const [key = '', value] = (name === undefined ? word : rest).split(/=(.*)/s);
    if (name === undefined) {
      (options.entryPoints as unknown[]).push(value === undefined ? word : { out: key, in: value });
    } else if (name === 'external') (options.external as string[]).push(rest);
    else if (sign === ':') options[name] = { ...(options[name] as object | undefined), [key]: value };
    else options[name] = sign === '' || (rest !== 'false' && rest);
  }
  return options;
}

export function readEsbuild(options: unknown, build: OldBuild): void {
  const text = (key: string): string | undefined => plainText(at(options, key));
  const folder = text('absWorkingDir') ?? build.folder;
  const given = at(options, 'entryPoints');
  const listed = isTable(given) ? Object.entries(given).map(([out, file]) => ({ out, in: file })) : [given].flat();
  const points = listed
    .flatMap((one) => (isPattern(one) ? globSync(one, { cwd: folder }).sort() : [one]))
    .flatMap((one) => {
      const [entry] = build.entriesOf(isTable(one) ? one.in : one, folder, 'entryPoints') ?? [];
      return entry === undefined ? [] : { entry, out: isTable(one) ? plainText(one.out) : undefined };
    });
  const [outfile, outdir] = [text('outfile'), text('outdir')];
  if (outfile === undefined && outdir === undefined) return build.leave('outfile or outdir is computed, or missing');

  const base = path.resolve(folder, text('outbase') ?? commonFolder(points.map(({ entry }) => path.dirname(entry))));
  const external = [at(options, 'external') ?? []].flat().filter((id): id is string => {
    return (
      (typeof id === 'string' && !id.includes('*')) ||
      Boolean(build.leave(`external ${plainText(id) ?? 'is computed'}`))
    );
  });
  // esbuild asks for Node's modules only when the code does, and so do we where a global is named.
  const left = external.map((id) =>
    isBuiltin(id) && text('format') === 'esm' && /^\w+$/.test(id) ? `${id}=${id}` : id,
  );
  const loaders = build.plainEntries(at(options, 'loader'), 'loader');
  const target = [at(options, 'target') ?? []].flat().flatMap((one) => plainText(one)?.split(',') ?? []);
  const first = build.outputs.length;
  for (const { entry, out } of points) {
    const relative = out ?? withoutExtension(relativePosix(base, entry));
    const pattern = text('entryNames')?.replaceAll('[dir]', path.posix.dirname(relative));
    const { name, hash } = build.nameFrom(pattern, relative, path.posix.basename(relative), 'entryNames');
    const ending = plainText(at(options, 'outExtension', '.js')) ?? '.js';
    const file =
      outfile === undefined ? path.resolve(folder, outdir ?? '', name + ending) : path.resolve(folder, outfile);
    build.add({
      entries: [entry],
      file,
      stylesheet: `${withoutExtension(file)}.css`,
      format: FORMATS.find((format) => format === text('format')) ?? 'iife',
      global: text('globalName'),
      minify: Boolean(
        at(options, 'minify') ?? ['Syntax', 'Whitespace', 'Identifiers'].every((part) => at(options, `minify${part}`)),
      ),
      keepNames: at(options, 'keepNames') === true,
      hash,
      chunks: at(options, 'splitting') === true || loaders.some(([, loader]) => loader === 'file'),
      external: left,
      target: target.filter((one) => one !== 'esnext'),
    });
  }

  if (at(options, 'splitting') === true) build.shareAmong(build.outputs.slice(first));
  const publicPath = text('publicPath');
  if (publicPath) {
    build.served = { folder: path.resolve(folder, outdir ?? path.dirname(outfile ?? '')), at: publicPath };
  }
  build.listsEntries ||= listed.some(isPattern);
  build.addDefines(at(options, 'define'), 'define');
  build.addAliases(at(options, 'alias'), 'alias');
  for (const [dotted, loader] of loaders) readLoader(dotted, String(loader), build);
  readPlugins(at(options, 'plugins'), { root: folder, out: folder }, build);
  if (at(options, 'bundle') !== true) build.leave('without --bundle it leaves imports and top-level names as they are');
  build.checkExtensions(at(options, 'resolveExtensions') ?? ['.tsx', '.ts', '.jsx', '.js'], 'esbuild');
  for (const key of ['banner', 'footer']) {
    for (const [kind, text] of build.plainEntries(at(options, key), key)) build.checkBanner(text, `${key}.${kind}`);
  }
  build.leaveUnless(options, '', KNOWN_VALUES);
  build.leaveOthers(options, '', HANDLED);
}

function readLoader(dotted: string, loader: string, build: OldBuild): void {
  const ending = dotted.slice(1);
  const ours = loader === 'file' ? loaderOfFiles(ending) : OUR_LOADERS.get(loader);
  if (ours !== undefined && ours !== DEFAULT_LOADERS.get(ending)) build.put(build.loaders, ending, ours);
  if (loader === 'file' && !build.served) checkFileImports(dotted, build);
  const isUsual = loader === ending || (loader === 'jsx' && ending === 'js');
  // A fallback for browsers that know no WOFF2. Ours stays, and no other browser loads it.
  if (loader === 'empty' && /^(woff|[ot]tf|eot)$/.test(ending)) build.emptied.add(ending);
  else if (ours === undefined && !isUsual) build.leave(`the loader ${loader} for ${dotted}`);
}

/** Such an import gives a path from the bundle, and ours a whole URL. They are the same only once resolved. */
function checkFileImports(dotted: string, build: OldBuild): void {
  const imports = new RegExp(`(\\w+)(?:\\s+from\\s*|\\s*=\\s*require\\()["'][^"']+${escapeRegExp(dotted)}["']`, 'g');
  for (const name of projectFilesIn(build.folder).filter((one) => isScript(one) || /\.(svelte|vue)$/.test(one))) {
    const text = readLoosely(path.join(build.folder, name)) ?? '';
    // Neither these nor the key of an object use its value.
    const rest = text.replace(imports, '').replace(/(import\.meta\.resolve|new URL)\(\s*\w+|[{,]\s*\w+\s*:/g, '');
    if ([...text.matchAll(imports)].some(([, local]) => new RegExp(`(?<![\\w$]|[^.]\\.)${local}\\b`).test(rest))) {
      build.leave(
        `the file loader gives ${name} a path for ${dotted}, and we a URL: set publicPath, or pass it to new URL(…, import.meta.url)`,
      );
    }
  }
}
