// A configuration of Vite: https://vite.dev/config/build-options
import path from 'node:path';
import { isFolder, relativePosix } from '../../support/disk/files.js';
import { peekJson, textAt } from '../../support/values/json.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, isTable, Opaque, plainText } from './plain-values.js';
import { readPlugin } from './plugins.js';
import { checkRollupOptions, externalsOf, formatOf, globalExportOf, namedInputs } from './rollup.js';
import { readViteVariables } from './side-files.js';

const HANDLED =
  /^(root|base|build|define|resolve|plugins|publicDir|envDir|envPrefix|css|server|preview|test|optimizeDeps|cacheDir|logLevel|clearScreen)$/;
const HANDLED_IN_BUILD =
  /^(outDir|assetsDir|emptyOutDir|lib|roll(up|down)Options|minify|cssMinify|target|sourcemap|cssCodeSplit|chunkSizeWarningLimit|reportCompressedSize|copyPublicDir|modulePreload|manifest|watch)$/;
const EXTENSIONS = ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx'];
/** The oldest of its default targets. */
const DEFAULT_YEAR = 2020;

interface Places {
  readonly root: string;
  readonly out: string;
}

export function readVite(config: unknown, mode: string, build: OldBuild): void {
  const root = path.resolve(build.folder, plainText(at(config, 'root')) ?? '.');
  const options = at(config, 'build');
  const outDir = at(options, 'outDir') ?? 'dist';
  if (typeof outDir !== 'string') return build.leave('build.outDir is computed');
  const places = { root, out: path.resolve(root, outDir) };
  const rollup = at(options, 'rolldownOptions') ?? at(options, 'rollupOptions');
  const library = at(options, 'lib') || undefined;
  const inputs = namedInputs(at(rollup, 'input') ?? at(library, 'entry') ?? 'index.html');
  const formats = library ? (at(library, 'formats') ?? ['es', inputs.length > 1 ? 'cjs' : 'umd']) : 'es';
  const stated = at(rollup, 'output');
  const outputs = Array.isArray(stated)
    ? stated
    : [at(stated, 'format') ?? formats].flat().map((format) => ({ ...(stated as object), format }));
  if (stated instanceof Opaque) build.leave('build.rollupOptions.output is computed');
  for (const output of outputs) {
    checkRollupOptions(rollup, output, 'build.rollupOptions', build);
    for (const input of inputs) readInput(input, inputs.length, { options, rollup, output }, places, build);
  }

  const hasPage = build.outputs.some((output) => output.root !== undefined);
  const base = (plainText(at(config, 'base')) ?? '/').replace(/^\.?$/, './').replace(/\/?$/, '/');
  if (base !== './' && !library) build.served = { folder: places.out, at: base };
  if (at(options, 'target') === undefined) build.lowersTo = DEFAULT_YEAR;
  build.nodeEnv = 'production';
  build.share ||= build.outputs.filter(({ file, chunks }) => chunks && /\.m?js$/.test(file)).length > 1;
  const envDir = path.resolve(root, plainText(at(config, 'envDir')) ?? '.');
  const prefixes = [at(config, 'envPrefix') ?? 'VITE_'].flat().map(String);
  readViteVariables({ root, envDir, prefixes, mode, base: hasPage ? undefined : base }, build);
  build.addDefines(asCode(at(config, 'define')), 'define');
  readResolve(at(config, 'resolve'), root, build);
  readPublicFolder(config, hasPage, places, build);
  for (const plugin of [at(config, 'plugins')].flat(2)) {
    if (plugin instanceof Opaque && plugin.name.includes('static-copy')) readCopies(plugin.args[0], places, build);
    else readPlugin(plugin, build);
  }

  if (at(options, 'manifest')) {
    build.leave("Vite's manifest, which django-vite reads: name the files in your templates, or use the stats file");
  }
  build.leaveUnless(config, '', { root: /./, base: /^/, envDir: /\W|^(?!false$)/, envPrefix: /./, publicDir: /^/ });
  build.leaveUnless(options, 'build', { minify: /./, target: /./, assetsDir: /^/, watch: /^(null|false)$/ });
  build.leaveOthers(at(config, 'css'), 'css', /^devSourcemap$/);
  build.leaveOthers(library, 'build.lib', /^(entry|name|formats|fileName|cssFileName)$/);
  build.leaveOthers(options, 'build', HANDLED_IN_BUILD);
  build.leaveOthers(config, '', HANDLED);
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
}

