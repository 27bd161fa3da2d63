// An own build's part of the plan for wheelpack.backend.
import path from 'node:path';
import { IN_NODE_MODULES } from '../../own-build/file-kinds.js';
import { inBuild } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { isWithin, readBytes, relativePosix } from '../../support/disk/files.js';
import { sortedObject, unique } from '../../support/values/collections.js';
import { exactly, type HookPlan } from '../plan-format.js';
import { mustSkipJupyterHook } from './backend-run.js';
import { linesFor } from './into-sdist.js';
import type { OwnShipment } from './own-shipment.js';

export function withOwnBuilds(plan: HookPlan, own: OwnShipment, settings: Settings): HookPlan {
  const { root } = own;
  const isInside = (name: string): boolean => !name.startsWith('../');
  const sourceOf = (name: string): HookPlan['wheel']['add'][string] =>
    isInside(name) ? { file: name } : { base64: readBytes(path.join(root, name))?.toString('base64') ?? '' };
  const table = (entries: readonly (readonly [string, string])[]): HookPlan['wheel']['add'] =>
    sortedObject(entries.map(([member, name]) => [member, sourceOf(name)] as const));

  const outputs = [...own.outputs.keys()].filter(isInside);
  const carried = unique([...outputs, ...own.sources()]);
  const placed = [...own.placed()];
  // All of node_modules is taken out of the backend's wheel, so outputs that lie there must be put in.
  const isSure = ([, name]: readonly [string, string]): boolean =>
    own.followsGit || own.declared.has(name) || IN_NODE_MODULES.test(name);
  const { file, lines = '' } =
    linesFor(
      own,
      outputs.filter((name) => isSure(['', name])),
    ) ?? {};
  const homes = own.builds.map(({ folder }) => folder).filter((folder) => folder !== root && isWithin(folder, root));
  const modules = IN_NODE_MODULES.source;
  return {
    ...plan,
    inputs: unique([...plan.inputs, ...carried]).sort(),
    folders: unique([...plan.folders, ...homes.map((folder) => relativePosix(root, folder))]),
    wheel: {
      add: { ...table(placed.filter(isSure)), ...plan.wheel.add },
      remove: [...plan.wheel.remove, modules, ...own.stale.flatMap((name) => own.places.of(name)).map(exactly)],
    },
    sdist: {
      add: { ...table(carried.map((name) => [name, name])), ...plan.sdist.add },
      append: { ...plan.sdist.append, ...(file && { [file]: (plan.sdist.append[file] ?? '') + lines }) },
      remove: [...plan.sdist.remove, modules, ...own.stale.map(exactly), '\\.whl$'],
    },
    own: {
      unlessAny: table(placed.filter((one) => !isSure(one))),
      outputs,
      runsJupyterHook: !mustSkipJupyterHook(own),
    },
    aside: { folder: inBuild(settings, 'own-build', 'aside-backend'), places: own.modulesInTheWay() },
  };
}
