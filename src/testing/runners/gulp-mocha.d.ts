declare module 'gulp-mocha' {
  /** Options become flags of mocha's command line. */
  export default function gulpMocha(options: Record<string, unknown>): import('node:stream').Transform;
}
