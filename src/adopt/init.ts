import path from 'node:path';
import { manifestsIn } from '../catalog/native/find-declarations.js';
import { findImportPackage } from '../python/source-trees/layout.js';
import { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { isSourceTree, nameOfFolder, statedName } from '../python/source-trees/source-tree.js';
import type { Context } from '../run/step-context.js';
import { namesIn } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { dig, peekJson, textsAt } from '../support/values/json.js';
import { addBuildHook, describeBuildHook } from './build-hook.js';
import { addIgnoreLines, entryPointTable, type Adoption } from './declare.js';
import { Edits } from './edits.js';
import { findExtensions, translateExtensions } from './jupyterlab/translate.js';
import { describeNext } from './next-step.js';
import { declareOwnBuilds } from './own-build/declare.js';
import { findOwnBuilds } from './own-build/find.js';
import { startLibrary } from './start-library.js';
import { startTemplate } from './starters/start.js';
import { beginTranslation, translate } from './translate.js';

const GULPFILE = `import gulp from 'gulp';
import { Wheelpack } from 'gulp-wheelpack';

gulp.registry(new Wheelpack());
`;

/** Sets a Python project up for wheelpack, and gives the paths that it touched. It runs nothing of the project's. */
export async function init(context: Context, hookRequirement?: string): Promise<string[]> {
  const { settings, log } = context;
  const root = settings.project[0] ?? settings.workingDir;
  const edits = new Edits();
  const file = path.join(root, 'pyproject.toml');
  const pyproject = new PyprojectText(edits.read(file) ?? '', file);
  const extensions = settings.translate ? findExtensions(root) : [];
  if (settings.translate && extensions.length === 0) beginTranslation(pyproject, settings);

  const {
    found = [],
    left = [],
    notes = [],
    next,
  } = settings.template
    ? await startTemplate(settings.template, root, pyproject, edits, context)
    : extensions.length > 0
      ? await translateExtensions(extensions, root, pyproject, context)
      : declare(root, pyproject, edits, settings.translate);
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

function declare(root: string, pyproject: PyprojectText, edits: Edits, translates: boolean): Adoption {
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
  if (states('own-build', 'ownBuild')) {
    return { next: isSite(root, name ?? nameOfFolder(root), value) ? 'artifact' : 'package' };
  }
  if (states('sources', 'jupyterlab') || (!hasEntryPoint && states('artifacts'))) return { next: 'package' };
  const own = hasEntryPoint || translates ? [] : findOwnBuilds(root, name ?? nameOfFolder(root), value);
  if (own.length > 0) {
    const found = declareOwnBuilds(own, root, pyproject);
    return { found, next: isSite(root, name ?? nameOfFolder(root), value) ? 'artifact' : 'package' };
  }

  if (name === undefined) throw cannotDeclare(root);
  const translated = hasEntryPoint ? undefined : translate(root, name, pyproject, edits);
  if (translated) return translated;
  if (translates) {
    throw new WheelpackError('declaration', {
      file: root,
      message: 'There is no build here that could be translated, so nothing was changed.',
      hint: 'Leave out --translate.',
    });
  }
  const isStatic = dig(value, 'project', 'name') ?? dig(value, 'tool', 'poetry', 'name');
  if (!isStatic || textsAt(value, 'project', 'dynamic').includes('entry-points')) throw cannotDeclare(root);
  return startLibrary(root, name, pyproject, edits);
}

/** A project that is run where it lies, and never made into a wheel. */
function isSite(root: string, name: string, pyproject: unknown): boolean {
  const has = (file: string): boolean => namesIn(root).includes(file);
  if ([dig(pyproject, 'tool', 'uv', 'package'), dig(pyproject, 'tool', 'poetry', 'package-mode')].includes(false)) {
    return true;
  }
  if (dig(pyproject, 'build-system') !== undefined || has('setup.py')) return false;
  return has('manage.py') || dig(pyproject, 'project') === undefined || !findImportPackage(root, name);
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
