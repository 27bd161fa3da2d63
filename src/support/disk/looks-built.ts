import { isFile, readBytes } from './files.js';

const BUILT_MARKS =
  /[#@] sourceMappingURL=|__webpack_require__|webpackBootstrap|\b__(toESM|commonJS|defProp)\b|^(?:\s*\/\/|\/\*) [\w./-]+\/[\w.-]+\.([cm]?[jt]sx?|css)( \*\/)?$|^.{500}/m;

/** Whether a file shows itself as a bundler's: by a source map, a bundler's helpers, or minified lines. */
export function looksBuilt(file: string): boolean {
  return isFile(`${file}.map`) || BUILT_MARKS.test(readBytes(file)?.toString() ?? '');
}
