// Where JupyterLab finds a project's extensions: in a wheel, and in the environment of an editable install.
import fs from 'node:fs';
import path from 'node:path';
import type { Catalog, CatalogPackage, OwnBuild } from '../catalog/model.js';
import { readExtension } from '../jupyterlab/extension.js';
import { linkFolder } from '../npm/managers/installed-tree.js';
import type { Wheel } from '../python/archives/wheel.js';
import { DATA, nameInWheel } from '../python/archives/wheel-names.js';
import { backendOf } from '../python/source-trees/backends.js';
import { readPyproject, tomlString } from '../python/source-trees/pyproject.js';
import { WheelPlaces } from '../python/source-trees/wheel-places.js';
import { inBuild } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import { foldersUpTo, realPath, relativePosix } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { textAt, peekJson } from '../support/values/json.js';
import type { HookPlan } from './plan-format.js';

const SHARED = 'share/jupyter/labextensions';

function extensionsOf({ ownBuilds }: CatalogPackage): { build: OwnBuild; name: string; outputDir: string }[] {
  return ownBuilds.filter(({ isExtension }) => isExtension).map((build) => ({ ...readExtension(build), build }));
}

/** Without a wheel, it goes by what pyproject.toml says, and only for hatchling: a setup.py may compute its data files. */
export function refuseUnseenExtensions(owner: CatalogPackage, wheel?: Wheel): void {
  for (const { build, name, outputDir } of extensionsOf(owner)) {
    const [folder, member] = [relativePosix(build.root, outputDir), `${DATA}/data/${SHARED}/${name}/package.json`];
    const places = new WheelPlaces(build.root, owner.name);
    const isHatchling = backendOf(readPyproject(build.root)?.value).name === 'hatchling';
    const isSeen = wheel
      ? wheel.members.has(nameInWheel(wheel, member))
      : !isHatchling || places.computedIn !== undefined || places.of(`${folder}/package.json`).includes(member);
    if (isSeen) continue;
    const place = `${SHARED}/${name}`;
    throw new WheelpackError('publish', {
      ...build.placeOf(),
      message: `The backend does not put ${folder} in ${place}, where JupyterLab looks. So no wheel was written.`,
      hint: isHatchling
        ? `Under [tool.hatch.build.targets.wheel.shared-data] in pyproject.toml, say: ${tomlString(folder)} = ${tomlString(place)}`
        : "Have the backend install that folder there as data, as setuptools' data_files and hatchling's shared-data do.",
    });
  }
}

function link(outputDir: string, place: string): void {
  if (realPath(place) !== realPath(outputDir)) linkFolder(outputDir, place);
}

/** An editable install has only a copy of its data files, which this replaces by a link. Gives the links. */
export function linkExtensions({ named, environment }: Catalog): string[] {
  return named
    .flatMap((one) => extensionsOf(one.package))
    .flatMap(({ build, name, outputDir }) => {
      const { metadataFolder } = environment.findEditable(build.root) ?? {};
      if (!metadataFolder?.endsWith('.dist-info')) return [];
      // The prefix is two folders above site-packages on Windows, and three elsewhere.
      const prefix = foldersUpTo(metadataFolder)[process.platform === 'win32' ? 3 : 4] ?? '';
      const place = path.join(prefix, SHARED, name);
      const isLink = fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
      if (!isLink && textAt(peekJson(path.join(place, 'package.json')), 'name') !== name) return [];
      link(outputDir, place);
      return place;
    });
}

/** No wheel can hold a link. So the editable one gets a .pth file, which shows Jupyter a folder of ours that has links. */
export function withLinkedExtensions(plan: HookPlan, owner: CatalogPackage, settings: Settings): HookPlan {
  const extensions = extensionsOf(owner);
  if (extensions.length === 0) return plan;
  const folder = inBuild(settings, 'jupyter');
  for (const { name, outputDir } of extensions) link(outputDir, path.join(folder, 'labextensions', name));
  const text = `bytes.fromhex("${Buffer.from(folder).toString('hex')}").decode()`;
  const paths = `dict.fromkeys(filter(None, [*os.environ.get("JUPYTER_PATH", "").split(os.pathsep), ${text}]))`;
  const line = `import os; os.environ["JUPYTER_PATH"] = os.pathsep.join(${paths})\n`;
  const name = `${DATA}/purelib/_${owner.name.replace(/\W/g, '_')}_labextensions.pth`;
  const add = { ...plan.wheel.add, [name]: { base64: Buffer.from(line).toString('base64') } };
  return { ...plan, wheel: { ...plan.wheel, add } };
}
