// `wheelpack build-hook KIND PLAN [alone]`, which only wheelpack.backend calls. It builds the artifacts into the
// package, with no lint and no tests, and writes to PLAN what the archives must get. `<out>` is left alone.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../../tasks/bundle.js';
import { registryScan } from '../../tasks/registry-scan.js';
import { offersModules } from '../bundle/artifact.js';
import { nothingToBundle } from '../bundle/plan/artifact-plans.js';
import { settingsWithProject } from '../catalog/native/project-settings.js';
import { LockFile } from '../npm/unlocked/lock-file.js';
import { Snapshot, type Undone } from '../publish/clean-checkout.js';
import { withLinkedExtensions } from '../publish/extensions.js';
import { readOutside } from '../publish/files-read.js';
import { afterUndoing, hookPlan } from '../publish/hook-plan.js';
import { withoutExcluded } from '../publish/left-out.js';
import { manifestName } from '../publish/manifest.js';
import { dropStaged } from '../publish/own/backend-run.js';
import { checkDestination, ship } from '../publish/package.js';
import { announcePins } from '../publish/pins.js';
import { filesUnder, isRemovable, writeStats } from '../publish/publish.js';
import { shipmentsOf, type Shipment } from '../publish/shipment.js';
import { refuseMisplaced } from '../publish/wheel-members.js';
import type { Settings } from '../run/options.js';
import { Run } from '../run/run.js';
import { namesIn, realPath } from '../support/disk/files.js';
import { usageError, WheelpackError, type Problem } from '../support/messages/errors.js';
import { Log } from '../support/messages/log.js';
import { Memory } from '../support/values/cross-run-memory.js';

const MISSING_HINT =
  'Their JavaScript would be left out. Add them to "requires" of [build-system]; or, without build isolation, install them first.';

/** Keeps back what is said of requirements that are not installed. */
class HookLog extends Log {
  readonly missing: Problem[] = [];

  override warn(problem: Problem): void {
    if (/^It requires .* not installed\.$/.test(problem.message)) this.missing.push(problem);
    else super.warn(problem);
  }
}

export async function runBuildHook([kind, planFile, alone]: readonly string[]): Promise<void> {
  if (planFile === undefined) throw usageError('Only wheelpack.backend runs build-hook.', 'Try: wheelpack package');
  const declared = settingsWithProject({ python: process.env.WHEELPACK_LAUNCHER_PYTHON });
  const settings = { ...declared, inPlace: true, check: false, wheel: undefined };
  const root = settings.workingDir;
  const log = new HookLog(settings.quiet);
  const run = new Run(settings, log, new Memory());
  try {
    const catalog = await run.need(registryScan);
    if (kind !== 'editable') checkDestination(catalog, { ...settings, inPlace: false });
    const snapshots = [new Snapshot(root, [new LockFile(catalog, settings).file])];
    // With `alone`, the backend has seen that no script imports from the requirements, and has not asked for them.
    const missing = alone ? [] : log.missing.map((problem) => ({ ...problem, hint: MISSING_HINT }));
    const built = await run.need(bundle).catch((error: unknown) => {
      for (const problem of missing) new Log().warn(problem);
      throw error;
    });
    const artifacts = withoutExcluded(built, catalog);
    // An artifact with no entry would just lack their modules, and installers hide the warnings of a build that succeeds.
    if (missing.length > 0 && artifacts.some(offersModules)) throw new WheelpackError('environment', missing);
    const shipment = shipmentsOf(artifacts, catalog).find(
      ({ owner }) => realPath(owner.node.distribution.sourceRoot ?? path.sep) === realPath(root),
    );
    if (!shipment) throw nothingToBundle(catalog);
    if (kind !== 'editable') refuseMisplaced(shipment);
    // An editable install is served from the tree.
    if (kind !== 'editable') snapshots.push(new Snapshot(root, filesToWrite(shipment, settings)));
    await ship([...shipment.artifacts, ...artifacts.filter(({ inPlace }) => inPlace)], catalog, run);
    writeStats(artifacts, catalog, settings);
    dropStagedArtifacts(shipment, root);
    if (shipment.own) dropStaged(shipment.own);
    if (kind === 'sdist') for (const problem of readOutside(shipment, root, catalog, settings)) log.warn(problem);
    if (kind !== 'sdist') announcePins(shipment, run);

    const usual = hookPlan(shipment, root, catalog, run);
    const plan = kind === 'editable' ? withLinkedExtensions(usual, shipment.owner, settings) : usual;
    const undone: Undone = { held: {}, stale: [], temporary: [] };
    for (const snapshot of snapshots) await snapshot.undo(undone);
    fs.writeFileSync(planFile, JSON.stringify(afterUndoing(plan, undone, shipment, root)));
  } finally {
    await run.release();
  }
}

function filesToWrite({ owner, files }: Shipment, { stats }: Settings): string[] {
  const folder = owner.outFolder?.path;
  if (folder === undefined) return [];
  const names = [...files.map(({ name }) => name), ...filesUnder(manifestName(owner.name), folder)];
  return [...names.map((name) => path.join(folder, name)), ...(stats === undefined ? [] : [stats])];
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
