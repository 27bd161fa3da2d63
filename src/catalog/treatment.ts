/** How a convention wants its build done. The later stages follow this, and never ask which convention it is. */
export interface Treatment {
  /** All packages' folders lie over one another as one, and paths may be given from inside it. */
  readonly layered: boolean;
  /** How two npm ranges become one: what meets both, or the higher within a major version. */
  readonly ranges: 'common' | 'highest';
  /** `smallest` takes the engine's own minifier, if it has one: 3% fewer bytes and less memory, in five times as long. */
  readonly scripts: 'quickest' | 'smallest';
  /** With `as-written`, minifying takes only white space from stylesheets. */
  readonly styleRules: 'shortened' | 'as-written';
  /** With `every-package`, all tests run, say nothing of the build, and only those of editable packages gate it. */
  readonly tests: 'named' | 'every-package';
  /** Files in `<out>` that we did not write may be replaced. */
  readonly ownsOut: boolean;
  /** A stats file that is always written into `<out>`, and the URL of that folder. */
  readonly stats?: { readonly name: string; readonly publicPath: string };
  /** Why the artifacts go to `<out>` alone, and what to run instead of `package`. */
  readonly noWheel?: { readonly message: string; readonly hint: string };
  /** Where a test runner's configuration is looked for, in a package with no source tree. */
  readonly suiteRoot?: string;
}

export const USUAL_TREATMENT: Treatment = {
  layered: false,
  ranges: 'common',
  scripts: 'quickest',
  styleRules: 'shortened',
  tests: 'named',
  ownsOut: false,
};
