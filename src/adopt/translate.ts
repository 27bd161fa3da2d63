// A project's build, declared anew for our engine.
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { DeclarationFile } from '../catalog/native/declaration-file.js';
import { ownBuildsIn } from '../catalog/native/own-builds.js';
import { FrontEnd } from '../own-build/front-end.js';
import { PACKAGE_PENDING } from '../publish/publish.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import type { Context } from '../run/step-context.js';
import { isFile, isWithin, relativePosix } from '../support/disk/files.js';
import { looksBuilt } from '../support/disk/looks-built.js';
import { GENERATOR } from '../support/disk/own-output.js';
import { displayPath, Problems, WheelpackError } from '../support/messages/errors.js';
import { carryOver, type CarriedOver } from './carry-over.js';
import { declined, describeAftermath, describeAgreement, notCarriedOver } from './compare/evidence.js';
import type { Adoption } from './declare.js';
import type { Edits } from './edits.js';
import { findOldBuilds, readScripts } from './old-build/find.js';
import { guessBuild } from './old-build/guess.js';
import { findOwnBuilds } from './own-build/find.js';

export interface Project {
  readonly root: string;
  readonly name: string;
  readonly pyproject: PyprojectText;
  readonly edits: Edits;
}

/** For `--translate`, whose declaration takes the place of `own-build`. */
export async function translateOwnBuild(project: Project, context: Context): Promise<Adoption> {
  const { root, pyproject, edits } = project;
  const builds = ownBuildsOf(project);
  const [own] = builds;
  const isOneScript = own !== undefined && builds.length === 1 && !own.command;
  pyproject.removeTable('tool.wheelpack.own-build');
  const read = isOneScript
    ? readScripts(own.folder, [...new FrontEnd(own).afterInstall, ...own.scripts], root)
    : undefined;
  if (!context.settings.compare) {
    const adoption = translateUnproved(project, read?.outputs.length ? [read] : findOldBuilds(root));
    if (adoption) return adoption;
    throw new WheelpackError('declaration', {
      file: root,
      message: 'There is no build here that could be translated, so nothing was changed.',
      hint: 'Leave out --translate.',
    });
  }
  if (!own) {
    throw declined([{ message: 'There is no build script here that can run, so there is nothing to compare with.' }]);
  }
  if (!read) {
    throw notCarriedOver([
      own.command
        ? `the command ${own.command.join(' ')}`
        : 'several builds: a project has one declaration for our engine',
    ]);
  }

  const { refuseUnread, tryTranslation } = await import('./compare/trial.js');
  // Their configurations are loaded, once the npm packages are installed.
  if (!['webpack', 'vite', 'rollup'].some((tool) => read.tools.has(tool))) refuseUnread(read, pyproject);
  new FrontEnd(own).check();
  const evidence = await tryTranslation(own, pyproject, context);
  const { carried, old, ours } = evidence;
  markAsBuilt(
    ours.written.filter((name) => old.written.includes(name)),
    carried,
    root,
    edits,
  );
  return { found: describeAgreement(evidence), notes: describeAftermath(evidence, root), next: nextStepAfter(carried) };
}

/** Those that are declared, or else that plain `init` would declare. */
function ownBuildsOf({ root, name, pyproject }: Project): OwnBuild[] {
  const [problems, file] = [new Problems(), path.join(root, 'pyproject.toml')];
  const declared = ownBuildsIn(
    new DeclarationFile({ file, text: pyproject.text, value: pyproject.value as Record<string, unknown> }, problems),
    root,
  );
  problems.throwIfAny('declaration');
  if (declared.length > 0) return declared;
  return findOwnBuilds(root, name, pyproject.value).map(({ folder, names, wrapper }) => ({
    ...{ root, folder, scripts: names, outputs: [], inputs: [] },
    command: wrapper === undefined ? undefined : ['python', wrapper],
    placeOf: () => ({ file: path.join(folder, 'package.json') }),
  }));
}

/** Runs nothing. Undefined if the project has neither a build that can be read nor sources to guess one from. */
export function translateUnproved(
  { root, name, pyproject, edits }: Project,
  builds = findOldBuilds(root),
): Adoption | undefined {
  const read = builds.find(({ outputs }) => outputs.length > 0);
  const build = read ?? guessBuild(root, name, builds);
  if (!build) return undefined;
  const others = builds.filter((other) => other !== build && other.outputs.length > 0);
  const carried = carryOver(build, pyproject, { guessed: !read });
  markAsBuilt(
    carried.outputs.map(({ file }) => relativePosix(root, file)),
    carried,
    root,
    edits,
  );
  const origins = [...build.origins].map(displayPath).join(', ');
  const isHashed = carried.outputs.some(({ hash }) => hash);
  return {
    found: origins
      ? [`Found a build in ${origins}. It was read and not run, so nothing proves that ours gives the same.`]
      : [],
    left: [
      ...carried.left,
      ...(isHashed ? ['hashed names are now in our manifest and stats file, and take the form name.HASH.js'] : []),
      ...carried.notes,
      ...others.map(({ folder }) => `the second build in ${displayPath(folder)}`),
    ],
    next: read ? nextStepAfter(carried) : 'confirm',
  };
}

function nextStepAfter({ isInWheel, hasOldHook }: CarriedOver): Adoption['next'] {
  if (isInWheel && hasOldHook) {
    return ['take the old build out of the hook that is named above', 'wheelpack package'];
  }
  return isInWheel ? 'package' : 'package --in-place';
}

/** We replace no file that may be written by hand, and here it is known that these are not. */
function markAsBuilt(names: readonly string[], { outDir }: CarriedOver, root: string, edits: Edits): void {
  const folder = path.join(root, outDir);
  const unmarked = names
    .map((name) => path.join(root, name))
    .filter((file) => isWithin(file, folder) && isFile(file) && !looksBuilt(file));
  if (unmarked.length === 0) return;
  const files = Object.fromEntries(unmarked.map((file) => [relativePosix(folder, file), {}]));
  edits.create(path.join(folder, PACKAGE_PENDING), JSON.stringify({ generator: GENERATOR, files }));
}
