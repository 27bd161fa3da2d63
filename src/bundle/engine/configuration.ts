import path from 'node:path';
import type { Compiler, Configuration, Resolver, WebpackPluginInstance } from 'webpack';
import { usesPlainPaths } from '../../support/disk/plain-path.js';
import { collectGarbageIfGrown, LARGE_HEAP_BYTES } from '../../support/processes/garbage.js';
import { findTool, ownFile } from '../../support/tools.js';
import { LOADER_ALIASES } from '../loaders/chain.js';
import { isMinifiedByEngine } from '../output/minify.js';
import { leavesAnything } from '../plan/sharing.js';
import { redirectFolder } from '../resolve/folders.js';
import { hostRequestOf, redirect, type ResolveData } from '../resolve/requests.js';
import { RUN_TIME_DEFINE, RUN_TIME_IMPORT, RUN_TIME_REQUIRE } from '../scripts/run-time-calls.js';
import { offersAll } from './bundler-job.js';
import { sessions, type Session } from './compilation-state.js';
import { entryPoints, scriptElementOf } from './entry-points.js';
import { FORMAT_RULES, GLOBAL_OBJECT } from './formats.js';
import { definedNames, environmentNames, providedNames } from './free-names.js';
import { resourceRules } from './resource-rules.js';
import { shippedChunk } from './shipped-chunk.js';
import { keepStyleOrder } from './style-order.js';

export type Engine = typeof import('webpack');

export const ASSET_FOLDER = 'assets';

/** What an `import()` with a computed path may reach. */
const NOT_A_TEST = /(?!.*(?:\.(?:test|spec)\b|(?:^|\/)(?:tests\/|__mocks__\/|test_))).*/;

/** An ES module keeps its own `import.meta`. Elsewhere, the bundler's answer would be the path of a staged file. */
const IMPORT_META = {
  'import.meta.url': "(typeof location === 'object' ? location.href : 'file:///')",
  'import.meta.filename': 'undefined',
  'import.meta.dirname': 'undefined',
};

