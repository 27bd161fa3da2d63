// Where a script may note what it has built. By such notes it skips a file, even one that is no longer there.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { isWithin, namesIn, relativePosix, statOf } from '../support/disk/files.js';
import { unique } from '../support/values/collections.js';
import type { Tree } from './tree.js';

const CACHE_NAME = /^\.(tmp|turbo|wireit|nx|[\w.-]*(cache|checksum|stamp)[\w.-]*)$/i;
const OF_PYTHON = /^\.(mypy|pytest|ruff|uv)[_-]cache$/;

/** Files and folders, as paths. `written` are the names that the script wrote and that are no outputs. */
export function cachesOf(build: OwnBuild, tree: Tree, written: readonly string[], buildDir: string): string[] {
  const named = unique([build.root, build.folder])
    .flatMap((home) => [home, path.join(home, 'node_modules')])
    .flatMap((folder) =>
      namesIn(folder).flatMap((name) =>
        CACHE_NAME.test(name) && !OF_PYTHON.test(name) ? path.join(folder, name) : [],
      ),
    );
  const hidden = written.filter((name) => /(^|\/)\.[^./]/.test(name)).map((name) => tree.pathOf(name));
  const tracked = [...tree.tracked()];
  const isCommitted = (name: string): boolean => tracked.some((one) => `${one}/`.startsWith(`${name}/`));
  return [...named, ...hidden.filter((file) => !named.some((one) => isWithin(file, one)))].filter(
    (file) => statOf(file) && !isWithin(buildDir, file) && !isCommitted(relativePosix(tree.root, file)),
  );
}
