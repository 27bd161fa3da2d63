// A configuration of Vite: https://vite.dev/config/build-options
import path from 'node:path';
import { withoutExtension } from '../../catalog/file-types.js';
import type { Format } from '../../run/options.js';
import { isFolder } from '../../support/disk/files.js';
import { peekJson, textAt } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, isTable, Opaque, plainText } from './plain-values.js';

const FORMATS = new Map<unknown, Format>(
  Object.entries({ es: 'esm', esm: 'esm', iife: 'iife', umd: 'umd', cjs: 'cjs', amd: 'amd' } as const),
);
/** We do their work without being told, or they serve only while developing. */
const NEEDLESS_PLUGIN = /plugin-(react|vue|svelte)|preact|tailwindcss|tsconfig-paths|anywidget|dts|checker|devtools/;
const HANDLED_IN_BUILD =
  /^(outDir|assetsDir|emptyOutDir|lib|roll(up|down)Options|minify|cssMinify|target|sourcemap|watch|cssCodeSplit|chunkSizeWarningLimit|reportCompressedSize|copyPublicDir)$/;

export function readVite(config: unknown, build: OldBuild): void {
  const root = path.resolve(build.folder, plainText(at(config, 'root')) ?? '.');
  const options = at(config, 'build');
  const outDir = at(options, 'outDir') ?? 'dist';
  if (typeof outDir !== 'string') return build.leave('build.outDir is computed');
  const out = path.resolve(root, outDir);
  const library = at(options, 'lib');
  const rollup = at(options, 'rolldownOptions') ?? at(options, 'rollupOptions');
  const [output] = [at(rollup, 'output')].flat();
  const formatName = at(output, 'format') ?? [at(library, 'formats')].flat()[0] ?? 'es';
  const format = FORMATS.get(formatName) ?? 'esm';
  const external = [at(rollup, 'external') ?? []].flat().flatMap((id) => {
    const global = format === 'esm' ? undefined : plainText(at(output, 'globals', String(id)));
    return typeof id === 'string'
      ? [id, global ?? []].flat().join('=')
      : (build.leave('an external that is a pattern'), []);
  });

  const input = at(rollup, 'input') ?? at(library, 'entry') ?? 'index.html';
  const named = isTable(input)
    ? Object.entries(input)
    : [input].flat().map((file) => [withoutExtension(path.basename(String(file))), file] as const);
  const assets = plainText(at(options, 'assetsDir')) ?? 'assets';
  const manifest = peekJson(path.join(build.folder, 'package.json'));
  for (const [name, given] of named) {
    const entries = build.entriesOf(given, root, `the input ${name}`)?.flatMap((file) => scriptsOf(file, root, build));
    if (!entries?.length) continue;
    const fileName = at(library, 'fileName');
    const stem =
      plainText(fileName) ?? (named.length > 1 ? name : (textAt(manifest, 'name')?.replace(/.*\//, '') ?? name));
    const ending =
      { esm: textAt(manifest, 'type') === 'module' ? 'js' : 'mjs', cjs: 'cjs' }[format as string] ?? `${format}.js`;
    const pattern =
      at(output, 'entryFileNames') ?? (fileName instanceof Closure ? fileName.read(formatName, name) : undefined);
    const script = build.nameFrom(
      pattern,
      library ? `${stem}.${ending}` : pattern ? '[name].js' : path.posix.join(assets, '[name]-[hash].js'),
      name,
      'entryFileNames',
    );
    const styles = at(output, 'assetFileNames');
    const usual = library
      ? `${plainText(at(library, 'cssFileName')) ?? stem}.css`
      : path.posix.join(assets, '[name].css');
    const stylesheet = build.nameFrom(
      plainText(styles)?.replace('[ext]', 'css').replace('[extname]', '.css') ?? styles,
      usual,
      name,
      'assetFileNames',
    );
    build.add({
      entries,
      file: path.join(out, script.name),
      stylesheet: path.join(out, stylesheet.name),
      format,
      global: plainText(at(library, 'name') ?? at(output, 'name')),
      minify: at(options, 'minify') !== false,
      hash: script.hash,
      chunks: at(output, 'inlineDynamicImports') !== true && format === 'esm',
      external,
      target: [at(options, 'target')].flat().flatMap((one) => (typeof one === 'string' && /\d/.test(one) ? one : [])),
    });
  }

  build.share ||= format === 'esm' && build.outputs.filter(({ file }) => !file.endsWith('.css')).length > 1;
  build.addDefines(at(config, 'define'), 'define');
  const alias = at(config, 'resolve', 'alias');
  const listed =
    Array.isArray(alias) &&
    alias.map((one) => [
      plainText(at(one, 'find')) ?? '…',
      plainText(at(one, 'find')) ? at(one, 'replacement') : new Opaque(''),
    ]);
  build.addAliases(listed ? Object.fromEntries(listed) : alias, 'resolve.alias');
  const publicDir = at(config, 'publicDir') ?? 'public';
  if (
    typeof publicDir === 'string' &&
    isFolder(path.resolve(root, publicDir)) &&
    at(options, 'copyPublicDir') !== false
  ) {
    build.copy.set(path.resolve(root, publicDir), out);
  }
  for (const plugin of [at(config, 'plugins')].flat(2)) {
    if (plugin instanceof Opaque && plugin.name.includes('static-copy')) {
      readCopies(at(plugin.args[0], 'targets'), root, out, build);
    } else if (!(plugin instanceof Opaque && NEEDLESS_PLUGIN.test(plugin.name))) build.leavePlugin(plugin);
  }
  if (at(options, 'manifest')) {
    build.leave("Vite's manifest, which django-vite reads: name the files in your templates, or use the stats file");
  }
  build.leaveOthers({ ...(options as object), manifest: undefined }, 'build', HANDLED_IN_BUILD);
  build.leaveOthers(
    config,
    '',
    /^(root|base|build|define|resolve|plugins|publicDir|server|preview|test|optimizeDeps|mode|logLevel|clearScreen)$/,
  );
}

/** A page as an input stands for its scripts. */
function scriptsOf(file: string, root: string, build: OldBuild): string[] {
  if (!file.endsWith('.html')) return [file];
  build.leave(`${path.basename(file)} itself is not built, only its scripts`);
  const sources = [...(readText(file) ?? '').matchAll(/<script\b[^>]*\bsrc=["'](?!\w+:|\/\/)([^"']+)/g)];
  return sources.flatMap(
    ([, source = '']) => build.entriesOf(source, source.startsWith('/') ? root : path.dirname(file), source) ?? [],
  );
}

function readCopies(targets: unknown, root: string, out: string, build: OldBuild): void {
  for (const target of [targets].flat()) {
    const [source = '*', to] = ['src', 'dest'].map((key) => plainText(at(target, key)));
    const from = path.resolve(root, source.replace(/\/\*$/, ''));
    if (to === undefined || /[*{]/.test(from)) build.leave(`the copy of ${source}`);
    else build.copy.set(from, path.resolve(out, to, source.endsWith('/*') ? '.' : path.basename(from)));
  }
}
