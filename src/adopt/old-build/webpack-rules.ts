// webpack's module.rules: https://webpack.js.org/configuration/module/#rule
import { DEFAULT_LOADERS, isScript } from '../../catalog/file-types.js';
import { loaderOfFiles, type OldBuild } from './old-build.js';
import { at, isTable, Opaque, plainText } from './plain-values.js';
import { checkBabel, checkSwc, checkTypeScript } from './side-files.js';

/** The loaders whose work we do without being told, and the options that they may have. */
const BUILT_IN = new Map(
  Object.entries({
    babel: /./,
    ts: /^(transpileOnly|happyPackMode|onlyCompileBundledFiles|logLevel|silent|appendTsx?SuffixTo)$/,
    esbuild: /^loader$/,
    swc: /^$/,
    css: /^(sourceMap|importLoaders|esModule|modules)$/,
    style: /^esModule$/,
    'vue-style': /^$/,
    'css-extract': /^(esModule|publicPath)$/,
    // What these do shows in the rules, which are compared.
    postcss: /^(sourceMap|postcssOptions)$/,
    sass: /^(sourceMap|implementation|api|warnRuleAsWarning|sassOptions)$/,
    less: /^sourceMap$/,
    'resolve-url': /^sourceMap$/,
    'source-map': /./,
    vue: /^$/,
    svelte: /^emitCss$/,
    eslint: /./,
  }),
);
const HANDLED = /^(test|use|loaders?|options|type|include|exclude|enforce|sideEffects|generator|parser|resolve)$/;

/** Gives whether one of them puts files of any size inside the bundle. */
export function readRules(rules: unknown, build: OldBuild): boolean {
  const all = rulesIn(rules);
  for (const rule of all) readRule(rule, build);
  const inlines = (use: unknown): boolean => nameOf(use) === 'url-loader' && at(use, 'options', 'limit') === undefined;
  return all.some((rule) => at(rule, 'type') === 'asset/inline' || usesOf(rule).some(inlines));
}

function rulesIn(rules: unknown): unknown[] {
  return [rules ?? []]
    .flat()
    .filter(Boolean)
    .flatMap((rule) => (isTable(rule) && rule.oneOf ? rulesIn(rule.oneOf) : rule));
}

function usesOf(rule: unknown): unknown[] {
  return [at(rule, 'use') ?? at(rule, 'loaders') ?? (at(rule, 'loader') ? rule : [])].flat().filter(Boolean);
}

function nameOf(use: unknown): string {
  const given = plainText(use) ?? (use instanceof Opaque ? use.name : isTable(use) ? nameOf(use.loader ?? '') : '');
  const name = /.*[\\/]node_modules[\\/]((@[^\\/]+[\\/])?[^\\/]+)/.exec(given)?.[1]?.replace('\\', '/') ?? given;
  return /CssExtract|css-extract/.test(given) ? 'css-extract' : name || 'a computed loader';
}

/** False for a loader that is not built in. */
function checkBuiltIn(use: unknown, build: OldBuild): boolean {
  const [name, options] = [nameOf(use), isTable(use) ? use.options : undefined];
  const short = name.replace(/^builtin:|-loader$/g, '');
  const known = BUILT_IN.get(short);
  if (!known) return false;
  build.leaveOthers(options, `${name}: options`, known);
  if (short === 'babel') checkBabel(options, build);
  if (short === 'ts') checkTypeScript(build);
  if (short === 'ts' && !at(options, 'transpileOnly')) build.checks.add("ts-loader's check of types");
  if (short === 'swc') checkSwc(build);
  if (short === 'css') {
    build.leaveOthers(at(options, 'modules'), `${name}: modules`, /^(auto|namedExport|exportLocalsConvention)$/);
    // Which of its two values makes camel case the default depends on the version.
    const implied = at(options, 'modules', 'namedExport') === undefined ? undefined : 'camelCase';
    build.checkClassNames(
      at(options, 'modules', 'exportLocalsConvention') ?? implied,
      `${name}: exportLocalsConvention, unless it is as-is,`,
    );
    build.leaveUnless(options, name, { modules: /^(?!true|local|global)/ });
  }
  return true;
}

function readRule(rule: unknown, build: OldBuild): void {
  const test = at(rule, 'test');
  const where = `the rule${test instanceof RegExp ? ` for ${String(test)}` : ' with no pattern'}`;
  build.leaveOthers(rule, where, HANDLED);
  build.leaveOthers(at(rule, 'generator'), `${where}: generator`, /^filename$/);
  build.leaveOthers(at(rule, 'parser'), `${where}: parser`, /^dataUrlCondition$/);
  build.leaveOthers(at(rule, 'resolve'), `${where}: resolve`, /^fullySpecified$/);
  build.leaveUnless(rule, where, { type: /^(asset(\/\w+)?|javascript\/auto|json|css(\/auto)?)$/ });
  const foreign = usesOf(rule).filter((use) => !checkBuiltIn(use, build));
  const type = plainText(at(rule, 'type'));
  const names = foreign.map(nameOf);
  const chain =
    type === 'asset/source' || names.join() === 'raw-loader'
      ? 'text'
      : (type?.startsWith('asset') && names.length === 0) || /^(file|url)-loader$/.test(names.join())
        ? 'asset'
        : names.join('!');
  if (chain === '') return;
  const endings =
    test instanceof RegExp
      ? [...new Set(test.source.match(/[a-z][a-z\d]*/gi))].filter((ending) => test.test(`a.${ending}`))
      : [];
  const isOurs = chain === 'text' || chain === 'asset';
  const isForSome = at(rule, 'include') !== undefined || !/node_modules|^undefined$/.test(String(at(rule, 'exclude')));
  if (
    (endings.length === 0 && chain !== 'asset') ||
    endings.some((ending) => isScript(`a.${ending}`)) ||
    (!isOurs && (isForSome || foreign.some((use) => at(use, 'options') !== undefined)))
  ) {
    return build.leave(`${where} with ${chain}`);
  }
  if (isOurs) {
    for (const use of foreign) {
      build.leaveOthers(at(use, 'options'), `${nameOf(use)}: options`, /^(name|limit|outputPath|mimetype)$/);
    }
  }
  // Under a limit of its own, a file that we would inline may have stayed apart.
  const hasLimit = (at(rule, 'parser', 'dataUrlCondition') ?? at(foreign[0], 'options', 'limit')) !== undefined;
  const neverInlines = chain === 'asset' && (type === 'asset/resource' || names.join() === 'file-loader' || hasLimit);
  for (const ending of endings) {
    const ours = neverInlines ? loaderOfFiles(ending) : chain;
    if (DEFAULT_LOADERS.get(ending) !== ours) build.put(build.loaders, ending, ours);
  }
}
