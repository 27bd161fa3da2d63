// An extension's packages are hundreds of megabytes, and only its tests can need them. JupyterLab's template lists Jest
// whether or not there is a test.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { declaredBy } from '../npm/project/project.js';
import { oncePer } from '../support/lazy.js';
import { esbuild } from '../support/processes/esbuild.js';
import { npmNameOf } from '../support/tools.js';
import { dig, peekJson } from '../support/values/json.js';
import { projectFilesIn } from './tree.js';

const TEST_FILE = /(^|\/)(__tests__|tests?)\/.*\.[cm]?[jt]sx?$|[._](test|spec)\.[cm]?[jt]sx?$/;

const testFilesOf = oncePer<OwnBuild, string[]>(({ folder }) => {
  const names = projectFilesIn(folder);
  // Such as ui-tests, which has a runner of its own.
  const apart = names.filter((name) => name.endsWith('/package.json')).map((name) => name.replace(/[^/]+$/, ''));
  return names.filter((name) => TEST_FILE.test(name) && !apart.some((other) => name.startsWith(other)));
});

export function mayHaveTests(build: OwnBuild): boolean {
  return !build.isExtension || testFilesOf(build).length > 0;
}

export async function testsNeedPackages(build: OwnBuild): Promise<boolean> {
  if (!build.isExtension || !mayHaveTests(build)) return !build.isExtension;
  const manifest = peekJson(path.join(build.folder, 'package.json'));
  const declared = declaredBy(manifest);
  if (dig(manifest, 'scripts', 'test') || declared.has('jest') || declared.has('vitest')) return true;
  const { metafile } = await esbuild()
    .build({
      ...{ entryPoints: testFilesOf(build).map((name) => `./${name}`), absWorkingDir: build.folder, outdir: 'out' },
      ...{ bundle: true, packages: 'external', format: 'esm', metafile: true, write: false, logLevel: 'silent' },
    })
    .catch(() => ({ metafile: undefined }));
  const imports = Object.values(metafile?.outputs ?? {}).flatMap((output) => output.imports);
  return !metafile || imports.some((one) => declared.has(npmNameOf(one.path)));
}
