// What the pytest plugin wants of a run: some of the files, some of their tests, or only the names of those.
// python/src/wheelpack/_test_run.py writes it.
import fs from 'node:fs';
import type { SourceFile } from '../catalog/model.js';
import type { Settings } from '../run/options.js';
import { foldersUpTo, realPath } from '../support/disk/files.js';
import { once } from '../support/lazy.js';
import { escapeRegExp } from '../support/values/escape.js';

/** A runner may get the pattern on its command line. Beyond this, whole files are run. */
const LONGEST_PATTERN = 8000;
const NO_TITLE = '(?!)';

interface Selection {
  readonly mode: 'list' | 'run';
  /** Whether the files at or below a real path are wanted. The nearest counts, and then the one for "". */
  readonly places: Readonly<Record<string, boolean>>;
  /** Each wanted test, by the titles of its suites and its own. */
  readonly tests: readonly (readonly string[])[] | null;
}

export const selection = once((): Selection | undefined => {
  const file = process.env.WHEELPACK_SELECTION;
  // It is not for a wheelpack that the tests start.
  delete process.env.WHEELPACK_SELECTION;
  return file ? (JSON.parse(fs.readFileSync(file, 'utf8')) as Selection) : undefined;
});

export function isSelected({ path }: SourceFile): boolean {
  const { places } = selection() ?? {};
  return (
    !places || [...foldersUpTo(realPath(path)), ''].map((one) => places[one]).find((one) => one !== undefined) === true
  );
}

/** The pattern of the full titles to run. */
export function titlePattern({ grep, browser }: Settings): string | undefined {
  // With several browsers, a result's first title is that of its browser.
  const titles = selection()?.tests?.map((names) => escapeRegExp(names.slice(browser.length > 1 ? 1 : 0).join(' ')));
  const pattern = titles && `^(?:${titles.join('|')})$`;
  return pattern !== undefined && pattern.length <= LONGEST_PATTERN && !pattern.includes('\0') ? pattern : grep;
}

/** Jest and Vitest report the tests that their pattern leaves out, which is how they tell the names. */
export function suitePattern(settings: Settings): string | undefined {
  return selection()?.mode === 'list' ? NO_TITLE : titlePattern(settings);
}
