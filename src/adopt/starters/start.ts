// `init --template`: a starter's files, and what pyproject.toml must say of them.
import path from 'node:path';
import { openEnvironment } from '../../catalog/scan.js';
import { tomlString } from '../../python/source-trees/pyproject.js';
import type { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import { isSourceTree, nameOfFolder, statedName } from '../../python/source-trees/source-tree.js';
import { NAME, normalizeName } from '../../python/standards/names.js';
import type { Template } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import { isFolder, isWithin, relativePosix } from '../../support/disk/files.js';
import { dig, entriesAt, textsAt } from '../../support/values/json.js';
import { addIgnoreLines, NEW_BUNDLER, shipFiles, type Adoption } from '../declare.js';
import type { Edits } from '../edits.js';
import { packageFolder } from '../start-library.js';
import { commandsToShow } from './commands.js';
import {
  refuseClashes,
  refuseFrontEnd,
  refuseImportName,
  refuseOtherBackend,
  refuseUnnamedProject,
} from './refusals.js';
import { readStarter, type Project, type Starter } from './starter.js';

export async function startTemplate(
  template: Template,
  root: string,
  pyproject: PyprojectText,
  edits: Edits,
  context: Context,
): Promise<Adoption> {
  refuseFrontEnd(root, pyproject.value);
  refuseUnnamedProject(root, pyproject.value);
  const name = statedName(root) ?? normalizeName(nameOfFolder(root));
  const folder = packageFolder(
    root,
    name,
    `Make one, such as src/${normalizeName(name).replaceAll('-', '_')}/, with an __init__.py.`,
  );
  const project = { root, name, folder };
  const starter = readStarter(template, project);
  const outFolder = path.join(folder.path, starter.outDir);
  refuseClashes([...starter.files.keys()], outFolder, root);
  if (starter.isExtension) refuseOtherBackend(root, pyproject.value);
  const environment = await openEnvironment(context);

  if (!isFolder(folder.path)) {
    await refuseImportName(project, [...starter.dependencies, ...starter.tools].map(nameIn), environment);
    edits.create(path.join(folder.path, '__init__.py'), '');
  }
  for (const [file, text] of starter.files) edits.create(file, text);
  if (!isSourceTree(root)) {
    pyproject.append(newProject(name, starter));
    edits.create(path.join(root, '.gitignore'), '.venv/\n__pycache__/\n');
  }
  const undeclared = addDependencies(pyproject, starter.dependencies);
  declareArtifacts(pyproject, starter, relativePosix(root, outFolder));
  if (!starter.isExtension) shipStarter(pyproject, starter, project);
  addIgnoreLines(edits, root, outFolder);

  return {
    notes: [
      ...undeclared.map((one) => `This project's dependencies are dynamic, so add ${one} to them yourself.`),
      ...(starter.note === undefined ? [] : [starter.note]),
    ],
    next: commandsToShow(starter, [...undeclared, ...starter.tools], root, environment),
  };
}

const nameIn = (requirement: string): string => normalizeName(NAME.exec(requirement)?.[0] ?? '');

function newProject(name: string, { python, dependencies }: Starter): string {
  return `[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = ${tomlString(name)}
version = "0.1.0"
requires-python = ${tomlString(python)}
dependencies = [${dependencies.map(tomlString).join(', ')}]`;
}

/** Gives those that pyproject.toml has no place for. */
function addDependencies(pyproject: PyprojectText, wanted: readonly string[]): string[] {
  const { value } = pyproject;
  const ofPoetry = entriesAt(value, 'tool', 'poetry', 'dependencies').map(([name]) => name);
  const present = [...textsAt(value, 'project', 'dependencies'), ...ofPoetry].map(nameIn);
  const lacking = wanted.filter((one) => !present.includes(nameIn(one)));
  const isDynamic = textsAt(value, 'project', 'dynamic').includes('dependencies');
  if (dig(value, 'project') === undefined || (isDynamic && ofPoetry.length > 0)) {
    for (const one of lacking) {
      pyproject.addKey('tool.poetry.dependencies', nameIn(one), tomlString(one.replace(NAME, '') || '*'));
    }
  } else if (isDynamic) return lacking;
  else pyproject.addToList({ table: 'project', key: 'dependencies', items: lacking.map(tomlString) });
  return [];
}

function declareArtifacts(pyproject: PyprojectText, { artifacts, isExtension }: Starter, outDir: string): void {
  // Each goes in at the top of the table.
  const keys = {
    publish: 'false',
    bundler: tomlString(NEW_BUNDLER),
    ...(isExtension ? { jupyterlab: '"package.json"' } : { 'out-dir': tomlString(outDir) }),
    sources: '"frontend"',
  };
  for (const [key, value] of Object.entries(keys)) {
    if (dig(pyproject.value, 'tool', 'wheelpack', key) === undefined) pyproject.addKey('tool.wheelpack', key, value);
  }
  pyproject.append(artifacts);
}

function shipStarter(pyproject: PyprojectText, { files, outDir }: Starter, { root, folder }: Project): void {
  const inPackage = [...files.keys()]
    .filter((file) => isWithin(file, folder.path))
    .map((file) => relativePosix(folder.path, file));
  const data = inPackage.filter((file) => !file.endsWith('.py')).map((file) => `**/*${path.extname(file)}`);
  shipFiles(pyproject, root, folder, data, outDir);

  // setuptools finds no subpackage where the packages are listed.
  if (textsAt(pyproject.value, 'tool', 'setuptools', 'packages').length === 0) return;
  const items = inPackage
    .filter((file) => file.endsWith('/__init__.py'))
    .map((file) => tomlString(path.posix.join(folder.importPath, file, '..').replaceAll('/', '.')));
  pyproject.addToList({ table: 'tool.setuptools', key: 'packages', items });
}
