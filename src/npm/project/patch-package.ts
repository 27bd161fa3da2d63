// Has the real patch-package apply patches to an install of ours. A project runs it from a script, which we never do.
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { scratchFolder } from '../../run/build-folder.js';
import type { Context } from '../../run/step-context.js';
import { filesBelow, isWithin, readBytes, realPath, staysInside } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { lazyLibrary } from '../../support/lazy.js';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { runProgram } from '../../support/processes/programs.js';
import { binOf } from '../../support/tools.js';
import { groupBy, unique } from '../../support/values/collections.js';
import { InstalledTree, linkFolder, type Edge, type Installed } from '../managers/installed-tree.js';
import { isCheckable, isMetBy } from '../merging/ranges.js';
import { cachedTool, PINNED_TOOLS } from '../tools/tool-cache.js';
import type { Patch } from './patches.js';

const diff = lazyLibrary<typeof import('diff')>('diff');
const TOOL = 'patch-package';
const HEADER = /^(?:diff --git a\/(.*?) b\/(.*?)|--- a\/(.*?)|\+\+\+ b\/(.*?)|rename (?:from|to) (.*?))\s*$/gm;
const REMAKE = 'Make the patch again for that version, or delete it.';

export interface PatchedInstall {
  /** Nothing outside it is written to. */
  readonly top: string;
  readonly edges: readonly Edge[];
  /** The folder that stands for one of the project's. */
  place(original: string): string;
}

export async function applyPatches(
  patches: readonly Patch[],
  install: PatchedInstall,
  context: Context,
): Promise<void> {
  const tree = new InstalledTree(install.top);
  const all = patches.flatMap((patch) => targetsOf(patch, patches, tree, install).map((target) => ({ patch, target })));
  if (all.length === 0) return;
  const own = install.edges.find(({ to }) => to?.name === TOOL && parseInt(to.version ?? '') >= 7)?.to?.folder;
  const tool = binOf(own ?? (await cachedTool(TOOL, PINNED_TOOLS[TOOL], 'Patching npm packages', context)), TOOL);
  const once = new Map(all.map((one) => [`${one.target.folder} ${one.patch.file}`, one]));
  for (const { patch, target } of once.values()) await apply(patch, target, tool, context);
}

/** A patch for a package that this build does not install has none. */
function targetsOf(patch: Patch, all: readonly Patch[], tree: InstalledTree, install: PatchedInstall): Installed[] {
  const name = patch.names.at(-1) ?? '';
  const named = install.edges.flatMap((edge) => (edge.to && [edge.name, edge.to.name].includes(name) ? edge.to : []));
  const fits = ({ versions }: Patch, { version }: Installed): boolean =>
    !isCheckable(versions) || isMetBy(versions, { name, version }, name);
  const copies = [...groupBy(named, ({ folder }) => folder).values()].flatMap(([one]) => one ?? []);
  const fitting = copies.filter((one) => fits(patch, one));
  if (patch.from === undefined) {
    const rivals = all.filter((other) => other.from === undefined && other.names[0] === name);
    if (copies.length > 0 && !copies.some((one) => rivals.some((rival) => fits(rival, one)))) {
      const message = `The patch is for ${name} ${patch.versions}, but ${unique(copies.map(({ version }) => version)).join(' and ')} is installed.`;
      const hint = 'Ask for the version of the patch in package.json, or make the patch again.';
      throw new WheelpackError('npm', { file: patch.file, message, hint });
    }
    // Of several for one package, that for its very version counts, and that for any version last.
    const rank = ({ versions }: Patch, one: Installed): number => (versions === one.version ? 2 : +(versions !== '*'));
    const isBest = (one: Installed): boolean =>
      !rivals.some((rival) => fits(rival, one) && rank(rival, one) > rank(patch, one));
    return fitting.filter(isBest).map((one) => writable(one, patch, install));
  }
  let found: Installed | undefined;
  let folder: string | undefined = realPath(install.place(patch.from));
  for (const next of patch.names) folder = (found = folder === undefined ? undefined : tree.find(next, folder))?.folder;
  // Our install may be laid out otherwise than the one that the patch was made in.
  const targets = found && (fitting.length === 0 || fits(patch, found)) ? [found] : fitting;
  return targets.map((one) => writable(one, patch, install));
}

function writable(target: Installed, { file }: Patch, { top }: PatchedInstall): Installed {
  if (isWithin(target.folder, realPath(top))) return target;
  throw new WheelpackError('npm', {
    file,
    message: `The patch is for ${target.name}, which another project's lock file or a link provides.`,
    hint: 'Move the patch to that project.',
  });
}

/** In a folder of its own, where a link leads to the package, so that patch-package finds it wherever it lies. */
async function apply(patch: Patch, target: Installed, tool: string, { settings }: Context): Promise<void> {
  const { file, names } = patch;
  const place = names.map((name) => `node_modules/${name}`).join('/');
  const text = patch.from === undefined ? movedTo(place, file) : (readBytes(file)?.toString() ?? '');
  const paths = [...text.matchAll(HEADER)].flatMap((match) => match.slice(1).filter(Boolean));
  const stray = [`${place}/a`, ...paths].find((one) => !one.startsWith(`${place}/`) || !staysInside(one));
  if (stray !== undefined) {
    const message = `The patch is for ${names.at(-1)}, but changes ${stray}.`;
    throw new WheelpackError('npm', { file, message, hint: 'Give each package a patch of its own.' });
  }
  // pnpm's files are hard links into the user's store, and patch-package writes in place.
  for (const name of filesBelow(target.folder)) {
    const shared = path.join(target.folder, name);
    if (fs.lstatSync(shared).nlink < 2) continue;
    fs.copyFileSync(shared, `${shared}.own`);
    fs.renameSync(`${shared}.own`, shared);
  }
  const scratch = scratchFolder(settings);
  const label = names.map((name) => name.replace('/', '+')).join('++');
  replaceFile(path.join(scratch, 'package.json'), '{}');
  replaceFile(path.join(scratch, 'patches', `${label}+0.0.0.patch`), text);
  linkFolder(target.folder, path.join(scratch, place));
  const { ok, output } = await runProgram(process.execPath, [tool, '--error-on-fail'], { cwd: scratch, scratch });
  if (ok) return;
  const unreadable = /could not be parsed/.test(stripVTControlCharacters(output));
  const message = unreadable
    ? 'patch-package cannot read the patch.'
    : `The patch does not fit ${target.name} ${target.version}.`;
  throw new WheelpackError('npm', { file, message, hint: REMAKE });
}

/** A patch whose paths start in the package, as one in git's form whose paths start above node_modules. */
function movedTo(place: string, file: string): string {
  const move = (name: string | undefined, side: string): string | undefined =>
    name === undefined || name === '/dev/null' ? name : `${side}/${place}/${name.replace(/^[ab]\//, '')}`;
  try {
    const parts = diff()
      .parsePatch(readBytes(file)?.toString() ?? '')
      .map((part) => {
        const [isCreate, isDelete] = [part.oldFileName === '/dev/null', part.newFileName === '/dev/null'];
        const [oldFileName, newFileName] = [move(part.oldFileName, 'a'), move(part.newFileName, 'b')];
        return { ...part, isGit: true, isCreate, isDelete, oldFileName, newFileName };
      });
    return parts.map((part) => diff().formatPatch(part)).join('');
  } catch (error) {
    throw new WheelpackError('npm', { file, message: `The patch cannot be read: ${messageOf(error)}`, hint: REMAKE });
  }
}
