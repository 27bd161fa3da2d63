// A configuration of webpack or rspack: https://webpack.js.org/configuration/
import path from 'node:path';
import type { Format } from '../../run/options.js';
import { entriesOf } from '../../support/disk/files.js';
import type { OldBuild, OldOutput } from './old-build.js';
import { at, Closure, isTable, plainText } from './plain-values.js';
import { readWebpackPlugins } from './webpack-plugins.js';
import { readRules } from './webpack-rules.js';

const HANDLED =
  /^(name|dependencies|context|entry|output|mode|devtool|devServer|externals(Type)?|resolve|module|plugins|optimization|performance|stats|cache|watch\w*|experiments|target|ignoreWarnings|bail|infrastructureLogging|parallelism)$/;
const FORMAT_OF_LIBRARY = new Map<unknown, Format>([
  ...['umd', 'umd2'].map((type) => [type, 'umd'] as const),
  ...['commonjs', 'commonjs2'].map((type) => [type, 'cjs'] as const),
  ...['module', 'modern-module'].map((type) => [type, 'esm'] as const),
  ['amd', 'amd'],
]);
const HANDLED_IN_OUTPUT =
  /^(path|(chunk|assetModule|sourceMap)?[fF]ilename|publicPath|clean|library(Target|Export)?|module|globalObject|umdNamedDefine|pathinfo|hash\w+|uniqueName|chunkLoadingGlobal|devtool\w+|compareBeforeEmit)$/;
const HANDLED_IN_OPTIMIZATION =
  /^(minimizer?|(module|chunk)Ids|splitChunks|runtimeChunk|usedExports|concatenateModules|(noE|e)mitOnErrors|removeEmptyChunks|realContentHash)$/;
const KNOWN_LIBRARY = /^(false|var|window|self|this|global|assign|umd2?|commonjs2|(modern-)?module)$/;

