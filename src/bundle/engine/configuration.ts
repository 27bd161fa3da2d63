// The configuration that all engines share.
import path from 'node:path';
import type { Compiler, Configuration, WebpackPluginInstance } from 'webpack';
import { usesPlainPaths } from '../../support/disk/plain-path.js';
import { collectGarbageIfGrown, LARGE_HEAP_BYTES } from '../../support/processes/garbage.js';
import { findTool, ownFile } from '../../support/tools.js';
import { withHotReplacement } from '../live/hot-updates.js';
import { LOADER_ALIASES } from '../loaders/chain.js';
import { leavesAnything } from '../plan/sharing.js';
import { redirectFolder } from '../resolve/folders.js';
import { hostRequestOf, redirect, type ResolveData } from '../resolve/requests.js';
import { RUN_TIME_DEFINE, RUN_TIME_IMPORT, RUN_TIME_REQUIRE } from '../scripts/run-time-calls.js';
import { ASSET_FOLDER, isOneFile, isShaken, isShrunk, type Job } from './bundler-job.js';
import { sessions, type Session } from './compilation-state.js';
import type { Engine, Library } from './engine.js';
import { entryPoints } from './entry-points.js';
import { FORMAT_RULES, GLOBAL_OBJECT } from './formats.js';
import { definedNames, environmentNames, providedNames } from './free-names.js';
import { resourceRules } from './resource-rules.js';
import { scriptAddressPlugin } from './script-address.js';
import { shippedChunk } from './shipped-chunk.js';
import { workersPlugin } from './workers.js';

/** What an `import()` with a computed path may reach. */
const NOT_A_TEST = /(?!.*(?:\.(?:test|spec)\b|(?:^|\/)(?:tests\/|__mocks__\/|test_))).*/;

/** An ES module keeps its own `import.meta`. Elsewhere, the bundler's answer would be the path of a staged file. */
const IMPORT_META = {
  'import.meta.url': "(typeof location === 'object' ? location.href : 'file:///')",
  'import.meta.filename': 'undefined',
  'import.meta.dirname': 'undefined',
};

export function configure(
  session: Session,
  requests: readonly string[][],
  engine: Engine,
  library: Library,
): Configuration {
  const { job, folder } = session;
  const { entry, output, optimization } = entryPoints(job, requests);
  const { plugin, current } = hooksFor(session);
  const startsWorkers = !job.tests && (job.format !== 'cjs' || isOneFile(job));
  const common: Configuration = {
    mode: 'none',
    context: folder,
    target: job.target?.includes('es5') && job.format !== 'esm' ? ['web', 'es5'] : 'web',
    entry,
    devtool: 'hidden-source-map',
    output: { ...outputOf(session), ...output },
    experiments: { asyncWebAssembly: true },
    ...externalsOf(job, current),
    ...resolutionOf(session),
    module: moduleRulesOf(session),
    optimization: {
      ...optimizationOf(job),
      ...optimization,
      ...(job.tests?.shipped && shippedChunk(job.tests.shipped, current)),
    },
    node: { global: true, __filename: 'mock', __dirname: 'mock' },
    amd: {},
    performance: false,
    infrastructureLogging: { level: 'none' },
    plugins: [
      ...freeNamePlugins(session, library),
      plugin,
      ...(job.format === 'esm' ? [] : [scriptAddressPlugin(session)]),
      ...(startsWorkers ? [workersPlugin(job)] : []),
    ],
  };
  return engine.adapt(job.hot ? withHotReplacement(common, session, library) : common, current, library);
}

/** The plugin that brings requests to our resolver, and the session that its compiler now works for. */
function hooksFor(first: Session): { plugin: WebpackPluginInstance; current: () => Session } {
  let compiler: Compiler | undefined;
  const current = (): Session => (compiler && sessions.get(compiler)) ?? first;
  const apply = (applied: Compiler): void => {
    compiler = applied;
    sessions.set(applied, first);
    applied.hooks.finishMake.tap('wheelpack', () => collectGarbageIfGrown(LARGE_HEAP_BYTES));
    applied.hooks.normalModuleFactory.tap('wheelpack', (factory) => {
      factory.hooks.beforeResolve.tap('wheelpack', (data: ResolveData) => void redirect(data, current()));
    });
    applied.hooks.contextModuleFactory.tap('wheelpack', (factory) => {
      factory.hooks.beforeResolve.tap('wheelpack', (data) => (data && redirectFolder(data, current()), data));
    });
  };
  return { plugin: { apply }, current };
}

function outputOf({ job, folder }: Session): Configuration['output'] {
  return {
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
  };
}

interface Asked {
  request?: string;
  context?: string;
  contextInfo?: { issuer: string };
}

