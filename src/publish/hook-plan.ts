// Works out the plan that wheelpack.backend follows.
import path from 'node:path';
import type { Catalog } from '../catalog/model.js';
import type { Members } from '../python/archives/archive.js';
import type { Context } from '../run/step-context.js';
import { filesBelow, isWithin, readBytes, realPath, relativePosix } from '../support/disk/files.js';
import { LISTING } from '../support/disk/reads.js';
import { sortedObject, unique } from '../support/values/collections.js';
import { escapeRegExp } from '../support/values/escape.js';
import { fingerprint } from '../support/values/hash.js';
import type { Undone } from './clean-checkout.js';
import { completeSdist } from './complete-sdist.js';
import { neededSources, withoutNodeModules } from './completeness.js';
import { filesRead, inProject, readForSdist } from './files-read.js';
import { addToWheel } from './into-archive.js';
import { withOwnBuilds } from './own/into-plan.js';
import { pinsOf } from './pins.js';
import { exactly, type Changes, type HookPlan } from './plan-format.js';
import type { Shipment } from './shipment.js';

/** Stands for the wheel's metadata folder, whose name only the backend knows. */
const DIST_INFO = '{dist-info}';
/** In these an sdist gets lines of ours after the project's own. */
const APPENDED = ['MANIFEST.in', '.gitignore'];

/** The artifacts must be in the package's folder by now. */
export function hookPlan(shipment: Shipment, root: string, catalog: Catalog, context: Context): HookPlan {
  const { owner } = shipment;
  const { settings } = context;
  const { buildDir } = settings;
  const own = (files: readonly string[]): string[] => inProject(files, root, settings);
  const listed = catalog.reads.entries().flatMap(([file]) => (file.endsWith(LISTING) ? path.dirname(file) : []));
  const folders = unique(own([...owner.folders.map((folder) => folder.path), ...listed])).sort();
  const needed = neededSources(shipment, catalog);

  const sdist: Members = new Map();
  for (const name of own([...needed.map((file) => file.path), ...readForSdist(root, catalog, settings)])) {
    const contents = readBytes(path.join(root, name));
    if (contents) sdist.set(name, { contents });
  }
  completeSdist({ top: '', members: sdist }, shipment, root, catalog, context);
  const append = APPENDED.flatMap((name) => {
    const lines = sdist.get(name)?.contents.toString();
    return sdist.delete(name) && lines ? [[name, lines] as const] : [];
  });

  const onDisk = [...sdist].filter(([name, { contents }]) => readBytes(path.join(root, name))?.equals(contents));
  const byContents = new Map(onDisk.map(([name, { contents }]) => [fingerprint([contents]), name]));
  const sourcesOf = (members: Members): Changes['add'] =>
    sortedObject(
      [...members].map(([name, { contents }]) => {
        const file = byContents.get(fingerprint([contents]));
        return [name, file === undefined ? { base64: contents.toString('base64') } : { file }] as const;
      }),
    );

  const { added, removed } = wheelChanges(shipment, catalog, context);
  const home = owner.project && `(?!${escapeRegExp(relativePosix(root, owner.project.home.path))}/)`;
  const plan: HookPlan = {
    version: 1,
    root: realPath(root),
    inputs: unique(['pyproject.toml', ...sdist.keys(), ...own(filesRead(catalog))]).sort(),
    folders: folders.filter((one) => !folders.some((other) => other !== one && isWithin(one, other))),
    pins: pinsOf(shipment, settings),
    withoutNodeModules: withoutNodeModules(root),
    wheel: { add: sourcesOf(added), remove: removed.map(exactly) },
    sdist: {
      add: sourcesOf(sdist),
      append: Object.fromEntries(append),
      remove: [
        `^${home ?? ''}(.*/)?node_modules(/|$)`,
        ...(isWithin(buildDir, root) ? [`^${escapeRegExp(relativePosix(root, buildDir))}(/|$)`] : []),
      ],
    },
  };
  return shipment.own ? withOwnBuilds(plan, shipment.own, settings) : plan;
}

/** The plan for a checkout whose files were put back as they were before the build. */
export function afterUndoing(
  plan: HookPlan,
  { held, stale, temporary }: Undone,
  { owner, placement }: Shipment,
  root: string,
): object {
  const { outFolder } = owner;
  const inWheel = stale.flatMap((name) =>
    outFolder ? placement.of(relativePosix(outFolder.path, path.join(root, name))) : [],
  );
  return {
    ...plan,
    held,
    temporary,
    wheel: { ...plan.wheel, remove: [...plan.wheel.remove, ...inWheel.map(exactly)] },
    sdist: { ...plan.sdist, remove: [...plan.sdist.remove, ...stale.map(exactly)] },
  };
}

/** What `addToWheel` does to a wheel that has every file of the import package. */
function wheelChanges(
  shipment: Shipment,
  catalog: Catalog,
  { settings }: Context,
): { added: Members; removed: string[] } {
  const { name, version = '', project } = shipment.owner;
  const untouched = { contents: Buffer.alloc(0) };
  const before = project
    ? filesBelow(project.home.path, /^(node_modules|__pycache__)$/).map((file) => `${project.home.importPath}/${file}`)
    : [];
  const members: Members = new Map(before.map((file) => [file, untouched]));
  for (const file of neededSources(shipment, catalog)) {
    members.set(file.place, { contents: readBytes(file.path) ?? untouched.contents });
  }
  addToWheel({ name, version, distInfo: DIST_INFO, members }, shipment, catalog, settings);
  return {
    added: new Map([...members].filter(([, member]) => member !== untouched)),
    removed: before.filter((file) => !members.has(file)).sort(),
  };
}
