// webpack's plugins. One that was read has its module's name, and one that webpack has loaded its class's.
import path from 'node:path';
import { isScript, withoutExtension } from '../../catalog/file-types.js';
import { isFile, statOf } from '../../support/disk/files.js';
import type { OldBuild } from './old-build.js';
import { at, isTable, Opaque, plainText } from './plain-values.js';
import { readMinifier } from './plugins.js';

const NEEDLESS =
  /^(webpack|rspackcore|rspack)?(clean(webpack)?|cli|progress|webpackbar|(webpack)?bundleanalyzer|noemitonerrors|vueloader|forktschecker|eslint|stylelint|sourcemapdevtool|moduleconcatenation|(webpack)?(removeemptyscripts|fixstyleonlyentries)|(optimize)?cssminimizer|optimizecssassets|lightningcssminimizer)/;
const MINIFIER = /^(terser|uglify|(rspackcore|rspack)?swcjsminimizer)/;

export interface WebpackFindings {
  /** The name of extracted CSS, if it is extracted. */
  styles?: { pattern: unknown };
  keepNames?: boolean;
}

export function readWebpackPlugins(
  plugins: readonly unknown[],
  context: string,
  out: string,
  build: OldBuild,
): WebpackFindings {
  const found: WebpackFindings = {};
  for (const plugin of plugins.filter((one) => one !== '...')) {
    const {
      name,
      args: [options],
    } = plugin instanceof Opaque ? plugin : new Opaque('');
    const plain = name.toLowerCase().replace(/[^a-z]/g, '');
    if (plain.includes('cssextract')) {
      found.styles = { pattern: at(options, 'filename') };
      build.leaveOthers(options, name, /^(filename|chunkFilename|ignoreOrder|runtime|experimentalUseImportModule)$/);
    } else if (plain.endsWith('defineplugin')) build.addDefines(options, 'DefinePlugin');
    else if (plain.endsWith('provideplugin')) {
      for (const [free, module] of build.plainEntries(options, 'ProvidePlugin')) {
        build.put(build.provide, free, module as string | string[]);
      }
    } else if (plain.includes('bundletracker')) readTracker(options, name, build);
    else if (/^copy(webpack)?plugin|copyrspack/.test(plain)) {
      for (const pattern of [at(options, 'patterns') ?? options].flat()) readCopy(pattern, context, out, build);
    } else if (MINIFIER.test(plain)) {
      const own = at(options, 'terserOptions') ?? at(options, 'minimizer', 'options') ?? at(options, 'uglifyOptions');
      found.keepNames = readMinifier(own, name, build) || found.keepNames;
    } else if (!NEEDLESS.test(plain)) build.leavePlugin(plugin);
  }
  return found;
}

function readTracker(options: unknown, name: string, build: OldBuild): void {
  const [folder = '.', file = 'webpack-stats.json'] = ['path', 'filename'].map((key) => plainText(at(options, key)));
  build.stats = path.resolve(build.folder, folder, file);
  build.leaveOthers(options, name, /^(path|filename|indent|logTime|integrity(Hashes)?|relativePath)$/);
}

function readCopy(pattern: unknown, context: string, out: string, build: OldBuild): void {
  const [given, to = '.'] = isTable(pattern) ? [pattern.from, pattern.to] : [pattern];
  const from = path.resolve(context, plainText(at(pattern, 'context')) ?? '.', plainText(given) ?? '*');
  const where = `the copy of ${plainText(given)?.replace(build.root + path.sep, '') ?? 'a computed path'}`;
  if (typeof to !== 'string' || /[*[]/.test(from + to) || !(statOf(from) ?? from.includes('node_modules'))) {
    return build.leave(where);
  }
  build.leaveOthers(pattern, where, /^(from|to|context|toType|force|info|noErrorOnMissing)$/);
  const intoFolder = (isFile(from) || isScript(from)) && withoutExtension(to) === to;
  build.put(build.copy, from, path.resolve(out, to, intoFolder ? path.basename(from) : '.'));
}
