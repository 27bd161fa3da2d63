// `wheelpack build-hook KIND PLAN [alone]`, which only wheelpack.backend calls. It builds the artifacts into the
// package, with no lint and no tests, and writes to PLAN what the archives must get. `<out>` is left alone.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../../tasks/bundle.js';
import { registryScan } from '../../tasks/registry-scan.js';
import { nothingToBundle } from '../bundle/plan/artifact-plans.js';
import { settingsWithProject } from '../catalog/native/project-settings.js';
import { hookPlan } from '../publish/hook-plan.js';
import { manifestName } from '../publish/manifest.js';
import { checkDestination, ship } from '../publish/package.js';
import { filesUnder, isRemovable, writeStats } from '../publish/publish.js';
import { shipmentsOf, type Shipment } from '../publish/shipment.js';
import { Run } from '../run/run.js';
import { Memory } from '../support/cross-run-memory.js';
import { usageError, type Problem } from '../support/errors.js';
import { namesIn, realPath } from '../support/files.js';
import { Log } from '../support/log.js';

/** The backend has seen that no script imports from the project's requirements, and so has not asked for them. */
class LogWithoutRequirements extends Log {
  override warn(problem: Problem): void {
    if (!/^It requires .* not installed\.$/.test(problem.message)) super.warn(problem);
  }
}

export async function runBuildHook([kind, planFile, alone]: readonly string[]): Promise<void> {
  if (planFile === undefined) throw usageError('Only wheelpack.backend runs build-hook.', 'Try: wheelpack package');
  const declared = settingsWithProject({ python: process.env.WHEELPACK_LAUNCHER_PYTHON });
  const settings = { ...declared, inPlace: true, check: false, wheel: undefined };
  const run = new Run(settings, new (alone ? LogWithoutRequirements : Log)(settings.quiet), new Memory());
  try {
    const catalog = await run.need(registryScan);
    if (kind !== 'editable') checkDestination(catalog, { ...settings, inPlace: false });
    const artifacts = await run.need(bundle);
    const shipment = shipmentsOf(artifacts, catalog).find(
      ({ owner }) => realPath(owner.node.distribution.sourceRoot ?? path.sep) === realPath(settings.workingDir),
    );
    if (!shipment) throw nothingToBundle(catalog);
    await ship(shipment.artifacts, catalog, run);
    writeStats(artifacts, catalog, settings);
    dropStagedArtifacts(shipment, settings.workingDir);
    fs.writeFileSync(planFile, JSON.stringify(hookPlan(shipment, settings.workingDir, catalog, run)));
  } finally {
    await run.release();
  }
}

/** setuptools never empties build/lib, and would ship an earlier build's files from there. */
function dropStagedArtifacts({ owner }: Shipment, root: string): void {
  if (!owner.outFolder?.importPath) return;
  for (const lib of namesIn(path.join(root, 'build')).filter((name) => /^lib($|\.)/.test(name))) {
    const folder = path.join(root, 'build', lib, owner.outFolder.importPath);
    for (const name of filesUnder(manifestName(owner.name), folder)) {
      if (isRemovable(path.join(folder, name), folder)) fs.rmSync(path.join(folder, name));
    }
  }
}
