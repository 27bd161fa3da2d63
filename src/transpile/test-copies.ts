// A project's own Jest or Vitest looks in every folder, and would run our copies of its tests. So between runs those
// have an ending that no runner takes. Renaming keeps their times, by which a watching bundler knows them.
import fs from 'node:fs';
import { isFile } from '../support/disk/files.js';
import type { StagedFile } from './staged-file.js';

/** No staged file has it, since a `%` in a name is escaped. */
const AWAY = '%away';
const RUNNERS_TAKE = /(^|[/.])(test|spec)\.js$|\/__(tests|mocks)__\//;
const MAY_BE_A_TEST = /(^|[/._-])(tests?|specs?|mocks|e2e|cy|bench)[/._-]/;

function isTestCopy({ source, standing }: StagedFile): boolean {
  return (
    source.testOnly ||
    (standing === 'listed' ? RUNNERS_TAKE : MAY_BE_A_TEST).test(source.place.replace(/\.\w+$/, '.js'))
  );
}

/** Gives the function that brings them back. */
export function putTestsAway(staged: Iterable<StagedFile>): () => void {
  const files = [...new Set([...staged].filter(isTestCopy).map(({ file }) => file))].filter(isFile);
  for (const file of files) fs.renameSync(file, file + AWAY);
  return () =>
    files
      .map((file) => file + AWAY)
      .filter(isFile)
      .forEach(broughtBack);
}

/** Gives a file of the modules folder its own name, if it was put away. */
export function broughtBack(file: string): string {
  if (!file.endsWith(AWAY)) return file;
  const own = file.slice(0, -AWAY.length);
  fs.renameSync(file, own);
  return own;
}
