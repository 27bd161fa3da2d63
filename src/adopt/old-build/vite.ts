// A configuration of Vite: https://vite.dev/config/build-options
import path from 'node:path';
import { projectFilesIn } from '../../own-build/tree.js';
import { isFile, isFolder, relativePosix, statOf } from '../../support/disk/files.js';
import type { OldBuild } from './old-build.js';
import { at, isTable, Opaque, plainText } from './plain-values.js';
import { readAliases, readMinifier, readPlugins, type Places } from './plugins.js';
import { checkRollupOptions, externalsOf, formatOf, globalExportOf, globalNameOf, namedInputs } from './rollup.js';
import { readViteVariables } from './side-files.js';
import { majorOf, namesOf } from './vite-names.js';

const HANDLED =
  /^(root|base|build|define|esbuild|resolve|plugins|publicDir|envDir|envPrefix|css|server|preview|test|optimizeDeps|cacheDir|logLevel|clearScreen)$/;
const HANDLED_IN_BUILD =
  /^(outDir|assetsDir|emptyOutDir|lib|roll(up|down)Options|minify|cssMinify|target|sourcemap|cssCodeSplit|chunkSizeWarningLimit|reportCompressedSize|copyPublicDir|modulePreload|manifest|watch|terserOptions|assetsInlineLimit)$/;
const EXTENSIONS = ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx'];
const INLINE_LIMIT = 4096;
/** Its default targets, by the first version that has them. They also decide which prefixes CSS gets. */
const DEFAULT_TARGETS = [
  [8, ['chrome111', 'edge111', 'firefox114', 'safari16.4']],
  [7, ['chrome107', 'edge107', 'firefox104', 'safari16']],
  // Vite has safari14, for which our esbuild refuses all destructuring.
  [0, ['es2020', 'chrome87', 'edge88', 'firefox78', 'safari14.1']],
] as const;

export function readVite(config: unknown, mode: string, build: OldBuild): void {
  const root = path.resolve(build.folder, plainText(at(config, 'root')) ?? '.');
  const options = at(config, 'build');
  const outDir = at(options, 'outDir') ?? 'dist';
  if (typeof outDir !== 'string') return build.leave('build.outDir is computed');
  const places = { root, out: path.resolve(root, outDir) };
  const rollup = at(options, 'rolldownOptions') ?? at(options, 'rollupOptions');
  const library = at(options, 'lib') || undefined;
  const inputs = namedInputs(at(rollup, 'input') ?? at(library, 'entry') ?? path.join(root, 'index.html'));
  const formats = library ? (at(library, 'formats') ?? ['es', inputs.length > 1 ? 'cjs' : 'umd']) : 'es';
  const stated = at(rollup, 'output');
  const outputs = Array.isArray(stated)
    ? stated
    : [at(stated, 'format') ?? formats].flat().map((format) => ({ ...(stated as object), format }));
  if (stated instanceof Opaque) build.leave('build.rollupOptions.output is computed');
  const hasPage = inputs.some(([, file]) => String(file).endsWith('.html'));
  readManifest(at(options, 'manifest'), hasPage, places, build);
  const keepNames =
    readMinifier(at(options, 'terserOptions'), 'build.terserOptions', build) ||
    at(config, 'esbuild', 'keepNames') === true;
  for (const output of outputs) {
    checkRollupOptions(rollup, output, 'build.rollupOptions', places, build);
    const first = build.outputs.length;
    for (const input of inputs) readInput(input, inputs.length, { options, rollup, output, keepNames }, places, build);
    build.shareAmong(build.outputs.slice(first));
  }

  const base = (plainText(at(config, 'base')) ?? '/').replace(/^\.?$/, './').replace(/\/?$/, '/');
  if (base !== './' && !library) build.served = { folder: places.out, at: base };
  if (!library) keepLargeFilesApart(root, build);
  build.nodeEnv = 'production';
  const envDir = path.resolve(root, plainText(at(config, 'envDir')) ?? '.');
  const prefixes = [at(config, 'envPrefix') ?? 'VITE_'].flat().map(String);
  readViteVariables({ root, envDir, prefixes, mode, base: hasPage ? undefined : base }, build);
  build.addDefines(asCode(at(config, 'define')), 'define');
  readResolve(at(config, 'resolve'), root, build);
  readPublicFolder(config, hasPage, places, build);
  readPlugins(at(config, 'plugins'), places, build);
  checkStyles(at(config, 'css'), build);
  build.leaveOthers(at(config, 'esbuild'), 'esbuild', /^(keepNames|legalComments|charset|logOverride)$/);

  build.leaveUnless(config, '', {
    esbuild: /^(?!false$)/,
    root: /./,
    base: /^/,
    envDir: /\W|^(?!false$)/,
    envPrefix: /./,
    publicDir: /^/,
  });
  build.leaveUnless(options, 'build', {
    minify: /./,
    target: /./,
    manifest: /./,
    assetsDir: /^/,
    watch: /^(null|false)$/,
  });
  build.leaveOthers(library, 'build.lib', /^(entry|name|formats|fileName|cssFileName)$/);
  // A library has all its assets inside, whatever the limit.
  if (!library && at(options, 'assetsInlineLimit') !== undefined) build.leave('build.assetsInlineLimit');
  build.leaveOthers(options, 'build', HANDLED_IN_BUILD);
  build.leaveOthers(config, '', HANDLED);
}

