// A configuration of Rollup, and the part of Vite's that is one: https://rollupjs.org/configuration-options/
import path from 'node:path';
import { buildSync, type Metafile } from 'esbuild';
import { withoutExtension } from '../../catalog/file-types.js';
import { readLoosely } from '../../python/environments/site.js';
import type { Format } from '../../run/options.js';
import { unique } from '../../support/values/collections.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, isTable, Opaque, plainText } from './plain-values.js';
import { readPlugins, type Places, type PluginFindings } from './plugins.js';

const FORMATS = new Map<unknown, Format>(
  Object.entries({
    es: 'esm',
    esm: 'esm',
    module: 'esm',
    iife: 'iife',
    umd: 'umd',
    cjs: 'cjs',
    commonjs: 'cjs',
  } as const),
);
const HANDLED = /^(input|output|external|plugins|onwarn|onLog|logLevel|watch|cache|preserveEntrySignatures)$/;
const HANDLED_IN_OUTPUT =
  /^(file|dir|format|name|globals|exports|plugins|sourcemap\w*|compact|banner|footer|inlineDynamicImports|manualChunks|(entry|chunk|asset)FileNames)$/;

export function formatOf(name: unknown, build: OldBuild): Format {
  if (!FORMATS.has(name)) build.leave(`the format ${plainText(name) ?? 'is computed'}`);
  return FORMATS.get(name) ?? 'esm';
}

export function externalsOf(options: unknown, output: unknown, format: Format, build: OldBuild): string[] {
  return [at(options, 'external') ?? []].flat().flatMap((id) => {
    if (typeof id !== 'string') return (build.leave('an external that is a pattern or a function'), []);
    const global = format === 'iife' || format === 'umd' ? plainText(at(output, 'globals', id)) : undefined;
    if (global === undefined) return id;
    // Reading a member gives undefined, where reading a bare name throws.
    return `${id}=${global}${format === 'umd' || global.includes('.') ? '?' : ''}`;
  });
}

export function namedInputs(input: unknown): (readonly [string, unknown])[] {
  return isTable(input)
    ? Object.entries(input)
    : [input].flat().map((file) => [withoutExtension(path.basename(String(file))), file] as const);
}

/** What `entryFileNames` is for one entry. */
export function entryPattern(output: unknown, name: string, file: string | undefined): unknown {
  const pattern = at(output, 'entryFileNames');
  const chunk = { type: 'chunk', name, isEntry: true, isDynamicEntry: false, facadeModuleId: file, moduleIds: [file] };
  return pattern instanceof Closure ? pattern.read(chunk) : pattern;
}

/** Checks the keys, and reads the plugins. */
export function checkRollupOptions(
  options: unknown,
  output: unknown,
  where: string,
  places: Places,
  build: OldBuild,
): PluginFindings {
  const inner = [where, 'output'].filter(Boolean).join('.');
  build.leaveOthers(options, where, HANDLED);
  build.leaveOthers(output, inner, HANDLED_IN_OUTPUT);
  build.leaveUnless(output, inner, { name: /./, globals: /./, exports: /./ });
  for (const key of ['banner', 'footer']) build.checkBanner(at(output, key), `${inner}.${key}`);
  return readPlugins([at(options, 'plugins'), at(output, 'plugins')], places, build);
}

export function globalNameOf(given: unknown, format: Format, build: OldBuild): string | undefined {
  const name = plainText(given);
  if (format === 'umd' && name?.includes('.')) {
    build.leave(`the name ${name}, which only our iife format nests: use that format`);
  }
  return name;
}

/** Rollup gives a global the default export itself, where that is the only one. */
export function globalExportOf(entry: string | undefined, output: unknown): string | undefined {
  const manner = at(output, 'exports') ?? 'auto';
  return manner === 'default' || (manner === 'auto' && exportsOnlyDefault(entry ?? '')) ? 'default' : undefined;
}

function exportsOnlyDefault(file: string): boolean {
  return (
    outlineOf(file, false)
      .flatMap(({ exports }) => exports)
      .join() === 'default'
  );
}

/** What a module exports, and what it imports from npm. */
function outlineOf(file: string, bundle: boolean): Metafile['outputs'][string][] {
  try {
    const { metafile } = buildSync({
      ...{ entryPoints: [file], bundle, packages: 'external', format: 'esm' },
      ...{ write: false, metafile: true, logLevel: 'silent' },
    });
    return Object.values(metafile.outputs);
  } catch {
    // The build will say what is wrong with it.
    return [];
  }
}

/** Without its plugin for npm, Rollup leaves every package to the page. */
function unresolvedBy(config: unknown, entries: readonly string[]): string[] {
  const resolves = [at(config, 'plugins')]
    .flat(2)
    .some((one) => one instanceof Opaque && one.name.includes('node-resolve'));
  const outlines = resolves ? [] : entries.flatMap((entry) => outlineOf(entry, true));
  return outlines.flatMap(({ imports }) => imports.map((one) => one.path));
}

export function readRollup(config: unknown, build: OldBuild): void {
  const inputs = namedInputs(at(config, 'input'));
  const isAliased = (id: string): boolean => [...build.aliases.keys()].some((name) => `${id}/`.startsWith(`${name}/`));
  for (const output of [at(config, 'output')].flat()) {
    const places = { root: build.folder, out: build.folder };
    const { minifies = false, keepNames, styles } = checkRollupOptions(config, output, '', places, build);
    const format = formatOf(at(output, 'format') ?? 'es', build);
    const [file, folder] = ['file', 'dir'].map((key) => plainText(at(output, key)));
    const global = globalNameOf(at(output, 'name'), format, build);
    if (file === undefined && folder === undefined) {
      return build.leave('output.file or output.dir is computed, or missing');
    }
    const first = build.outputs.length;
    for (const [name, given] of inputs) {
      const entries = build.entriesOf(given, build.folder, `the input ${name}`);
      if (!entries) continue;
      const script = build.nameFrom(entryPattern(output, name, entries.at(-1)), '[name].js', name, 'entryFileNames');
      const external = [
        at(config, 'external') ?? [],
        unresolvedBy(config, entries).filter((id) => !isAliased(id)),
      ].flat();
      const written = path.resolve(build.folder, file ?? path.join(folder ?? '', script.name));
      const sheet = plainText(styles) ?? `${withoutExtension(path.basename(written))}.css`;
      build.add({
        entries,
        file: written,
        stylesheet: styles ? path.resolve(path.dirname(written), sheet) : undefined,
        format,
        global,
        globalExport: global && globalExportOf(entries.at(-1), output),
        hidesExports: file === undefined && !/\bexport\b/.test(readLoosely(entries.at(-1) ?? '') ?? 'export'),
        minify: minifies,
        keepNames,
        hash: file === undefined && script.hash,
        chunks: file === undefined,
        external: unique(externalsOf({ external }, output, format, build)),
      });
    }
    build.shareAmong(build.outputs.slice(first));
  }
}
