// The bundler's configuration for an extension: a container of module federation, whose imports mean what they do to
// JupyterLab's own builder.
import path from 'node:path';
import type { Compiler, Configuration, RuleSetRule, WebpackPluginInstance } from 'webpack';
import type { Library } from '../bundle/engine/engine.js';
import { lowerAndMinify } from '../bundle/output/minify.js';
import type { Settings } from '../run/options.js';
import { isWithin } from '../support/disk/files.js';
import { npmNameOf, ownFile } from '../support/tools.js';
import type { Custom } from './custom-configuration.js';
import type { Round } from './round.js';

const NPM = /[\\/]node_modules[\\/]/;
const SCRIPT = /\.[cm]?[jt]sx?$/;

type Federation = Library['container']['ModuleFederationPlugin'];

export function configure(
  round: Round,
  exposes: Record<string, string>,
  custom: Custom,
  library: Library,
  settings: Settings,
): Configuration {
  const { name, folder, outputDir } = round.extension;
  // rspack's newer plugin brings a runtime of its own, which JupyterLab does not have.
  const { ModuleFederationPluginV1: First, ModuleFederationPlugin } = library.container as Library['container'] & {
    ModuleFederationPluginV1?: Federation;
  };
  const browserProcess = path.join(round.core.browserVersions, 'process', 'browser.js');
  return {
    mode: 'production',
    context: folder,
    target: 'web',
    entry: {},
    devtool: false,
    output: {
      path: path.join(outputDir, 'static'),
      uniqueName: name,
      publicPath: 'auto',
      // With the query, Jupyter's server lets a browser keep the file.
      filename: '[name].[contenthash].js?v=[contenthash]',
      hashDigestLength: 16,
    },
    externals: custom.externals,
    experiments: custom.experiments,
    resolve: {
      ...custom.resolve,
      modules: [...round.packages.folders],
      alias: { ...custom.resolve?.alias, ...localAliases(round) },
      fallback: {
        ...{ url: false, buffer: false, crypto: false },
        path: path.join(round.core.browserVersions, 'path-browserify'),
        'process/browser': browserProcess,
        process: browserProcess,
        ...custom.resolve?.fallback,
      },
    },
    module: {
      ...custom.module,
      parser: { javascript: { reexportExportsPresence: false } },
      rules: [...rulesOf(round), ...(custom.module?.rules ?? [])],
    },
    optimization: {
      // Every other kind of id is made from paths, which differ between machines.
      moduleIds: 'natural',
      chunkIds: 'natural',
      realContentHash: true,
      minimize: settings.minify || !settings.given.has('minify'),
      minimizer: [minifier(library, settings)],
    },
    performance: false,
    infrastructureLogging: { level: 'none' },
    plugins: [
      requests(round),
      new library.ProvidePlugin({ process: browserProcess }),
      new (First ?? ModuleFederationPlugin)({
        name,
        library: { type: 'var', name: ['_JUPYTERLAB', name] },
        filename: 'remoteEntry.[contenthash].js',
        exposes,
        shared: Object.fromEntries(round.shared),
      }),
    ],
  };
}

function rulesOf(round: Round): RuleSetRule[] {
  const loader = (name: string): RuleSetRule => ({
    loader: ownFile(`jupyterlab/loaders/${name}.js`),
    options: { round: () => round },
  });
  const compiled = [...round.sources.values()].flatMap(({ rootDir, tsconfig }) =>
    tsconfig?.options.allowJs && rootDir ? rootDir : [],
  );
  return [
    { test: SCRIPT, type: 'javascript/auto', resolve: { fullySpecified: false } },
    { include: NPM, resolve: { modules: ['node_modules', ...round.packages.folders] } },
    {
      test: SCRIPT,
      exclude: NPM,
      resolve: {
        extensions: ['.ts', '.tsx', '...', '.jsx'],
        extensionAlias: { '.js': ['.ts', '.tsx', '.js', '.jsx'], '.mjs': ['.mts', '.mjs'], '.cjs': ['.cts', '.cjs'] },
      },
      parser: { importExportsPresence: 'error' },
    },
    {
      test: [
        /\.([cm]?ts|[jt]sx)$/,
        (file: string) => SCRIPT.test(file) && compiled.some((root) => isWithin(file, root)),
      ],
      exclude: NPM,
      // "sideEffects" in package.json speaks of the files that tsc writes.
      sideEffects: true,
      ...loader('script'),
    },
    { test: /(?<!\.raw)\.css$/, type: 'javascript/auto', ...loader('style') },
    { test: /\.(raw\.css|txt|md|svg)$/, dependency: { not: ['url'] }, type: 'asset/source' },
    { test: /\.(jpg|png|gif|js\.map|woff2?|ttf|eot|html)$/, type: 'asset/resource' },
  ];
}

/** A package of the project is its sources, wherever it is imported by name. */
function localAliases({ sources }: Round): Record<string, string> {
  const aliases = [...sources].flatMap(([name, one]) => [
    [`${name}$`, one.entry(one.main) ?? one.folder],
    ...(one.outDir ? [[path.posix.join(name, path.relative(one.folder, one.outDir)), one.before(one.outDir)]] : []),
    [name, one.folder],
  ]);
  return Object.fromEntries(aliases) as Record<string, string>;
}

/** Notes the npm packages that are asked for, and leads a path into tsc's output folder back to the sources. */
function requests(round: Round): WebpackPluginInstance {
  const { packages, sources, shared } = round;
  const redirect = (data: { request: string; context: string }): void => {
    const { request, context } = data;
    if (request.startsWith('.')) {
      const target = path.resolve(context, request);
      const source = round.sourcesOf(target)?.before(target) ?? target;
      if (source !== target) data.request = source;
      return;
    }
    const name = npmNameOf(request.replace(/\?.*/, ''));
    const isOfNpm = /^[@\w][^!:]*$/.test(request) && !sources.has(name) && name !== 'process';
    if (!isOfNpm || round.isFromPage(request)) return;
    const found = packages.find(name, context);
    const mayDiffer = shared.has(request) && !shared.get(request)?.singleton && NPM.test(context);
    // A package that has its own version of a shared one keeps that. The sign makes it another request.
    if (found && mayDiffer && found !== packages.find(name, round.extension.folder)) data.request = `!${request}`;
  };
  return {
    apply: (compiler: Compiler) =>
      compiler.hooks.normalModuleFactory.tap('wheelpack', (factory) =>
        factory.hooks.beforeResolve.tap('wheelpack', redirect),
      ),
  };
}

/** Before the files get their hashes, since until then they hold paths. */
function minifier({ Compilation, sources }: Library, { keepNames, target }: Settings): WebpackPluginInstance {
  const stage = Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE_SIZE;
  return {
    apply: (compiler: Compiler) =>
      compiler.hooks.thisCompilation.tap('wheelpack', (compilation) =>
        compilation.hooks.processAssets.tapPromise({ name: 'wheelpack', stage }, async () => {
          if (compilation.errors.length > 0) return;
          const scripts = compilation
            .getAssets()
            .filter(({ name, info }) => /\.js(\?|$)/.test(name) && !info.sourceFilename);
          const minifying = scripts.map(async ({ name, source }) => {
            const bundled = { code: source.source().toString(), map: () => undefined };
            const { code } = await lowerAndMinify(bundled, { name, format: 'iife', minify: true, keepNames, target });
            compilation.updateAsset(name, new sources.RawSource(code));
          });
          await Promise.all(minifying);
        }),
      ),
  };
}
