// The plugins of esbuild, Vite and Rollup: those whose work we do without being told, and those that become keys.
import path from 'node:path';
import { isFolder } from '../../support/disk/files.js';
import type { OldBuild } from './old-build.js';
import { at, isTable, Opaque, plainText } from './plain-values.js';
import { checkBabel } from './side-files.js';

const NONE = /^$/;
const ANY = /./;

/** Where a plugin's paths start, and where it copies to. */
export interface Places {
  readonly root: string;
  readonly out: string;
}

export interface PluginFindings {
  minifies?: boolean;
  keepNames?: boolean;
  /** True, or a file's name, if the CSS is extracted. */
  styles?: unknown;
}

interface Use extends Places {
  readonly options: unknown;
  readonly where: string;
  readonly build: OldBuild;
}

/** By the module that makes them, with the options that they may have. */
const KNOWN: readonly (readonly [RegExp, options: RegExp, read?: (use: Use) => PluginFindings | void])[] = [
  [/^(@vitejs\/plugin-(react(-swc)?|vue)|@preact\/preset-vite|@tailwindcss\/vite|vite-tsconfig-paths)\b(?!-)/, NONE],
  [/^(@sveltejs\/vite-plugin-svelte|esbuild-svelte)\b(?!-)/, /^(compilerOptions|preprocess)$/, checkSvelte],
  // These act only while developing, or only check and report.
  [/^(@anywidget\/vite|vite-plugin-(checker|vue-devtools|full-reload|eslint)|@rollup\/plugin-eslint)\b(?!-)/, ANY],
  [/^rollup-plugin-(filesize|progress|summary|sizes|bundle-size|analyzer)\b(?!-)/, ANY],
  [/^@rollup\/plugin-node-resolve\b/, /^(browser|preferBuiltins)$/],
  [/^@rollup\/plugin-(commonjs|json)\b/, /^sourceMap$/],
  [/^@rollup\/plugin-typescript\b/, /^(sourceMap|inlineSources)$/],
  [
    /^(@rollup\/|rollup-)plugin-terser\b/,
    ANY,
    (use) => ({ minifies: true, keepNames: readMinifier(use.options, use.where, use.build) }),
  ],
  [/^@rollup\/plugin-babel(\.babel)?$/, ANY, checkRollupBabel],
  [/^@rollup\/plugin-replace$/, /^(preventAssignment|sourceMap|values|process\.env\.\w+)$/, readReplacements],
  [
    /^@rollup\/plugin-alias$/,
    /^entries$/,
    (use) => readAliases(at(use.options, 'entries'), use.where, use.root, use.build),
  ],
  [/^rollup-plugin-postcss$/, /^(extract|minimize|sourceMap)$/, ({ options }) => ({ styles: at(options, 'extract') })],
  [/^(vite-plugin-static-copy\b|rollup-plugin-copy$)/, /^(targets|silent|verbose|watch|hook|copyOnce)$/, readCopies],
];
const STRIPS_TYPES =
  /^(svelte-preprocess(-esbuild\.typescript)?|svelte-preprocess\.sveltePreprocess|.*\.vitePreprocess)$/;

export function readPlugins(plugins: unknown, places: Places, build: OldBuild): PluginFindings {
  const found: PluginFindings = {};
  for (const plugin of [plugins].flat(3)) {
    const known = plugin instanceof Opaque && KNOWN.find(([name]) => name.test(plugin.name));
    if (!known) build.leavePlugin(plugin);
    else {
      const [[options], where] = [plugin.args, `the plugin ${plugin.name}: options`];
      build.leaveOthers(options, where, known[1]);
      // Rollup's own copies from and to the folder that it runs in.
      const from = plugin.name.startsWith('vite') ? places : { root: build.folder, out: build.folder };
      Object.assign(found, known[2]?.({ ...from, options, where, build }));
    }
  }
  return found;
}

/** For the options of terser and its like. Gives whether they keep names. */
export function readMinifier(options: unknown, where: string, build: OldBuild): boolean {
  build.leaveOthers(
    options,
    where,
    /^(keep_(class|f)names|ecma|format|output|compress|mangle|sourceMap|safari10|module)$/,
  );
  build.leaveOthers(at(options, 'compress'), `${where}.compress`, /^(passes|ecma|warnings|comparisons|inline)$/);
  build.leaveOthers(at(options, 'mangle'), `${where}.mangle`, /^safari10$/);
  return Boolean(at(options, 'keep_classnames') ?? at(options, 'keep_fnames')) || at(options, 'mangle') === false;
}

/** A table, or a list of `find` and `replacement`. */
export function readAliases(aliases: unknown, where: string, root: string, build: OldBuild): void {
  const pairs = Array.isArray(aliases)
    ? aliases.map((one) => [plainText(at(one, 'find')), at(one, 'replacement')] as const)
    : build.plainEntries(aliases, where);
  // A first slash may mean the root.
  const found = (target: unknown): unknown =>
    typeof target === 'string' && target.startsWith('/') && isFolder(path.join(root, target))
      ? path.join(root, target)
      : target;
  const table = pairs.map(([name, target]) => (name === undefined ? ['…', new Opaque('')] : [name, found(target)]));
  build.addAliases(Object.fromEntries(table), where);
}

function checkSvelte({ options, where, build }: Use): void {
  build.leaveOthers(at(options, 'compilerOptions'), `${where}.compilerOptions`, /^dev$/);
  build.leaveUnless(at(options, 'compilerOptions'), `${where}.compilerOptions`, { dev: /^false$/ });
  const isPlain = (one: unknown): boolean =>
    one instanceof Opaque && STRIPS_TYPES.test(one.name) && one.args.length === 0;
  if (![at(options, 'preprocess') ?? []].flat().every(isPlain)) build.leave(`${where}.preprocess`);
}

function checkRollupBabel({ options, where, build }: Use): void {
  const ofBabel = Object.entries(isTable(options) ? options : {}).filter(
    ([key]) => !/^(babelHelpers|(ex|in)clude|extensions)$/.test(key),
  );
  build.leaveUnless(options, where, { babelHelpers: /^(bundled|runtime|inline)$/ });
  checkBabel(Object.fromEntries(ofBabel), build);
}

/** It replaces in strings too, so only what no string would hold is the same as a `define`. */
function readReplacements({ options, where, build }: Use): void {
  const values = at(options, 'values') ?? options;
  if (values !== options) build.leaveOthers(values, `${where}.values`, /^process\.env\.\w+$/);
  const variables = Object.entries(isTable(values) ? values : {}).filter(([name]) => name.startsWith('process.env.'));
  build.addDefines(Object.fromEntries(variables), where);
}

function readCopies({ options, root, out, build }: Use): void {
  for (const target of [at(options, 'targets')].flat()) {
    const [source = '*', to] = ['src', 'dest'].map((key) => plainText(at(target, key)));
    const from = path.resolve(root, source.replace(/\/\*$/, ''));
    build.leaveOthers(target, `the copy of ${source}`, /^(src|dest)$/);
    if (to === undefined || /[*{]/.test(from)) {
      build.leave(`the copy of ${source}: name a folder or each file, and where it goes`);
    } else build.copy.set(from, path.resolve(out, to, source.endsWith('/*') ? '.' : path.basename(from)));
  }
}
