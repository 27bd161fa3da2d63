// What a file's name, or a glance at it, says about who wrote it.
import path from 'node:path';
import { lazyLibrary } from '../support/lazy.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

const FOR_A_PAGE =
  /\.([cm]?js|css|map|html?|json|wasm|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|eot|gz|br|webmanifest|d\.[cm]?ts|(LICENSE|LEGAL)\.txt)$/i;
const EDITABLE = /\.([cm]?[jt]sx?|vue|svelte|astro|elm|coffee|s?css|sass|less|styl|html?|json|ya?ml|mdx?|svg)$/i;
/** Hexadecimal, as webpack's are, or the eight characters of Vite and esbuild. */
const HASH = /(^|[.~_-])(?=[a-f]*\d)[\da-f]{8,}(?=\.)|[.-](?=[\w-]{0,7}[A-Z\d])[\w-]{8}(?=\.)/;
const OUTPUT_FOLDER = /(^|\/)(static|dist|build|assets|bundles?|public|out|www|\w*extension)\//i;
const SOURCE_FOLDER = /^(.*\/)?(src|sources?|scss|sass)\/(?!(.*\/)?(static|dist|build|bundles?|out)\/)/;

export const IN_NODE_MODULES = /(^|\/)node_modules\//;

/** Files that change by themselves, and that no build reads or ships. */
export const NOISE =
  /\.(log|py[co]|sqlite3?(-\w+)?|whl|sw[a-p]|tmp)$|~$|(^|\/)(\.DS_Store|\.coverage(\..*)?|\.\w+lintcache)$/;

export function isForAPage(name: string): boolean {
  return FOR_A_PAGE.test(name);
}

/** Of the kinds that make a page, and are not just shown on it. */
export function isLoaded(name: string): boolean {
  return /\.([cm]?js|css|html?|wasm)$/.test(name);
}

export function isEditable(name: string): boolean {
  return EDITABLE.test(name);
}

export function isHashed(name: string): boolean {
  return isForAPage(name) && HASH.test(path.posix.basename(name));
}

export function withoutHash(name: string): string {
  return path.posix.join(path.posix.dirname(name), path.posix.basename(name).replace(HASH, ''));
}

/** Whether it lies where custom puts what is built. */
export function liesLikeOutput(name: string): boolean {
  return OUTPUT_FOLDER.test(name) && !SOURCE_FOLDER.test(name);
}

/** With this file in place, tsc writes nothing for sources that it has seen. */
export function isCompilerState(name: string): boolean {
  return name.endsWith('.tsbuildinfo');
}

/** A pattern that names a folder takes in all below it. */
export function globsOf(pattern: string): string[] {
  const plain = pattern.replace(/^\.\/|\/$/g, '');
  return plain === '.' || plain === '' ? ['**'] : [plain, `${plain}/**`];
}

/** A name may have brackets, and so is also taken as it is. */
export function matcherOf(patterns: readonly string[]): (name: string) => boolean {
  const globs = patterns.flatMap(globsOf);
  const matches = picomatch()(globs, { dot: true });
  return (name) => globs.includes(name) || matches(name);
}
