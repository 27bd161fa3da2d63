export type { Options } from './options.js';
export { Wheelpack, type WheelpackOptions } from './registry.js';
export { bundle, src, transpile, type PackageFile } from './streams/plugins.js';
