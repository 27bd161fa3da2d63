// The flags that a project declares, as the lowest layer of a run's settings.
import { locateInTree } from '../../python/source-trees/layout.js';
import { peekPyproject } from '../../python/source-trees/pyproject.js';
import { isSourceTree, statedName } from '../../python/source-trees/source-tree.js';
import { importPathOf, normalizeName, NAME } from '../../python/standards/names.js';
import { flagOf, type OptionName, type Options, type Settings } from '../../run/options.js';
import { resolveSettings } from '../../run/settings.js';
import { realPath } from '../../support/disk/files.js';
import { Reads } from '../../support/disk/reads.js';
import { displayPath, Problems, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { entriesAt, textsAt } from '../../support/values/json.js';
import type { NamedPackage } from '../model.js';
import { optionsIn } from './declaration.js';
import { findDeclarations } from './find-declarations.js';
import { ARTIFACT_OPTIONS } from './schema.js';

const nameIn = (requirement: string): string => normalizeName(NAME.exec(requirement)?.[0] ?? '');

/** Like `resolveSettings`, over what the projects being built declare. */
export function settingsWithProject(...layers: readonly Options[]): Settings {
  const given: Options = Object.fromEntries(layers.flatMap(Object.entries).filter(([, value]) => value !== undefined));
  // Alone, the flags may be a mix that only the declaration makes whole.
  const where = resolveSettings({ workingDir: given.workingDir, project: given.project, packages: given.packages });
  const declared = treesBeingBuilt(where).map(declaredOptions);
  return { ...resolveSettings(...declared, ...layers), given: new Set(Object.keys(given)) };
}

/** The source trees that are named, and that no other of them depends on. */
function treesBeingBuilt({ project, packages, workingDir }: Settings): string[] {
  const trees = (project.length > 0 ? project : [workingDir]).filter(isSourceTree);
  if (packages.length === 0 && trees.length === 1) return trees;
  const nameOf = (root: string): string => nameIn(statedName(root) ?? '');
  const named = trees.filter((root) => packages.length === 0 || packages.map(nameIn).includes(nameOf(root)));
  const required = named.flatMap((root) => textsAt(peekPyproject(root), 'project', 'dependencies').map(nameIn));
  return named.filter((root) => !required.includes(nameOf(root)));
}

/** A fault in the declaration is left for the scan to report, which `watch` survives and `clean` does without. */
function declaredOptions(root: string): Options {
  const pyproject = peekPyproject(root);
  const problems = new Problems();
  try {
    const folders = [
      ...entriesAt(pyproject, 'project', 'entry-points', 'wheelpack'),
      ...entriesAt(pyproject, 'tool', 'poetry', 'plugins', 'wheelpack'),
    ]
      .flatMap(([, module]) => (typeof module === 'string' && importPathOf(module)) || [])
      .flatMap((importPath) => locateInTree(root, importPath));
    const { files } = findDeclarations({ root, folders, reads: new Reads(), problems });
    return Object.assign({}, ...files.map(optionsIn)) as Options;
  } catch (error) {
    if (error instanceof WheelpackError) return {};
    throw error;
  }
}

/** Settings are fixed before a scan finds an editable install, so those of its tree come too late. */
export function unappliedOptions(named: readonly NamedPackage[], settings: Settings): Problem[] {
  const trees = [settings.workingDir, ...settings.project].map(realPath);
  return named.flatMap(({ package: { name, node, project } }) => {
    const root = node.distribution.sourceRoot;
    const lost = Object.keys(project?.options ?? {}).filter(
      (option) => !settings.given.has(option) && !ARTIFACT_OPTIONS.some((own) => own === option),
    );
    if (root === undefined || trees.includes(realPath(root)) || lost.length === 0) return [];
    const flags = lost.map((option) => flagOf(option as OptionName).replace(/^--(no-)?/, '')).join(', ');
    return {
      package: name,
      message: `It declares ${flags}, which holds only where it is built as a source tree.`,
      hint: `Add --project ${displayPath(root)}, or run in that folder.`,
    };
  });
}
