// An installed package's devDependencies are part of no build. Those that its tests import are installed for them.
import path from 'node:path';
import type { Inputs } from '../../bundle/engine/bundler-job.js';
import { contentsOf, extraFiles } from '../../catalog/contents.js';
import { isScript } from '../../catalog/file-types.js';
import { RUNNER_CONFIGURATION } from '../../catalog/native/setup-files.js';
import { requestsIn } from '../../catalog/requests-in-text.js';
import { isCheckable } from '../../npm/merging/ranges.js';
import { declaredBy } from '../../npm/project/project.js';
import { cachedPackages } from '../../npm/tools/tool-cache.js';
import { isFolder, isWithin } from '../../support/disk/files.js';
import { npmNameOf } from '../../support/tools.js';
import { sortedObject } from '../../support/values/collections.js';
import { decodeLoosely } from '../../support/values/text.js';
import type { Suite } from '../suites.js';

/** Their node_modules, if any are missing. */
export async function provideTestPackages(
  { root, manifest, owner, runner }: Suite,
  { catalog, npm, context }: Inputs,
): Promise<string[]> {
  if (owner.npm.some(({ file }) => path.dirname(file) === root)) return [];
  const imported = [...catalog.files, ...extraFiles(catalog)]
    .filter((file) => isScript(file.place) && isWithin(file.path, root))
    .filter((file) => file.testOnly || RUNNER_CONFIGURATION.test(path.basename(file.path)))
    .flatMap((file) => requestsIn(decodeLoosely(contentsOf(file))).map(npmNameOf));
  const missing = [...declaredBy(manifest)].filter(
    ([name, spec]) =>
      imported.includes(name) &&
      name !== runner &&
      isCheckable(spec) &&
      !npm.folders.some((folder) => isFolder(path.join(folder, name))),
  );
  return missing.length > 0 ? [await cachedPackages(sortedObject(missing), `A test of ${owner.name}`, context)] : [];
}