/** It inlines less than we do, and neither <use> nor a link can take a data: URL. */
function keepLargeFilesApart(root: string, build: OldBuild): void {
  for (const name of projectFilesIn(root)) {
    const ending = /\.(svg|pdf)$/.exec(name)?.[1];
    if (ending && (statOf(path.join(root, name))?.size ?? 0) >= INLINE_LIMIT) {
      build.put(build.loaders, ending, 'resource');
    }
  }
}

function readManifest(manifest: unknown, hasPage: boolean, { out }: Places, build: OldBuild): void {
  if (!manifest) return;
  if (hasPage) return build.leave('build.manifest beside a page, which names its files itself');
  build.stats = path.resolve(
    out,
    plainText(manifest) ?? (majorOf(build) < 5 ? 'manifest.json' : '.vite/manifest.json'),
  );
  build.manifestFolder = out;
}

function targetsOf(stated: unknown, build: OldBuild): readonly string[] {
  if (stated === undefined || stated === 'modules' || stated === 'baseline-widely-available') {
    return DEFAULT_TARGETS.find(([since]) => (majorOf(build) || 0) >= since)?.[1] ?? [];
  }
  return [stated].flat().flatMap((one) => (typeof one === 'string' && /\d/.test(one) ? one : []));
}

function checkStyles(css: unknown, build: OldBuild): void {
  build.leaveOthers(css, 'css', /^(devSourcemap|preprocessorOptions|modules)$/);
  build.leaveOthers(at(css, 'modules'), 'css.modules', /^localsConvention$/);
  build.leaveUnless(css, 'css', { modules: /^(?!false$)/ });
  build.checkClassNames(at(css, 'modules', 'localsConvention'), 'css.modules.localsConvention');
  for (const [language, options] of build.plainEntries(at(css, 'preprocessorOptions'), 'css.preprocessorOptions')) {
    build.leaveOthers(options, `css.preprocessorOptions.${language}`, /^(api|quietDeps|silenceDeprecations|charset)$/);
  }
}

/** In `define`, a string is code only at the top. */
function asCode(value: unknown, depth = 0): unknown {
  if (Array.isArray(value)) return value.map((one) => asCode(one, depth + 1));
  if (!isTable(value)) return typeof value === 'string' && depth > 1 ? JSON.stringify(value) : value;
  return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, asCode(one, depth + 1)]));
}

interface Tables {
  /** Its `build`. */
  readonly options: unknown;
  readonly rollup: unknown;
  readonly output: unknown;
  readonly keepNames: boolean;
}

function readInput(
  [name, given]: readonly [string, unknown],
  count: number,
  tables: Tables,
  { root, out }: Places,
  build: OldBuild,
): void {
  const { options, rollup, output } = tables;
  // Rollup looks where the command runs, and then Vite in its root.
  const from =
    typeof given === 'string' && isFile(path.resolve(build.folder, given)) && !at(options, 'lib') ? build.folder : root;
  const entries = build.entriesOf(given, from, `the input ${name}`);
  const [entry] = entries ?? [];
  if (!entries || entry === undefined) return;
  const format = formatOf(at(output, 'format') ?? 'es', build);
  const library = at(options, 'lib');
  const { script, stylesheet } = namesOf(name, entry, tables, build);
  const common = {
    entries,
    format,
    minify: at(options, 'minify') !== false,
    keepNames: tables.keepNames || undefined,
    hash: script.hash,
    external: externalsOf(rollup, output, format, build),
    target: targetsOf(at(options, 'target'), build),
  };
  if (entry.endsWith('.html')) return build.add({ ...common, file: path.join(out, relativePosix(root, entry)), root });
  const global = globalNameOf(at(library, 'name') ?? at(output, 'name'), format, build);
  build.add({
    ...common,
    file: path.join(out, script.name),
    // Outside a library, only an ES module has its CSS apart.
    stylesheet:
      library || format === 'esm' || at(options, 'cssCodeSplit') === false
        ? path.join(out, stylesheet.name)
        : undefined,
    statsName: build.manifestFolder && relativePosix(root, entry),
    hidesExports: !library && !at(rollup, 'preserveEntrySignatures'),
    global,
    globalExport: global && globalExportOf(entry, output),
    // A library has its images and fonts inside.
    chunks: at(output, 'inlineDynamicImports') !== true && format === 'esm' && (!library || count > 1),
  });
}

function readResolve(resolve: unknown, root: string, build: OldBuild): void {
  readAliases(at(resolve, 'alias'), 'resolve.alias', root, build);
  build.checkExtensions(at(resolve, 'extensions') ?? EXTENSIONS, 'resolve.extensions');
  build.leaveOthers(resolve, 'resolve', /^(alias|extensions)$/);
}

function readPublicFolder(config: unknown, hasPage: boolean, { root, out }: Places, build: OldBuild): void {
  const name = at(config, 'publicDir') ?? 'public';
  if (typeof name !== 'string' || name === '' || at(config, 'build', 'copyPublicDir') === false) return;
  const folder = path.resolve(root, name);
  // A page brings the usual one along.
  if (isFolder(folder) && !(hasPage && folder === path.join(root, 'public'))) build.copy.set(folder, out);
}