function readInput(
  [name, given]: readonly [string, unknown],
  count: number,
  tables: Tables,
  { root, out }: Places,
  build: OldBuild,
): void {
  const { options, rollup, output } = tables;
  const entries = build.entriesOf(given, root, `the input ${name}`);
  const [entry] = entries ?? [];
  if (!entries || entry === undefined) return;
  const format = formatOf(at(output, 'format') ?? 'es', build);
  const library = at(options, 'lib');
  const { script, stylesheet } = namesOf(name, tables, build);
  const common = {
    entries,
    format,
    minify: at(options, 'minify') !== false,
    hash: script.hash,
    external: externalsOf(rollup, output, format, build),
    target: [at(options, 'target')].flat().flatMap((one) => (typeof one === 'string' && /\d/.test(one) ? one : [])),
  };
  if (entry.endsWith('.html')) return build.add({ ...common, file: path.join(out, relativePosix(root, entry)), root });
  const global = plainText(at(library, 'name') ?? at(output, 'name'));
  build.add({
    ...common,
    file: path.join(out, script.name),
    // Outside a library, only an ES module has its CSS apart.
    stylesheet:
      library || format === 'esm' || at(options, 'cssCodeSplit') === false
        ? path.join(out, stylesheet.name)
        : undefined,
    global,
    globalExport: global && globalExportOf(entry, output),
    // A library has its images and fonts inside.
    chunks: at(output, 'inlineDynamicImports') !== true && format === 'esm' && (!library || count > 1),
  });
}

type Name = ReturnType<OldBuild['nameFrom']>;

function namesOf(name: string, { options, output }: Tables, build: OldBuild): { script: Name; stylesheet: Name } {
  const [library, format] = [at(options, 'lib'), plainText(at(output, 'format')) ?? 'es'];
  const manifest = peekJson(path.join(build.folder, 'package.json'));
  const assets = plainText(at(options, 'assetsDir')) ?? 'assets';
  const fileName = at(library, 'fileName');
  const ofPackage = textAt(manifest, 'name')?.replace(/.*\//, '') ?? name;
  const stem = plainText(fileName) ?? (typeof at(library, 'entry') === 'string' ? ofPackage : name);
  const isModule = textAt(manifest, 'type') === 'module';
  const endings = isModule ? { es: 'js', cjs: 'cjs', umd: 'umd.cjs' } : { es: 'mjs', cjs: 'js', umd: 'umd.js' };
  const ending = plainText(at(endings, format)) ?? `${format}.js`;
  const pattern =
    at(output, 'entryFileNames') ??
    (fileName instanceof Closure ? fileName.read(format, name) : fileName instanceof Opaque ? fileName : undefined);
  const usual = library ? `${stem}.${ending}` : pattern ? '[name].js' : path.posix.join(assets, '[name]-[hash].js');

  // Before version 6, a library's stylesheet had one name.
  const major = Number(/\d+/.exec(textAt(manifest, 'devDependencies', 'vite') ?? '')?.[0]);
  const sheet = library
    ? (plainText(at(library, 'cssFileName')) ?? (major < 6 ? 'style' : (plainText(fileName) ?? ofPackage)))
    : at(options, 'cssCodeSplit') === false
      ? 'style'
      : name;
  const styles = at(output, 'assetFileNames');
  return {
    script: build.nameFrom(pattern, usual, name, 'entryFileNames'),
    stylesheet: build.nameFrom(
      plainText(styles)?.replaceAll('[ext]', 'css').replaceAll('[extname]', '.css') ?? styles,
      library ? '[name].css' : path.posix.join(assets, '[name].css'),
      sheet,
      'assetFileNames',
    ),
  };
}

function readResolve(resolve: unknown, root: string, build: OldBuild): void {
  const alias = at(resolve, 'alias');
  const pairs = Array.isArray(alias)
    ? alias.map((one) => [plainText(at(one, 'find')), at(one, 'replacement')] as const)
    : build.plainEntries(alias, 'resolve.alias');
  // A first slash may mean the root.
  const found = (target: unknown): unknown =>
    typeof target === 'string' && target.startsWith('/') && isFolder(path.join(root, target))
      ? path.join(root, target)
      : target;
  const table = pairs.map(([name, target]) => (name === undefined ? ['…', new Opaque('')] : [name, found(target)]));
  build.addAliases(Object.fromEntries(table), 'resolve.alias');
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

function readCopies(options: unknown, { root, out }: Places, build: OldBuild): void {
  build.leaveOthers(options, 'the static copy', /^(targets|silent|watch)$/);
  for (const target of [at(options, 'targets')].flat()) {
    const [source = '*', to] = ['src', 'dest'].map((key) => plainText(at(target, key)));
    const from = path.resolve(root, source.replace(/\/\*$/, ''));
    build.leaveOthers(target, `the copy of ${source}`, /^(src|dest)$/);
    if (to === undefined || /[*{]/.test(from)) build.leave(`the copy of ${source}`);
    else build.copy.set(from, path.resolve(out, to, source.endsWith('/*') ? '.' : path.basename(from)));
  }
}