export function readWebpack(config: unknown, mode: unknown, build: OldBuild): void {
  const context = plainText(at(config, 'context')) ?? build.folder;
  const output = at(config, 'output');
  const out = at(output, 'path') ?? 'dist';
  if (typeof out !== 'string') return build.leave('output.path is computed');
  const folder = path.resolve(build.folder, out);
  const optimization = at(config, 'optimization');
  const plugins = [at(config, 'plugins'), at(optimization, 'minimizer')].flat();
  const { styles, keepNames } = readWebpackPlugins(plugins, context, folder, build);
  const inlines = readRules(at(config, 'module', 'rules'), build);
  const manner = mode ?? at(config, 'mode') ?? 'production';

  const entry = at(config, 'entry') ?? './src';
  const runtimes = new Map<string, OldOutput[]>();
  for (const [name, given] of isTable(entry) ? Object.entries(entry) : [['main', entry] as const]) {
    const entries = build.entriesOf(isTable(given) ? given.import : given, context, `entry.${name}`);
    if (!entries) continue;
    const own = (key: string): unknown => (isTable(given) ? given[key] : undefined) ?? at(output, key);
    const fileName = (pattern: unknown, fallback: string, where: string): { name: string; hash: boolean } =>
      build.nameFrom(pattern instanceof Closure ? pattern.read({ chunk: { name } }) : pattern, fallback, name, where);
    const script = fileName(own('filename'), '[name].js', 'output.filename');
    build.hasNestedScripts ||= path.dirname(path.join(folder, script.name)) !== folder;
    const library = own('library');
    const type = at(library, 'type') ?? at(output, 'libraryTarget') ?? (at(output, 'module') === true && 'module');
    const global = [isTable(library) ? library.name : library]
      .flat()
      .map(plainText)
      .join('.')
      .replaceAll('[name]', name);
    const [globalExport, ...deeper] = [at(library, 'export') ?? at(output, 'libraryExport') ?? []].flat().map(String);
    if (deeper.length > 0 || (globalExport !== undefined && global === '')) build.leave('output.library.export');
    if (type === 'amd') build.leave('an anonymous define(): our amd format names each module by its id');
    else if (!KNOWN_LIBRARY.test(String(type))) build.leave(`a library of the type ${String(type)}`);
    const format = FORMAT_OF_LIBRARY.get(type) ?? 'iife';
    if (format === 'umd' && Array.isArray(isTable(library) ? library.name : library) && global.includes('.')) {
      build.leave(`the name ${global}, which only our iife format nests: use the library type "window"`);
    }
    build.leaveOthers(library, 'output.library', /^(name|type|export|umdNamedDefine)$/);
    build.leaveOthers(given, `entry.${name}`, /^(import|filename|library|dependOn)$/);
    const first = build.outputs.length;
    build.add({
      entries,
      file: path.join(folder, script.name),
      stylesheet: styles && path.join(folder, fileName(styles.pattern, '[name].css', 'the CSS file name').name),
      format,
      global: /^[\w$.]+$/.test(global) ? global : undefined,
      globalExport,
      statsName: build.stats === undefined ? undefined : name,
      minify: (at(optimization, 'minimize') ?? manner === 'production') !== false,
      keepNames,
      chunks: !inlines,
      hash: script.hash,
      external: readExternals(at(config, 'externals'), at(config, 'externalsType') ?? type, build),
    });
    const runtime = runtimeOf(name, entry, at(optimization, 'runtimeChunk'), build);
    runtimes.set(runtime, [...(runtimes.get(runtime) ?? []), ...build.outputs.slice(first)]);
  }

  for (const outputs of runtimes.values()) build.shareAmong(outputs);
  if (runtimes.size > 1 && at(optimization, 'runtimeChunk')) {
    build.leave("a runtime chunk for each entry: on a page with two, each runs both. Set runtimeChunk to 'single'");
  }
  build.hasSharedChunks ||= runtimes.size > 1 && isTable(at(optimization, 'splitChunks'));
  if ((at(optimization, 'runtimeChunk') || isTable(at(optimization, 'splitChunks'))) && build.stats === undefined) {
    build.leave('shared chunks get other names: a page takes them from the manifest or the stats file');
  }
  const publicPath = plainText(at(output, 'publicPath'));
  if (publicPath && publicPath !== 'auto') build.served = { folder, at: publicPath };
  if (manner !== 'none') build.nodeEnv ??= String(manner);
  if ([at(config, 'target')].flat().includes('es5')) build.lowersSyntax = true;
  readResolve(at(config, 'resolve'), context, build);
  build.leaveUnless(config, '', {
    context: /./,
    mode: /./,
    target: /^(web|es\d+|browserslist|,)+$/,
    externalsType: /^(var|window|global|module)$/,
  });
  build.leaveUnless(output, 'output', { publicPath: /^(auto|(https?:)?\/[^[]*|)$/, library: /./ });
  build.leaveUnless(optimization, 'optimization', { minimize: /./ });
  build.leaveOthers(at(config, 'experiments'), 'experiments', /^(outputModule|topLevelAwait|asyncWebAssembly|css)$/);
  build.leaveOthers(at(config, 'module'), 'module', /^(rules|strictExportPresence)$/);
  build.leaveOthers(optimization, 'optimization', HANDLED_IN_OPTIMIZATION);
  build.leaveOthers(output, 'output', HANDLED_IN_OUTPUT);
  build.leaveOthers(config, '', HANDLED);
}

/** Each runtime has its own instance of a module, even of one in a chunk that several load. */
function runtimeOf(name: string, entries: unknown, runtimeChunk: unknown, build: OldBuild): string {
  const roots = new Set([name]);
  for (const one of roots) {
    for (const other of [at(entries, one, 'dependOn') ?? []].flat()) roots.add(String(other));
  }
  const root = [...roots].at(-1) ?? name;
  if (runtimeChunk === 'single') return runtimeChunk;
  if (!isTable(runtimeChunk)) return root;
  const stated = runtimeChunk.name instanceof Closure ? runtimeChunk.name.read({ name: root }) : runtimeChunk.name;
  if (stated !== undefined && typeof stated !== 'string') build.leave('optimization.runtimeChunk.name is computed');
  return plainText(stated) ?? root;
}

function readResolve(resolve: unknown, context: string, build: OldBuild): void {
  build.addAliases(at(resolve, 'alias'), 'resolve.alias');
  for (const root of [at(resolve, 'modules')].flat().flatMap((one) => plainText(one) ?? [])) {
    const names = root.includes('node_modules') ? [] : entriesOf(path.resolve(context, root));
    for (const found of names.filter((one) => one.isDirectory() && !/^(\.|node_modules$|tests?$|__)/.test(one.name))) {
      build.aliases.set(found.name, path.resolve(context, root, found.name));
    }
  }
  build.checkExtensions(at(resolve, 'extensions'), 'resolve.extensions');
  build.leaveOthers(resolve, 'resolve', /^(alias|modules|extensions|extensionAlias|symlinks)$/);
}

function readExternals(externals: unknown, type: unknown, build: OldBuild): string[] {
  // Reading a member gives undefined, where reading a bare name throws.
  const readsMember = /^(umd2?|window|self|this|global)$/.test(String(type));
  const named = (id: string, global: string, given: string): string =>
    `${id}=${global}${(readsMember && !given.startsWith('var ')) || /\.|^(?!var )\w+ /.test(given) ? '?' : ''}`;
  return [externals ?? []].flat().flatMap((one) => {
    if (typeof one === 'string') return readsMember && /^[\w$]+$/.test(one) ? named(one, one, one) : one;
    return build.plainEntries(one, 'externals').map(([id, value]) => {
      const given = [isTable(value) ? value.root : value].flat().join('.');
      const global = given.replace(/^(var |window[ .]|root |global )/, '');
      if (value === true || value === id) return /^[\w$]+$/.test(id) ? named(id, id, id) : id;
      if (value !== false && /^[\w$.]+$/.test(global)) return named(id, global, given);
      build.leave(`externals.${id}`);
      return id;
    });
  });
}
