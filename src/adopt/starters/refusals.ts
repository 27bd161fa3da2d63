// Where a starter must not go.
import fs from 'node:fs';
import path from 'node:path';
import { manifestsIn } from '../../catalog/native/find-declarations.js';
import type { Environment } from '../../python/environments/environment.js';
import { backendOf } from '../../python/source-trees/backends.js';
import { topPackagesIn } from '../../python/source-trees/layout.js';
import { isSourceTree } from '../../python/source-trees/source-tree.js';
import { normalizeName } from '../../python/standards/names.js';
import { foldersUpTo, isFile, isFolder, namesIn } from '../../support/disk/files.js';
import { displayPath, WheelpackError } from '../../support/messages/errors.js';
import { runProgram } from '../../support/processes/programs.js';
import { unique } from '../../support/values/collections.js';
import { dig } from '../../support/values/json.js';
import { entryPointTable } from '../declare.js';
import { frontEndScripts } from '../start-library.js';
import type { Project } from './starter.js';

const IS_PYTHONS_OWN = `import importlib.util, keyword, sys
print(keyword.iskeyword(sys.argv[1]) or importlib.util.find_spec(sys.argv[1]) is not None)`;

function refusal(root: string, reason: string, hint: string): WheelpackError {
  return new WheelpackError('declaration', { file: root, message: `${reason}, so nothing was changed.`, hint });
}

export function refuseFrontEnd(root: string, pyproject: unknown): void {
  const keys = ['sources', 'artifacts', 'entry', 'out-dir', 'outDir', 'own-build', 'ownBuild', 'jupyterlab'];
  const isDeclared = [entryPointTable(pyproject), ...keys.map((key) => `tool.wheelpack.${key}`)].some(
    (key) => dig(pyproject, ...key.split('.')) !== undefined,
  );
  const [sign] = isDeclared
    ? ['pyproject.toml']
    : [...manifestsIn(root), ...frontEndScripts(root).sort()].map((file) => path.resolve(root, file));
  if (sign === undefined) return;
  throw refusal(
    root,
    `This project has a front end already (see ${displayPath(path.resolve(root, sign))})`,
    'Leave out --template to declare that one, or start the template in an empty folder and copy from it.',
  );
}

/** A starter's requirements and package data go in pyproject.toml, where they count only beside a name. */
export function refuseUnnamedProject(root: string, pyproject: unknown): void {
  const hasPython =
    isSourceTree(root) || topPackagesIn(root).length > 0 || namesIn(root).some((name) => name.endsWith('.py'));
  if (!hasPython || (dig(pyproject, 'project', 'name') ?? dig(pyproject, 'tool', 'poetry', 'name'))) return;
  throw refusal(
    root,
    "There is Python here, but no pyproject.toml that states the project's name",
    'Give it a [project] table with a name and a version, or start in an empty folder.',
  );
}

export function refuseOtherBackend(root: string, pyproject: unknown): void {
  const { name } = backendOf(pyproject);
  if (!isSourceTree(root) || name === 'hatchling') return;
  throw refusal(
    root,
    `The template has hatchling install the extension, and this project's backend is ${name}`,
    'Start the template in an empty folder, and copy from it.',
  );
}

export function refuseClashes(files: readonly string[], outFolder: string, root: string): void {
  // A link that leads nowhere counts too.
  const exists = (file: string): boolean =>
    isFolder(path.dirname(file)) && fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  const parents = [...files, outFolder].flatMap((file) => foldersUpTo(path.dirname(file), root));
  // Python would import only one of page.py and page/.
  const namesakes = files
    .filter((file) => file.endsWith('.py'))
    .map((file) =>
      path.basename(file) === '__init__.py' ? `${path.dirname(file)}.py` : `${file.slice(0, -3)}/__init__.py`,
    );
  const clashes = [
    ...files.filter(exists),
    ...[...parents, outFolder].filter((folder) => exists(folder) && !isFolder(folder)),
    ...namesakes.filter(isFile),
    // git is told to ignore that folder.
    ...(namesIn(outFolder).length > 0 ? [outFolder] : []),
  ];
  if (clashes.length === 0) return;
  throw refusal(
    root,
    `The template needs the place of ${unique(clashes).map(displayPath).join(', ')}`,
    'Rename what is there, or start the template in an empty folder and copy from it.',
  );
}

/** For a new package. One that is named like a module of Python's, or like its host, could not be imported. */
export async function refuseImportName(
  { root, folder: { importPath } }: Project,
  hosts: readonly string[],
  { interpreter }: Environment,
): Promise<void> {
  const isPythonsOwn = async (python: string): Promise<boolean> =>
    (await runProgram(python, ['-I', '-S', '-c', IS_PYTHONS_OWN, importPath])).output.trim() === 'True';
  const isTaken =
    hosts.includes(normalizeName(importPath)) || (interpreter && (await isPythonsOwn(interpreter.executable)));
  if (!isTaken && !/^\d/.test(importPath)) return;
  throw refusal(
    root,
    `The package would be called "${importPath}", which ${isTaken ? 'is taken' : 'Python cannot import'}`,
    isSourceTree(root)
      ? 'Give the project another name.'
      : 'The name comes from the folder. Start in one with another name.',
  );
}
