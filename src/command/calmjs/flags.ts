/**
 * calmjs's commands, by letter: N npm and yarn, W webpack, R rjs, S scss, K karma, U karma run,
 * B artifact build, A artifact karma.
 */
export interface CalmjsFlag {
  /** The first is its usual name. The others are calmjs's hidden aliases. */
  readonly names: readonly string[];
  readonly short?: string;
  readonly on: string;
  readonly valued?: boolean;
  /** Our flag, where it is the same thing under another name. Without this or `moot`, the name is ours too. */
  readonly ours?: string;
  /** The translation looks at it itself. */
  readonly handled?: boolean;
  /** Why it means nothing here. */
  readonly moot?: string;
}

const ALL = 'NWRSKUBA';
const TESTING = 'KUA';
const valued = true;
const handled = true;

// prettier-ignore
export const CALMJS_FLAGS: readonly CalmjsFlag[] = [
  { names: ['help'], short: 'h', on: ALL, handled },
  { names: ['version'], short: 'V', on: ALL, handled },
  { names: ['verbose'], short: 'v', on: ALL, moot: 'there is one level of detail' },
  { names: ['quiet'], short: 'q', on: ALL },
  { names: ['debug', 'debugger'], short: 'd', on: ALL },
  { names: ['overwrite'], short: 'w', on: 'NWRS', handled },

  { names: ['view'], on: 'N', handled },
  { names: ['init'], on: 'N', handled },
  { names: ['install'], on: 'N', handled },
  { names: ['merge'], short: 'm', on: 'N' },
  { names: ['interactive'], short: 'i', on: 'N', moot: 'a different package.json is shown and left alone' },
  { names: ['explicit'], short: 'E', on: 'N' },
  { names: ['production'], short: 'P', on: 'N', handled },
  { names: ['development'], short: 'D', on: 'N', handled },

  { names: ['export-target'], on: 'WRS', valued, handled },
  { names: ['working-dir'], on: 'WRSU', valued },
  { names: ['build-dir'], on: 'WRSUA', valued },
  { names: ['optional-advice'], on: 'WRS', valued },
  { names: ['source-registry', 'source-registries'], on: 'WRS', valued },
  { names: ['source-registry-method'], on: 'WRS', valued },
  { names: ['sourcepath-method', 'source-map-method'], on: 'WRS', valued },
  { names: ['bundlepath-method', 'bundle-map-method'], on: 'WRS', valued },
  { names: ['optimize-minimize'], on: 'W', ours: 'minify' },
  { names: ['skip-validate-imports', 'validate-imports'], on: 'W', moot: 'an unknown import always fails the build' },
  { names: ['disable-calmjs-compat'], on: 'W' },
  { names: ['webpack-entry-point'], on: 'W', valued, ours: 'entry' },
  { names: ['empty'], short: 'e', on: 'R', moot: 'name each id that the page supplies with --external' },
  { names: ['transpile-no-indent'], on: 'R', moot: 'sources are never indented' },
  { names: ['style'], on: 'S', valued, handled },
  { names: ['entry-point-name'], on: 'S', valued, handled },

  { names: ['test-registry', 'test-registries'], on: TESTING, valued },
  { names: ['test-with-package', 'test-with-packages', 'test-package', 'test-packages'], short: 'u', on: TESTING, valued },
  { names: ['browser', 'browsers'], on: TESTING, valued, handled },
  { names: ['artifact'], on: TESTING, valued, handled },
  { names: ['coverage'], short: 'c', on: TESTING },
  { names: ['cover-report-dir'], on: TESTING, valued },
  { names: ['cover-report-file'], on: TESTING, valued },
  { names: ['cover-report-type', 'cover-report-types', 'coverage-type'], on: TESTING, valued },
  { names: ['cover-test'], on: TESTING },
  { names: ['cover-artifact'], on: TESTING },
  { names: ['cover-bundle'], on: 'KU' },
  { names: ['wrap-tests', 'enable-wrap-tests', 'no-wrap-tests', 'disable-wrap-tests'], on: TESTING, moot: 'each test file is a module, with its own scope' },
  { names: ['ignore-errors'], short: 'I', on: 'KU', handled },
  { names: ['only-test'], short: 'T', on: 'KU', handled },
  { names: ['toolchain-package'], short: 't', on: 'U', valued, handled },
  { names: ['extra-frameworks'], on: 'U', valued },
  { names: ['exit-first'], short: 'x', on: 'A', handled },
];
