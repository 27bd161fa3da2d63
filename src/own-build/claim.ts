// A script that calls wheelpack would wait for the build folder, which the run that started it holds.
import fs from 'node:fs';
import type { Catalog } from '../catalog/model.js';
import type { Run } from '../run/run.js';
import { realPath } from '../support/disk/files.js';
import { entriesAt, parseLoosely } from '../support/values/json.js';
import { recoverAside } from './aside.js';
import { FrontEnd } from './front-end.js';

/** By the folder of each project whose script is running, the file in which a run below it leaves word. */
const RUNNING = 'WHEELPACK_OWN_BUILDS';

function running(): Map<string, unknown> {
  return new Map(entriesAt(parseLoosely(Buffer.from(process.env[RUNNING] ?? ''))));
}

/** For the environment of a project's script. */
export function whileRunning(root: string, mark: string): Record<string, string> {
  return { [RUNNING]: JSON.stringify(Object.fromEntries(running().set(realPath(root), mark))) };
}

export async function claimFor({ named }: Catalog, run: Run): Promise<void> {
  for (const build of named.flatMap((one) => one.package.ownBuilds)) {
    const mark = running().get(realPath(build.root));
    if (typeof mark !== 'string') continue;
    fs.writeFileSync(mark, '');
    throw new FrontEnd(build).buildsTheWheel('calls wheelpack');
  }
  await run.claimBuildFolder();
  recoverAside(run.settings);
}
