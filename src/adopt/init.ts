import path from 'node:path';
import { manifestsIn } from '../catalog/native/find-declarations.js';
import { PyprojectText } from '../python/pyproject-edits.js';
import { isSourceTree, statedName } from '../python/source-tree.js';
import type { Context } from '../run/step-context.js';
import { displayPath, WheelpackError } from '../support/errors.js';
import { namesIn } from '../support/files.js';
import { dig, peekJson, textsAt } from '../support/json.js';
import { addBuildHook, describeBuildHook } from './build-hook.js';
import { carryOver } from './carry-over.js';
import { addIgnoreLines, entryPointTable } from './declare.js';
import { Edits } from './edits.js';
import { findOldBuilds } from './old-build/find.js';
import { guessBuild } from './old-build/guess.js';
import { startLibrary } from './start-library.js';

const GULPFILE = `import gulp from 'gulp';
import { Wheelpack } from 'gulp-wheelpack';

gulp.registry(new Wheelpack());
`;

/** Sets a Python project up for wheelpack. It only adds, and gives the paths that it touched. */
export function init(context: Context, hookRequirement?: string): string[] {
  const { settings, log } = context;
  const root = settings.project[0] ?? settings.workingDir;
  const edits = new Edits();
  const file = path.join(root, 'pyproject.toml');
  const pyproject = new PyprojectText(edits.read(file) ?? '', file);
  const { value } = pyproject;
  const name = statedName(root);
  if (name === undefined) throw cannotDeclare(root);

  const declarations = [
    dig(value, 'tool', 'wheelpack'),
    ...manifestsIn(root).map((one) => dig(peekJson(one), 'wheelpack')),
  ];
  const hasEntryPoint = dig(value, ...entryPointTable(value).split('.')) !== undefined;
  const isDeclared = declarations.some(
    (one) => dig(one, 'sources') ?? (hasEntryPoint ? undefined : dig(one, 'artifacts')),
  );
  const builds = isDeclared || hasEntryPoint ? undefined : findOldBuilds(root);
  const build = builds && (builds.find(({ outputs }) => outputs.length > 0) ?? guessBuild(root, name, builds));

  const notes: string[] = [];
  if (build) {
    const others = builds.filter((other) => other !== build && other.outputs.length > 0);
    if (build.origins.size > 0) log.print(`Found a build in ${[...build.origins].map(displayPath).join(', ')}.`);
    notes.push(
      ...carryOver(build, root, pyproject, edits),
      ...others.map(({ folder }) => `the second build in ${displayPath(folder)}`),
    );
  } else if (!isDeclared) {
    const isStatic = dig(value, 'project', 'name') ?? dig(value, 'tool', 'poetry', 'name');
    if (!isStatic || textsAt(value, 'project', 'dynamic').includes('entry-points')) throw cannotDeclare(root);
    notes.push(...startLibrary(root, name, pyproject, edits));
  }
  if (hookRequirement !== undefined) addBuildHook(pyproject, hookRequirement);
  addIgnoreLines(edits, root);
  if (pyproject.text !== '') edits.change(file, pyproject.text);
  if (settings.withGulpfile && !namesIn(root).some((one) => /^gulpfile\./i.test(one))) {
    edits.create(path.join(root, 'gulpfile.mjs'), GULPFILE);
  }

  const touched = edits.apply(context);
  if (notes.length > 0) log.print(['Not carried over:', ...notes.map((note) => `  - ${note}`)].join('\n'));
  for (const line of describeBuildHook(pyproject.value)) log.print(line);
  if (!settings.dryRun) log.print(`Next: wheelpack ${(build ?? isDeclared) ? 'package' : 'test'}`);
  return touched;
}

function cannotDeclare(root: string): WheelpackError {
  return new WheelpackError('declaration', {
    file: root,
    message: "init needs a pyproject.toml that states the project's name, and whose entry points are not dynamic.",
    hint: isSourceTree(root)
      ? 'In setup.py, add "wheelpack": ["my.package = my.package"] to entry_points, and run pip install -e . For a calmjs package, use "wheelpack migrate".'
      : 'Create one with a [project] table, for example with "uv init --lib".',
  });
}
