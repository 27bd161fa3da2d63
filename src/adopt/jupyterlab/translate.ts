// `init --translate` for a project of JupyterLab extensions. Their package.json files stay as they are.
import path from 'node:path';
import { manifestsIn } from '../../catalog/native/find-declarations.js';
import { pinOf } from '../../jupyterlab/core.js';
import { customConfiguration } from '../../jupyterlab/custom-configuration.js';
import { readExtension, type Extension } from '../../jupyterlab/extension.js';
import { commandsIn, Scripts } from '../../own-build/scripts.js';
import { jupyterHookOf, hatchHooksOf } from '../../python/source-trees/hooks.js';
import { tomlString } from '../../python/source-trees/pyproject.js';
import type { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import type { Context } from '../../run/step-context.js';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { dig, entriesAt, isObject, peekJson, textAt, textsAt } from '../../support/values/json.js';
import type { Adoption } from '../declare.js';

/** The steps of a build script that we do too, or that write nothing. */
const KNOWN_STEP =
  /^(tsc|rimraf|rm|echo|eslint|prettier|stylelint|jupyter[ -](labextension|builder) build|build-labextension|(jlpm|yarn|npm|pnpm|run-[sp]|npm-run-all)(?! (exec|dlx)))( |$)/;
/** What only the old build needs. */
const OLD_TOOL = /^(hatch[-_]jupyter[-_]builder|jupyter[-_]builder|jupyterlab)\s*([<>!~=].*)?$/i;

/** Those that are built into the project. */
export function findExtensions(root: string): Extension[] {
  return manifestsIn(root).flatMap((file) => {
    const [declared, folder] = [dig(peekJson(file), 'jupyterlab'), path.dirname(file)];
    const outputDir = textAt(declared, 'outputDir');
    const isSource = outputDir !== undefined && dig(declared, '_build') === undefined;
    return isSource && isWithin(path.resolve(folder, outputDir), root) ? readExtension({ root, folder }) : [];
  });
}

export async function translateExtensions(
  extensions: readonly Extension[],
  root: string,
  pyproject: PyprojectText,
  context: Context,
): Promise<Adoption> {
  if (dig(pyproject.value, 'tool', 'wheelpack', 'jupyterlab') !== undefined) return { next: 'package' };
  for (const extension of extensions) customConfiguration(extension);
  const before = pyproject.text;
  const files = extensions.map(({ manifest }) => tomlString(relativePosix(root, manifest.file)));
  pyproject.removeTable('tool.wheelpack.own-build');
  pyproject.addKey('tool.wheelpack', 'jupyterlab', files.length > 1 ? `[${files.join(', ')}]` : files.join());
  const removed = removeOldHook(pyproject);

  const names = extensions.map(({ name }) => name).join(', ');
  const left = extensions.flatMap(otherSteps);
  const proof = context.settings.compare
    ? await (
        await import('./compare.js')
      ).compareBuilds(extensions, root, { before, after: pyproject.text, left }, context)
    : 'The old build was not run, so nothing proves that ours gives the same.';
  return { found: [`Found the JupyterLab extension ${names}. ${proof}`], left, notes: removed, next: 'package' };
}

function otherSteps({ manifest }: Extension): string[] {
  const scripts = new Scripts(manifest.value);
  const first = ['build:prod', 'build'].filter((name) => scripts.lines.has(name)).slice(0, 1);
  return scripts.reachedFrom(first).flatMap((name) =>
    commandsIn(scripts.lines.get(name) ?? '')
      .map((words) => words.join(' '))
      .filter((command) => !KNOWN_STEP.test(command) && !name.startsWith('clean'))
      .map(
        (command) =>
          `"${command}" of the script ${name}; if the extension needs what it writes, declare it as an own-build`,
      ),
  );
}

/** Gives what the user should know. */
function removeOldHook(pyproject: PyprojectText): string[] {
  const hook = hatchHooksOf(pyproject.value).find(({ name }) => name === 'jupyter-builder');
  if (!hook || jupyterHookOf(pyproject.value) === undefined) return [];
  const table = hook.table.slice(1, -1);
  const inner = entriesAt(hook.settings).filter(
    ([key, value]) => isObject(value) && pyproject.text.includes(`[${table}.${key}]`),
  );
  for (const [key] of inner) pyproject.removeTable(`${table}.${key}`);
  pyproject.removeTable(table);

  const requires = textsAt(pyproject.value, 'build-system', 'requires');
  const old = requires.filter((one) => OLD_TOOL.test(one) && !pinOf(one));
  if (old.length > 0) {
    pyproject.removeList('build-system', 'requires');
    const items = requires.filter((one) => !old.includes(one)).map(tomlString);
    pyproject.addToList({ table: 'build-system', key: 'requires', items });
  }
  return [`Took out ${hook.table}${old.length > 0 ? `, and the build's need of ${old.join(', ')}` : ''}.`];
}
