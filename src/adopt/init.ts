import path from 'node:path';
import { manifestsIn } from '../catalog/native/find-declarations.js';
import { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { isSourceTree, nameOfFolder, statedName } from '../python/source-trees/source-tree.js';
import type { Context } from '../run/step-context.js';
import { namesIn } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { dig, peekJson, textsAt } from '../support/values/json.js';
import { addBuildHook, describeBuildHook } from './build-hook.js';
import { addIgnoreLines, entryPointTable, type Adoption } from './declare.js';
import { Edits } from './edits.js';
import { isSite } from './is-site.js';
import { findExtensions, translateExtensions } from './jupyterlab/translate.js';
import { describeNext } from './next-step.js';
import { declareOwnBuilds } from './own-build/declare.js';
import { findOwnBuilds } from './own-build/find.js';
import { startLibrary } from './start-library.js';
import { startTemplate } from './starters/start.js';
import { translateOwnBuild, translateUnproved } from './translate.js';

const GULPFILE = `import gulp from 'gulp';
import { Wheelpack } from 'gulp-wheelpack';

gulp.registry(new Wheelpack());
`;

/** Sets a Python project up for wheelpack, and gives the paths that it touched. Only `--translate` runs its code. */
export async function init(context: Context, hookRequirement?: string): Promise<string[]> {
  const { settings, log } = context;
  const root = settings.project[0] ?? settings.workingDir;
  const edits = new Edits();
  const file = path.join(root, 'pyproject.toml');
  const pyproject = new PyprojectText(edits.read(file) ?? '', file);
  const extensions = settings.translate ? findExtensions(root) : [];

  const {
    found = [],
    left = [],
    notes = [],
    next,
  } = settings.template
    ? await startTemplate(settings.template, root, pyproject, edits, context)
    : extensions.length > 0
      ? await translateExtensions(extensions, root, pyproject, context)
      : await declare(root, pyproject, edits, context);
  if (hookRequirement !== undefined) addBuildHook(pyproject, hookRequirement);
  addIgnoreLines(edits, root);
  if (pyproject.text !== '') edits.change(file, pyproject.text);
  if (settings.withGulpfile && !namesIn(root).some((one) => /^gulpfile\./i.test(one))) {
    edits.create(path.join(root, 'gulpfile.mjs'), GULPFILE);
  }

  for (const line of found) log.print(line);
  const touched = edits.apply(context);
  if (left.length > 0) log.print(['Not carried over:', ...left.map((note) => `  - ${note}`)].join('\n'));
  for (const line of notes) log.print(line);
  const makesWheel =
    next === 'package' || next === 'test and package' || settings.template || hookRequirement !== undefined;
  for (const line of makesWheel ? describeBuildHook(root, pyproject.value) : []) log.print(line);
  if (!settings.dryRun && next) log.print(await describeNext(next, context));
  return touched;
}

async function declare(root: string, pyproject: PyprojectText, edits: Edits, context: Context): Promise<Adoption> {
  const { value } = pyproject;
  const declarations = [
    dig(value, 'tool', 'wheelpack'),
    ...manifestsIn(root).map((one) => dig(peekJson(one), 'wheelpack')),
  ];
  const states = (...keys: string[]): boolean => declarations.some((one) => keys.some((key) => dig(one, key)));
  const hasEntryPoint = dig(value, ...entryPointTable(value).split('.')) !== undefined;
  const name = statedName(root);
  const isPython = isSourceTree(root) || namesIn(root).some((one) => /\.py$|^(requirements.*|Pipfile)$/.test(one));
  if (!isPython) throw cannotDeclare(root);

  if (declarations.some((one) => dig(one, 'confirmed') === false)) return { next: 'confirm' };
  const project = { root, name: name ?? nameOfFolder(root), pyproject, edits };
  const withOurEngine = name === undefined && isSite(root, project.name, value) ? 'package --in-place' : 'package';
  if (context.settings.translate) {
    const isInManifest = declarations.slice(1).some((one) => dig(one, 'own-build') ?? dig(one, 'ownBuild'));
    if (isInManifest) {
      throw cannotTranslate(
        root,
        'declares its own build in a package.json',
        'Move that to pyproject.toml, and run again.',
      );
    }
    if (!states('own-build', 'ownBuild') && states('artifacts')) return { next: withOurEngine };
    if (hasEntryPoint || states('artifacts')) {
      throw cannotTranslate(root, 'has modules or artifacts for our engine already', 'Add the others by hand.');
    }
    return translateOwnBuild(project, context);
  }
  if (states('own-build', 'ownBuild')) {
    return { next: isSite(root, project.name, value) ? 'artifact' : 'package' };
  }
  if (states('sources', 'jupyterlab') || (!hasEntryPoint && states('artifacts'))) return { next: withOurEngine };
  const own = hasEntryPoint ? [] : findOwnBuilds(root, project.name, value);
  if (own.length > 0) {
    const found = declareOwnBuilds(own, root, pyproject);
    return { found, next: isSite(root, project.name, value) ? 'artifact' : 'package' };
  }

  if (name === undefined) throw cannotDeclare(root);
  const translated = hasEntryPoint ? undefined : translateUnproved(project);
  if (translated) return translated;
  const isStatic = dig(value, 'project', 'name') ?? dig(value, 'tool', 'poetry', 'name');
  if (!isStatic || textsAt(value, 'project', 'dynamic').includes('entry-points')) throw cannotDeclare(root);
  return startLibrary(root, name, pyproject, edits);
}

function cannotTranslate(root: string, cause: string, hint: string): WheelpackError {
  return new WheelpackError('declaration', {
    file: root,
    message: `The project ${cause}, so nothing was changed.`,
    hint,
  });
}

function cannotDeclare(root: string): WheelpackError {
  return new WheelpackError('declaration', {
    file: root,
    message: "init needs a pyproject.toml that states the project's name, and whose entry points are not dynamic.",
    hint: isSourceTree(root)
      ? 'In setup.py, add "wheelpack": ["my.package = my.package"] to entry_points, and run pip install -e . For a calmjs package, use "wheelpack migrate".'
      : 'Create one with a [project] table, for example with "uv init --lib". In an empty folder, --template starts a project.',
  });
}
