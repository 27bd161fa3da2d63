// The engines' own hot replacement: how it is turned on, and what is taken from it.
import path from 'node:path';
import type { Configuration, Stats } from 'webpack';
import { literal } from '../../support/values/js-literal.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { OutputFile } from '../artifact.js';
import type { Session } from '../engine/compilation-state.js';
import type { Library } from '../engine/engine.js';
import { chunkStemOf, entryName, uniqueNameOf } from '../engine/entry-points.js';
import { portable } from '../output/source-names.js';
import type { HotUpdate } from './live.js';

const NPM_CHUNK = '.npm.js';
const MANIFEST = /^(?<runtime>.+)\.(?<from>\w+)\.hot-update\.json$/;

export function isHotUpdate(name: string): boolean {
  return name.includes('.hot-update.');
}

/** npm code gets a chunk of its own with no source map, so that an edit has little to put together again. */
export function withHotReplacement(common: Configuration, { job }: Session, library: Library): Configuration {
  const stem = `${chunkStemOf(job)}.[id]`;
  const npm = { test: /[\\/]node_modules[\\/]/, chunks: 'initial', enforce: true, filename: stem + NPM_CHUNK } as const;
  return {
    ...common,
    devtool: false,
    output: {
      ...common.output,
      chunkFilename: `${stem}.live.js`,
      ...(job.mains.length > 1 && { filename: `${stem}.live.js` }),
      hotUpdateMainFilename: '[runtime].[fullhash].hot-update.json',
      hotUpdateChunkFilename: `${stem}.[fullhash].hot-update.js`,
    },
    optimization: {
      ...common.optimization,
      moduleIds: 'named',
      chunkIds: 'named',
      realContentHash: false,
      splitChunks: { cacheGroups: { default: false, defaultVendors: false, npm } },
    },
    plugins: [
      ...(common.plugins ?? []),
      new library.HotModuleReplacementPlugin(),
      new library.DefinePlugin({ __wheelpack_bundle__: literal(uniqueNameOf(job)) }),
      new library.SourceMapDevToolPlugin({
        test: /(?<!\.npm)\.js$/,
        filename: '[file].map',
        append: false,
        columns: false,
        moduleFilenameTemplate: '[absolute-resource-path]',
        fallbackModuleFilenameTemplate: '[absolute-resource-path]',
      }),
    ],
  };
}

/** `changed` are the files that the compiler was told of. */
export function hotUpdateOf({ compilation }: Stats, changed: Iterable<string>, session: Session): HotUpdate {
  const { job } = session;
  const emitted = new Map(
    Object.keys(compilation.assets)
      .filter(isHotUpdate)
      .map((name) => [name, compilation.getAsset(name)?.source.buffer().toString() ?? '']),
  );
  const manifests = [...emitted].flatMap(([name, text]) => {
    const { runtime, from = '' } = MANIFEST.exec(name)?.groups ?? {};
    // For an ES module, it is the default export of one.
    const json = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
    const isOfPage = runtime === (job.mains.length > 1 ? 'runtime' : entryName(0));
    return runtime === undefined ? [] : { from, isOfPage, manifest: JSON.parse(json) as { c: string[] } };
  });
  const scripts = [...emitted].filter(([name]) => name.endsWith('.js'));
  const inWorkers = manifests
    .filter(({ isOfPage }) => !isOfPage)
    .flatMap(({ manifest }) => scripts.filter(([name]) => manifest.c.some((id) => name.includes(`.${id}.`))));
  const filesOf = ([name, code]: [string, string]): OutputFile[] => {
    const map = portable(JSON.parse(emitted.get(`${name}.map`) ?? 'null') as SourceMap | undefined, session);
    const final = path.posix.join(path.posix.dirname(job.name), name);
    return [
      { name: final, contents: Buffer.from(map ? `${code}\n//# sourceMappingURL=${name}.map\n` : code) },
      ...(map ? [{ name: `${final}.map`, contents: Buffer.from(JSON.stringify(map)) }] : []),
    ];
  };
  const ofPage = manifests.find(({ isOfPage }) => isOfPage);
  return {
    bundle: uniqueNameOf(job),
    hash: compilation.hash ?? '',
    hasErrors: compilation.errors.length > 0,
    step: ofPage && {
      from: ofPage.from,
      manifest: ofPage.manifest,
      files: scripts.flatMap(filesOf),
      // A module's id ends with the name of its file.
      reachesWorker: inWorkers.some(([, code]) =>
        [...changed].some((file) => code.includes(`/${path.basename(file)}"`)),
      ),
    },
  };
}
