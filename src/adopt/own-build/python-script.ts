// Some projects build in the front end's folder, and have a Python script that runs that and copies the result.
import path from 'node:path';
import { readLoosely } from '../../python/environments/site.js';
import { namesIn } from '../../support/disk/files.js';

const FOLDERS = ['.', 'bin', 'scripts', 'tools'];
const NAMED_FOR_IT = /^(build|bundle|compile|make)[_-]\w*(js|front|asset|static|bundle|ui|web|client)\w*\.py$/;
const STARTS_NPM = /["'](npm|pnpm|yarn)\b/;
const COPIES = /\bshutil\.(copy|move)/;
const DOES_MORE = /twine|upload|publish|\bgit\b|BuildHook|setuptools|required=True|add_argument\(\s*["']\w/;

/** The one script, if there is just one, that builds in `folder` and copies into one of the `packages`. */
export function copyingScript(root: string, folder: string, packages: readonly string[]): string | undefined {
  const found = FOLDERS.flatMap((one) =>
    namesIn(path.join(root, one)).flatMap((name) => (NAMED_FOR_IT.test(name) ? path.posix.join(one, name) : [])),
  ).filter((name) => {
    const text = readLoosely(path.join(root, name)) ?? '';
    const names = (one: string): boolean => text.includes(path.basename(one));
    const isBetween = (folder === root || names(folder)) && packages.some(names);
    return isBetween && STARTS_NPM.test(text) && COPIES.test(text) && !DOES_MORE.test(text);
  });
  return found.length === 1 ? found[0] : undefined;
}
