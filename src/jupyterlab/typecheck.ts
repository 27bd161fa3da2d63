// --typecheck for an extension. The types are in JupyterLab's packages, so this installs all that the project declares.
import { extensionsIn, type Catalog } from '../catalog/model.js';
import { provideTool } from '../npm/tools/tool-cache.js';
import { FrontEnd } from '../own-build/front-end.js';
import { installPackages } from '../own-build/provide.js';
import { scratchFolder } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import { runProgram } from '../support/processes/programs.js';
import { binOf } from '../support/tools.js';
import { typeProblems } from '../transpile/types.js';
import { Sources } from './sources.js';

export async function checkExtensionTypes(catalog: Catalog, context: Context): Promise<void> {
  const { settings, log } = context;
  for (const { package: owner } of catalog.named) {
    for (const build of extensionsIn(catalog).filter((one) => owner.ownBuilds.includes(one))) {
      const modules = await installPackages(new FrontEnd(build), context);
      const { tsconfig } = new Sources(build.folder, modules, catalog.reads);
      if (!tsconfig) {
        const message = '--typecheck checked nothing: the extension has no tsconfig.json.';
        throw new WheelpackError('compile', { ...build.placeOf(), message, hint: 'Leave it out, or add one.' });
      }
      const tsc = binOf(await provideTool('typescript', '--typecheck', modules, context), 'tsc');
      // Older versions take no --noEmit for a composite project, so what it writes is put out of the way.
      const scratch = scratchFolder(settings);
      const { composite, incremental, declarationDir } = tsconfig.options;
      const flags = [
        ...['--project', tsconfig.file, '--pretty', 'false', '--outDir', scratch],
        ...(composite || incremental ? ['--tsBuildInfoFile', `${scratch}/state`] : []),
        ...(declarationDir ? ['--declarationDir', scratch] : []),
      ];
      const { ok, output } = await log.progress('checking types', () =>
        runProgram(process.execPath, [tsc, ...flags], { cwd: build.folder }),
      );
      if (!ok) throw new WheelpackError('compile', typeProblems(output, build.folder, catalog, owner));
      log.stage('typecheck', displayPath(tsconfig.file));
    }
  }
}
