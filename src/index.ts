export type { Options } from './run/options.js';
export { Wheelpack, type WheelpackOptions } from './command/gulp-registry.js';
export { bundle, src, transpile, type PackageFile } from './streams/plugins.js';
