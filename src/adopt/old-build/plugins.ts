// The plugins of esbuild, Vite and Rollup whose work we do without being told, and the options that they may have.
import type { OldBuild } from './old-build.js';
import { at, Opaque } from './plain-values.js';

const NONE = /^$/;
const ANY = /./;

/** By the module that makes them. */
const KNOWN: readonly (readonly [RegExp, options: RegExp])[] = [
  [/^(@vitejs\/plugin-(react(-swc)?|vue)|@preact\/preset-vite|@tailwindcss\/vite|vite-tsconfig-paths)\b(?!-)/, NONE],
  [/^(@sveltejs\/vite-plugin-svelte|esbuild-svelte)\b(?!-)/, /^(compilerOptions|preprocess)$/],
  // These act only while developing, or only check.
  [/^(@anywidget\/vite|vite-plugin-(checker|vue-devtools))\b(?!-)/, ANY],
  [/^@rollup\/plugin-node-resolve\b/, /^(browser|preferBuiltins)$/],
  [/^@rollup\/plugin-(commonjs|json|typescript|terser)\b/, NONE],
  [/^rollup-plugin-terser\b/, NONE],
];
const STRIPS_TYPES =
  /^(svelte-preprocess(-esbuild\.typescript)?|svelte-preprocess\.sveltePreprocess|.*\.vitePreprocess)$/;

export function readPlugin(plugin: unknown, build: OldBuild): void {
  const known = plugin instanceof Opaque && KNOWN.find(([name]) => name.test(plugin.name));
  if (!known) return build.leavePlugin(plugin);
  const [[options], where] = [plugin.args, `the plugin ${plugin.name}: options`];
  build.leaveOthers(options, where, known[1]);
  if (!plugin.name.includes('svelte')) return;
  build.leaveOthers(at(options, 'compilerOptions'), `${where}.compilerOptions`, /^dev$/);
  build.leaveUnless(at(options, 'compilerOptions'), `${where}.compilerOptions`, { dev: /^false$/ });
  const isPlain = (one: unknown): boolean =>
    one instanceof Opaque && STRIPS_TYPES.test(one.name) && one.args.length === 0;
  if (![at(options, 'preprocess') ?? []].flat().every(isPlain)) build.leave(`${where}.preprocess`);
}
