// A project's build, declared anew for our engine.
import { importPathInTree } from '../python/source-trees/layout.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import path from 'node:path';
import type { Settings } from '../run/options.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import { textAt } from '../support/values/json.js';
import { carryOver } from './carry-over.js';
import type { Adoption } from './declare.js';
import type { Edits } from './edits.js';
import { findOldBuilds } from './old-build/find.js';
import { guessBuild } from './old-build/guess.js';

/** For `--translate`, whose declaration takes the place of `own-build`. */
export function beginTranslation(pyproject: PyprojectText, { compare }: Settings): void {
  if (compare) {
    throw new WheelpackError('declaration', {
      message: "This wheelpack cannot compare a translation with the project's own build, so nothing was changed.",
      hint: 'Add --no-compare to translate with nothing proved, and then check the pages yourself.',
    });
  }
  pyproject.removeTable('tool.wheelpack.own-build');
}

/** Undefined if the project has neither a build that can be read nor sources to guess one from. */
export function translate(root: string, name: string, pyproject: PyprojectText, edits: Edits): Adoption | undefined {
  const builds = findOldBuilds(root);
  const read = builds.find(({ outputs }) => outputs.length > 0);
  const build = read ?? guessBuild(root, name, builds);
  if (!build) return undefined;
  const others = builds.filter((other) => other !== build && other.outputs.length > 0);
  const left = carryOver(build, root, pyproject, edits, { guessed: !read });
  const outDir = path.join(root, textAt(pyproject.value, 'tool', 'wheelpack', 'out-dir') ?? '');
  const origins = [...build.origins].map(displayPath).join(', ');
  return {
    found: origins
      ? [`Found a build in ${origins}. It was read and not run, so nothing proves that ours gives the same.`]
      : [],
    left: [...left, ...others.map(({ folder }) => `the second build in ${displayPath(folder)}`)],
    next: !read ? 'confirm' : importPathInTree(root, outDir) === undefined ? 'package --in-place' : 'package',
  };
}