function externalsOf(job: Job, current: () => Session): Pick<Configuration, 'externalsType' | 'externals'> {
  const { externalsType } = FORMAT_RULES[job.format];
  const leftToHost = async ({ request = '', context = '', contextInfo }: Asked) =>
    hostRequestOf(current().resolver.resolve(request, context, contextInfo?.issuer ?? ''), current());
  return {
    externalsType: externalsType ?? 'var',
    externals: [job.tests?.provided ?? {}, ...(externalsType && leavesAnything(job.sharing) ? [leftToHost] : [])],
  };
}

function resolutionOf({ job, inputs, folder }: Session): Pick<Configuration, 'resolve' | 'resolveLoader'> {
  const nodeModules = [...inputs.npm.folders];
  return {
    resolve: {
      alias: {
        '@wheelpack/runtime': ownFile('runtime/artifact'),
        '@wheelpack/table$': path.join(folder, 'table.js'),
        '@wheelpack/import$': path.join(folder, 'import.js'),
        '@wheelpack/live': ownFile('runtime/live'),
        '@wheelpack/refresh$': path.join(folder, 'refresh.js'),
        '@wheelpack/testing': ownFile('runtime/testing'),
        // Vite's guide has each entry import this, which only makes old browsers fetch chunks sooner.
        'vite/modulepreload-polyfill$': false,
      },
      extensions: ['.js', '.json', '.mjs', '.cjs'],
      modules: ['node_modules', ...nodeModules],
      ...(findTool('svelte', nodeModules) && {
        // What is compiled for hot replacement calls into the development build.
        conditionNames: ['svelte', ...(job.hot ? ['development'] : []), '...'],
        mainFields: ['svelte', 'browser', 'module', 'main'],
      }),
      symlinks: !usesPlainPaths(),
    },
    resolveLoader: { alias: LOADER_ALIASES, modules: nodeModules, symlinks: !usesPlainPaths() },
  };
}

function moduleRulesOf({ job, inputs, folder, keptInOrder }: Session): Configuration['module'] {
  return {
    parser: {
      javascript: {
        importMeta: job.format !== 'esm',
        // It would ship a whole folder for `new URL(name, import.meta.url)`, and throw for any other name.
        dynamicUrl: false,
        // Which of these are errors, diagnostics.ts decides.
        importExportsPresence: 'warn',
        reexportExportsPresence: false,
        wrappedContextRegExp: NOT_A_TEST,
        // With no chunks to put them in, rspack crashes on the modules of a computed import().
        ...((job.tests || isOneFile(job)) && { dynamicImportMode: 'eager' }),
      },
    },
    rules: [
      // A `"type": "module"` above the build folder must not decide what these files are.
      {
        include: [inputs.stage.folder, path.dirname(folder)],
        test: /\.js$/,
        dependency: { not: ['url'] },
        type: 'javascript/auto',
        resolve: { modules: [...inputs.npm.folders], fullySpecified: false },
      },
      // In our runtime, `require` and `define` are those of the page or of Node.
      { include: ownFile('runtime/artifact'), type: 'javascript/esm', sideEffects: true },
      { include: ownFile('runtime/live'), type: 'javascript/auto', sideEffects: true },
      { test: /\.m?js$/, resolve: { fullySpecified: false } },
      // A stylesheet is imported for its effect, even where it has been extracted or its package claims to have none.
      { test: /\.([sp]?css|postcss|sass|less|styl|vue|svelte)$/, sideEffects: true },
      ...(keptInOrder.length > 0 ? [{ include: [...keptInOrder], sideEffects: true }] : []),
      resourceRules(job, inputs.stage.folder),
    ],
  };
}

function optimizationOf(job: Job): Configuration['optimization'] {
  const [shake, shrink] = [isShaken(job), isShrunk(job)];
  return {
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
    minimize: false,
    minimizer: [],
    emitOnErrors: false,
  };
}

function freeNamePlugins(session: Session, { ProvidePlugin, DefinePlugin }: Library): WebpackPluginInstance[] {
  const { job } = session;
  return [
    new ProvidePlugin({
      [RUN_TIME_REQUIRE]: ['@wheelpack/table', 'require'],
      [RUN_TIME_DEFINE]: ['@wheelpack/table', 'define'],
      [RUN_TIME_IMPORT]: '@wheelpack/import',
      ...providedNames(session),
    }),
    new DefinePlugin({
      ...(job.format !== 'esm' && IMPORT_META),
      // In our own files, a live build has given it a meaning already.
      'import.meta.hot': 'undefined',
      __VUE_OPTIONS_API__: true,
      __VUE_PROD_DEVTOOLS__: false,
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
      ...environmentNames(session),
      ...definedNames(session),
    }),
  ];
}
