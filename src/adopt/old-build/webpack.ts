// A configuration of webpack or rspack: https://webpack.js.org/configuration/
import path from 'node:path';
import { DEFAULT_LOADERS, isScript, withoutExtension } from '../../catalog/file-types.js';
import type { Format } from '../../run/options.js';
import { entriesOf, isFile, statOf } from '../../support/disk/files.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, isTable, Opaque, plainText } from './plain-values.js';

const HANDLED =
  /^(name|dependencies|context|entry|output|mode|devtool|devServer|externals(Type)?|resolve|module|plugins|optimization|performance|stats|cache|watch\w*|experiments|target|ignoreWarnings|bail)$/;
const FORMAT_OF_LIBRARY = new Map<unknown, Format>([
  ...['umd', 'umd2'].map((type) => [type, 'umd'] as const),
  ...['commonjs', 'commonjs2'].map((type) => [type, 'cjs'] as const),
  ...['module', 'modern-module'].map((type) => [type, 'esm'] as const),
  ['amd', 'amd'],
]);
/** We do their work without being told. */
const BUILT_IN_LOADER =
  /^(builtin:)?(babel|ts|swc|esbuild|css|style|vue-style|postcss|sass|less|resolve-url|source-map|vue|svelte|eslint)(-loader)?$|CssExtract|css-extract/;
const NEEDLESS_PLUGIN =
  /clean|terser|uglify|minimizer|progress|analyzer|HotModule|NoEmit|vue-loader|fork-ts|eslint|stylelint|SourceMap|remove-empty|fix-style/i;

export function readWebpack(config: unknown, mode: unknown, build: OldBuild): void {
  const context = plainText(at(config, 'context')) ?? build.folder;
  const output = at(config, 'output');
  const out = at(output, 'path') ?? 'dist';
  if (typeof out !== 'string') return build.leave('output.path is computed');
  const folder = path.resolve(build.folder, out);
  const styleNames = readPlugins(at(config, 'plugins'), context, folder, build);
  const external = readExternals(at(config, 'externals'), build);

  const entry = at(config, 'entry') ?? './src';
  for (const [name, given] of isTable(entry) ? Object.entries(entry) : [['main', entry] as const]) {
    const entries = build.entriesOf(isTable(given) ? given.import : given, context, `entry.${name}`);
    if (!entries) continue;
    const own = (key: string): unknown => (isTable(given) ? given[key] : undefined) ?? at(output, key);
    const fileName = (pattern: unknown, fallback: string, where: string): { name: string; hash: boolean } =>
      build.nameFrom(pattern instanceof Closure ? pattern.read({ chunk: { name } }) : pattern, fallback, name, where);
    const script = fileName(own('filename'), '[name].js', 'output.filename');
    const stem = script.name.replace(/\.[cm]?js$/, '');
    if (build.stats !== undefined && stem !== name) {
      build.leave(
        `the stats file now calls the bundle "${name}" by its file's name: in templates, write render_bundle '${stem}'`,
      );
    }
    const library = own('library');
    const type = at(library, 'type') ?? at(output, 'libraryTarget') ?? (at(output, 'module') === true && 'module');
    const global = [isTable(library) ? library.name : library]
      .flat()
      .map(plainText)
      .join('.')
      .replaceAll('[name]', name);
    if (at(library, 'export') ?? at(output, 'libraryExport')) {
      build.leave(`the global ${global} now holds all exports, not one`);
    }
    if (type === 'amd') build.leave('an anonymous define(): our amd format names each module by its id');
    build.share ||= at(given, 'dependOn') !== undefined;
    build.add({
      entries,
      file: path.join(folder, script.name),
      stylesheet: styleNames && path.join(folder, fileName(styleNames.pattern, '[name].css', 'the CSS file name').name),
      format: FORMAT_OF_LIBRARY.get(type) ?? 'iife',
      global: /^[\w$.]+$/.test(global) ? global : undefined,
      minify:
        (at(config, 'optimization', 'minimize') ?? (mode ?? at(config, 'mode') ?? 'production') === 'production') !==
        false,
      hash: script.hash,
      external,
    });
  }

  const optimization = at(config, 'optimization');
  if (at(optimization, 'runtimeChunk') || isTable(at(optimization, 'splitChunks'))) {
    build.share = true;
    build.leave('shared chunks get other names: a page takes them from the manifest or the stats file');
  }
  if (build.stats !== undefined) {
    build.publicPath = plainText(at(output, 'publicPath'))?.replace(/^auto$/, '') || undefined;
  }
  if ([at(config, 'target')].flat().includes('es5')) build.leave('target es5');
  build.addAliases(at(config, 'resolve', 'alias'), 'resolve.alias');
  for (const root of [at(config, 'resolve', 'modules')].flat().flatMap((one) => plainText(one) ?? [])) {
    const names = root.includes('node_modules') ? [] : entriesOf(path.resolve(context, root));
    for (const found of names.filter((one) => one.isDirectory() && !/^(\.|node_modules$|tests?$|__)/.test(one.name))) {
      build.aliases.set(found.name, path.resolve(context, root, found.name));
    }
  }
  for (const rule of rulesIn(at(config, 'module', 'rules'))) readRule(rule, build);
  build.leaveOthers(at(config, 'resolve'), 'resolve', /^(alias|modules|extensions|extensionAlias|symlinks)$/);
  build.leaveOthers(config, '', HANDLED);
}

