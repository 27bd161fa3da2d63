import path from 'node:path';
import type { Configuration, WebpackPluginInstance } from 'webpack';
import { isMetBy } from '../../../npm/merging/ranges.js';
import { PINNED_TOOLS, provideTool } from '../../../npm/tools/tool-cache.js';
import { BUNDLERS } from '../../../run/options.js';
import { importFrom, versionAt } from '../../../support/tools.js';
import { ASSET_FOLDER, isShrunk } from '../bundler-job.js';
import { compileOnce } from '../compilers.js';
import type { Engine, Library } from '../engine.js';
import { compileAgain } from '../kept-compilers.js';
import { skippedOnTheWayToStyles } from '../style-order.js';

type Rspack = Library & { SwcJsMinimizerRspackPlugin: new (options: object) => WebpackPluginInstance };

/** It is incremental only in development mode. That is set late, so that none of the mode's defaults apply. */
const INCREMENTAL: WebpackPluginInstance = {
  apply: ({ hooks, options }) => hooks.initialize.tap('wheelpack', () => void (options.mode = 'development')),
};

export const engine: Engine = {
  hasMinifier: true,

  async load({ context, npm }) {
    const name = BUNDLERS.rspack;
    // A project may list an older rspack for a build of its own.
    const fits = (folder: string): boolean =>
      isMetBy(`^${PINNED_TOOLS[name]}`, { name, version: versionAt(path.join(folder, name)) }, name);
    const folder = await provideTool(name, '--bundler rspack', npm.folders.filter(fits), context);
    const loaded = await importFrom<Library & { rspack?: Library }>(folder, name);
    return loaded.rspack ?? loaded;
  },

  adapt(common, current, library) {
    const { job, inputs, isMinifiedByEngine } = current();
    const experiments = { ...common.experiments, pureFunctions: isShrunk(job) };
    const minimizer = isMinifiedByEngine ? [minifierOf(library as Rspack)] : [];
    return {
      ...common,
      // What may be published takes only the passes that give the bytes of a whole build.
      incremental: inputs.context.memory.warm && (job.hot || job.tests ? 'advance-silent' : 'safe'),
      plugins: [...(common.plugins ?? []), ...(inputs.context.memory.warm ? [INCREMENTAL] : [])],
      experiments,
      optimization: { ...common.optimization, minimize: isMinifiedByEngine, minimizer },
    };
  },

  // Not through webpack-stream, which loads much of webpack and would cost a fifth of the time.
  run(work) {
    // Its cache of generated code changes source maps.
    const withCache = (given: Configuration): Configuration => ({ ...given, cache: work.session.job.hot === true });
    const { warm } = work.session.inputs.context.memory;
    return warm ? compileAgain(work, { withCache, resolvesOnce: true }) : compileOnce(work);
  },
  outOfOrder: skippedOnTheWayToStyles,
};

function minifierOf({ SwcJsMinimizerRspackPlugin }: Rspack): WebpackPluginInstance {
  return new SwcJsMinimizerRspackPlugin({
    exclude: `${ASSET_FOLDER}/`,
    minimizerOptions: {
      // Else it drops a built-in that is called only to see whether it throws.
      compress: { side_effects: false },
      format: { comments: 'some', asciiOnly: false },
    },
  });
}
