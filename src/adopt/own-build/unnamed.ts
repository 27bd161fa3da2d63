// A project may have a build though no script of its package.json is just that. It is not to be told that it has none.
import path from 'node:path';
import { Scripts, wheelBuildIn } from '../../own-build/scripts.js';
import { readLoosely } from '../../python/environments/site.js';
import { isFile, namesIn } from '../../support/disk/files.js';
import { peekJson } from '../../support/values/json.js';

const CONFIGURES_A_BUILD = /^((gulp|grunt)file|(rollup|tailwind|postcss|tsup|rsbuild)\.config)\..*[jt]s$/i;

/** What to tell the user, if there is a sign of one. */
export function signOfBuild(root: string): string | undefined {
  const scripts = new Scripts(peekJson(path.join(root, 'package.json')));
  const isBuild = (name: string): boolean =>
    /^(build|bundle|compile|prepare$)/.test(name) && /\b(node|tsx?|ts-node|tsc)\b/.test(scripts.textOf([name]));
  const script = [...scripts.lines.keys()].find(isBuild);
  const file = namesIn(root)
    .filter((name) => CONFIGURES_A_BUILD.test(name) && isFile(path.join(root, name)))
    .find((name) => !readLoosely(path.join(root, name))?.includes('gulp-wheelpack'));
  if (script === undefined && file === undefined) return undefined;
  const wheel = script && wheelBuildIn(scripts.textOf([script]));
  const sign = script === undefined ? file : `the script "${script}"${wheel ? `, which runs "${wheel}",` : ''}`;
  return `No script of package.json is known to build just the front end, so none was declared. If ${sign} makes files for the wheel, add a script "build:prod" that does only that, and run init again.`;
}
