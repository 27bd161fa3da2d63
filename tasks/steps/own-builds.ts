import type { Artifact } from '../../src/bundle/artifact.js';
import { buildsItself, extensionsIn } from '../../src/catalog/model.js';
import type { Run, Step } from '../../src/run/run.js';
import { registryScan } from '../registry-scan.js';
import { buildExtensions, checkExtensionTypes, runOwnBuilds } from './on-demand.js';

/** What the named projects' own scripts make, and then their JupyterLab extensions, which may be made from that. */
export const ownBuilds: Step<readonly Artifact[]> = {
  async run(run) {
    const catalog = await run.need(registryScan);
    if (catalog.named.every((one) => one.package.ownBuilds.length === 0)) return [];
    const scripted = await runOwnBuilds(catalog, run);
    if (extensionsIn(catalog).length === 0) return scripted;
    if (run.settings.typecheck) await checkExtensionTypes(catalog, run);
    return [...scripted, ...(await buildExtensions(catalog, run))];
  },
};

/** Whether anything is asked of our engine. */
export async function usesEngine(run: Run): Promise<boolean> {
  const { exportTarget, entry, split } = run.settings;
  const { named } = await run.need(registryScan);
  return exportTarget !== undefined || entry.length > 0 || split || !named.every((one) => buildsItself(one.package));
}