/** The same for webpack and rspack. */
export function configure(session: Session, requests: readonly string[][], engine: Engine): Configuration {
  const { job, inputs, folder } = session;
  const { settings } = inputs.context;
  const rules = FORMAT_RULES[job.format];
  const runtime = ownFile('runtime/artifact');
  const nodeModules = [...inputs.npm.folders];
  // Where every module is offered, every export must stay, for the page, for add-ons and for tests.
  const shake = !offersAll(job) && !job.tests && job.format !== 'amd';
  const shrink = shake && Boolean(job.minify);
  const { entry, output, optimization } = entryPoints(job, requests);
  const { SwcJsMinimizerRspackPlugin: Swc } = engine as {
    SwcJsMinimizerRspackPlugin?: new (options: object) => WebpackPluginInstance;
  };
  const minimizerOptions = {
    // Else it drops a built-in that is called only to see whether it throws.
    compress: { side_effects: false },
    format: { comments: 'some', asciiOnly: false },
  };
  const minimizer =
    Swc && isMinifiedByEngine(session) ? [new Swc({ exclude: `${ASSET_FOLDER}/`, minimizerOptions })] : [];
  const defined = definedNames(session);
  let compiler: Compiler | undefined;
  const current = (): Session => (compiler && sessions.get(compiler)) ?? session;

  return {
    mode: 'none',
    ...(settings.bundler === 'webpack'
      ? { validate: settings.webpack !== undefined }
      : { incremental: inputs.context.memory.warm }),
    context: folder,
    target: job.target?.includes('es5') && job.format !== 'esm' ? ['web', 'es5'] : 'web',
    entry,
    devtool: 'hidden-source-map',
    output: {
      path: folder,
      assetModuleFilename: `${ASSET_FOLDER}/[contenthash:16][ext]`,
      webassemblyModuleFilename: `${ASSET_FOLDER}/[hash].wasm`,
      globalObject: GLOBAL_OBJECT,
      publicPath: '',
      pathinfo: false,
      compareBeforeEmit: false,
      devtoolModuleFilenameTemplate: '[absolute-resource-path]',
      devtoolFallbackModuleFilenameTemplate: '[absolute-resource-path]',
      // The harness tells our scripts by this word.
      ...(job.tests?.shipped && { chunkLoadingGlobal: 'wheelpackChunks' }),
      ...output,
    },
    experiments: {
      asyncWebAssembly: true,
      ...(settings.bundler === 'rspack' && { pureFunctions: shrink }),
      ...(job.format === 'esm' && settings.bundler === 'webpack' && { outputModule: true }),
    },
    externalsType: rules.externalsType ?? 'var',
    externals: [
      job.tests?.provided ?? {},
      ...(rules.externalsType && leavesAnything(job.sharing)
        ? [
            async ({
              request = '',
              context = '',
              contextInfo,
            }: {
              request?: string;
              context?: string;
              contextInfo?: { issuer: string };
            }) => hostRequestOf(current().resolver.resolve(request, context, contextInfo?.issuer ?? ''), current()),
          ]
        : []),
    ],
    resolve: {
      alias: {
        '@wheelpack/runtime': runtime,
        '@wheelpack/table$': path.join(folder, 'table.js'),
        '@wheelpack/import$': path.join(folder, 'import.js'),
        '@wheelpack/testing': ownFile('runtime/testing'),
      },
      extensions: ['.js', '.json', '.mjs', '.cjs'],
      modules: ['node_modules', ...nodeModules],
      ...(findTool('svelte', nodeModules) && {
        conditionNames: ['svelte', '...'],
        mainFields: ['svelte', 'browser', 'module', 'main'],
      }),
      symlinks: !usesPlainPaths(),
      ...(settings.bundler === 'webpack' && { plugins: [stagedFileShortcut(current)] }),
    },
    resolveLoader: { alias: LOADER_ALIASES, modules: nodeModules, symlinks: !usesPlainPaths() },
    module: {
      parser: {
        javascript: {
          importMeta: job.format !== 'esm',
          // Which of these are errors, diagnostics.ts decides.
          importExportsPresence: 'warn',
          reexportExportsPresence: false,
          wrappedContextRegExp: NOT_A_TEST,
          ...(job.tests && { dynamicImportMode: 'eager' }),
        },
      },
      rules: [
        // A `"type": "module"` above the build folder must not decide what these files are.
        {
          include: [inputs.stage.folder, path.dirname(folder)],
          test: /\.js$/,
          type: 'javascript/auto',
          resolve: { modules: nodeModules, fullySpecified: false },
        },
        // In our runtime, `require` and `define` are those of the page or of Node.
        { include: runtime, type: 'javascript/esm', sideEffects: true },
        { test: /\.m?js$/, resolve: { fullySpecified: false } },
        // A stylesheet is imported for its effect, even where it has been extracted or its package claims to have none.
        { test: /\.([sp]?css|postcss|sass|less|styl|vue|svelte)$/, sideEffects: true },
        ...(session.keptInOrder.length > 0 ? [{ include: [...session.keptInOrder], sideEffects: true }] : []),
        resourceRules(inputs.stage.folder),
      ],
    },
    optimization: {
      // Every other kind of id is made from paths, which differ between machines.
      moduleIds: 'natural',
      chunkIds: 'natural',
      nodeEnv: false,
      sideEffects: shake || 'flag',
      providedExports: true,
      usedExports: shake,
      innerGraph: shake,
      // Joining modules renames what two of them call the same.
      concatenateModules: shrink && !job.keepNames,
      mangleExports: shrink && 'size',
      // A module whose constants are all inlined is left out, and its stylesheets with it.
      inlineExports: false,
      avoidEntryIife: shrink,
      realContentHash: true,
      minimize: minimizer.length > 0,
      minimizer,
      emitOnErrors: false,
      ...optimization,
      ...(job.tests?.shipped && shippedChunk(job.tests.shipped, current)),
    },
    node: { global: true, __filename: 'mock', __dirname: 'mock' },
    amd: {},
    performance: false,
    infrastructureLogging: { level: 'none' },
    plugins: [
      new engine.ProvidePlugin({
        [RUN_TIME_REQUIRE]: ['@wheelpack/table', 'require'],
        [RUN_TIME_DEFINE]: ['@wheelpack/table', 'define'],
        [RUN_TIME_IMPORT]: '@wheelpack/import',
        ...providedNames(session),
      }),
      new engine.DefinePlugin({
        ...(job.format !== 'esm' && IMPORT_META),
        __VUE_OPTIONS_API__: true,
        __VUE_PROD_DEVTOOLS__: false,
        __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
        __wheelpack_script__: scriptElementOf(job),
        ...environmentNames(session),
        ...defined,
      }),
      {
        apply(applied: Compiler): void {
          compiler = applied;
          sessions.set(applied, session);
          if (settings.bundler === 'webpack' && !job.extractCss) keepStyleOrder(applied);
          applied.hooks.finishMake.tap('wheelpack', () => collectGarbageIfGrown(LARGE_HEAP_BYTES));
          applied.hooks.normalModuleFactory.tap('wheelpack', (factory) => {
            factory.hooks.beforeResolve.tap('wheelpack', (data: ResolveData) => void redirect(data, current()));
          });
          applied.hooks.contextModuleFactory.tap('wheelpack', (factory) => {
            factory.hooks.beforeResolve.tap('wheelpack', (data) => (data && redirectFolder(data, current()), data));
          });
        },
      },
    ],
  };
}

/** A request that we have pointed at a staged file needs none of webpack's probing of the disk. */
function stagedFileShortcut(current: () => Session): { apply(resolver: Resolver): void } {
  return {
    apply(resolver) {
      resolver.getHook('resolve').tapAsync({ name: 'wheelpack', stage: -1000 }, (request, context, done) => {
        const { view } = current().resolver;
        const file = request.path === view.stage.folder ? path.join(request.path, request.request ?? '') : '';
        if (!view.at(file) || file.includes('#')) return done();
        context.fileDependencies?.add(file);
        done(null, { ...request, path: file, request: undefined, query: '', fragment: '' });
      });
    },
  };
}