function readExternals(externals: unknown, build: OldBuild): string[] {
  return [externals ?? []].flat().flatMap((one) => {
    if (typeof one === 'string') return one;
    return build.plainEntries(one, 'externals').map(([id, value]) => {
      const global = [isTable(value) ? value.root : value]
        .flat()
        .join('.')
        .replace(/^(var |window[ .]|root |global )/, '');
      return /^[\w$.]+$/.test(global) && value !== true ? `${id}=${global}` : id;
    });
  });
}

/** Gives the name of extracted CSS, if it is extracted. */
function readPlugins(
  plugins: unknown,
  context: string,
  out: string,
  build: OldBuild,
): { pattern: unknown } | undefined {
  let styles: { pattern: unknown } | undefined;
  for (const plugin of [plugins].flat()) {
    const {
      name,
      args: [options],
    } = plugin instanceof Opaque ? plugin : new Opaque('');
    if (/css-extract|CssExtract/.test(name)) styles = { pattern: at(options, 'filename') };
    else if (name.endsWith('DefinePlugin')) build.addDefines(options, 'DefinePlugin');
    else if (name.endsWith('ProvidePlugin')) {
      for (const [free, module] of build.plainEntries(options, 'ProvidePlugin')) {
        build.provide.set(free, module as string | string[]);
      }
    } else if (name.includes('bundle-tracker')) {
      const [folder = '.', file = 'webpack-stats.json'] = ['path', 'filename'].map((key) =>
        plainText(at(options, key)),
      );
      build.stats = path.resolve(build.folder, folder, file);
    } else if (/copy-webpack|CopyRspack/.test(name)) {
      for (const pattern of [at(options, 'patterns') ?? options].flat()) readCopy(pattern, context, out, build);
    } else if (!NEEDLESS_PLUGIN.test(name)) build.leavePlugin(plugin);
  }
  return styles;
}

function readCopy(pattern: unknown, context: string, out: string, build: OldBuild): void {
  const [given, to = '.'] = isTable(pattern) ? [pattern.from, pattern.to] : [pattern];
  const from = path.resolve(context, plainText(at(pattern, 'context')) ?? '.', plainText(given) ?? '*');
  if (typeof to !== 'string' || /[*[]/.test(from + to) || !(statOf(from) ?? from.includes('node_modules'))) {
    return build.leave(`the copy of ${plainText(given) ?? 'a computed path'}`);
  }
  const intoFolder = (isFile(from) || isScript(from)) && withoutExtension(to) === to;
  build.copy.set(from, path.resolve(out, to, intoFolder ? path.basename(from) : '.'));
}

function rulesIn(rules: unknown): unknown[] {
  return [rules ?? []].flat().flatMap((rule) => (isTable(rule) && rule.oneOf ? rulesIn(rule.oneOf) : rule));
}

function readRule(rule: unknown, build: OldBuild): void {
  const test = at(rule, 'test');
  const uses = [at(rule, 'use') ?? at(rule, 'loaders') ?? (at(rule, 'loader') ? rule : [])].flat();
  const nameOf = (use: unknown): string =>
    plainText(use) ?? (use instanceof Opaque ? use.name : nameOf(at(use, 'loader') ?? ''));
  if (uses.some((use) => nameOf(use).startsWith('sass') && at(use, 'options', 'additionalData') !== undefined)) {
    build.leave("sass-loader's additionalData");
  }
  const foreign = uses.filter((use) => !BUILT_IN_LOADER.test(nameOf(use)));
  const type = plainText(at(rule, 'type'));
  const names = foreign.map(nameOf);
  const chain =
    type === 'asset/source' || names.join() === 'raw-loader'
      ? 'text'
      : type?.startsWith('asset') || /^(file|url)-loader$/.test(names.join())
        ? 'asset'
        : names.join('!');
  if (chain === '') return;
  const endings =
    test instanceof RegExp
      ? [...new Set(test.source.match(/[a-z][a-z\d]*/gi))].filter((ending) => test.test(`a.${ending}`))
      : [];
  const isOurs = chain === 'text' || chain === 'asset';
  if (
    endings.length === 0 ||
    endings.some((ending) => isScript(`a.${ending}`)) ||
    (!isOurs && foreign.some((use) => typeof use !== 'string'))
  ) {
    return build.leave(`the rule ${test instanceof RegExp ? `for ${String(test)} ` : ''}with ${chain}`);
  }
  for (const ending of endings) if (DEFAULT_LOADERS.get(ending) !== chain) build.loaders.set(ending, chain);
}
