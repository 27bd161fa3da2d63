// The code of a project's own that its build backend runs.
import path from 'node:path';
import { isFile } from '../../support/disk/files.js';
import { dig, entriesAt, textAt, textsAt } from '../../support/values/json.js';
import { backendOf } from './backends.js';

const HATCH_TABLES = [['hooks'], ['targets', 'wheel', 'hooks'], ['targets', 'sdist', 'hooks']];

/** Each with the name of its table. */
export function hatchHooksOf(pyproject: unknown): { name: string; table: string; settings: unknown }[] {
  return HATCH_TABLES.flatMap((keys) =>
    entriesAt(pyproject, 'tool', 'hatch', 'build', ...keys).map(([name, settings]) => ({
      name,
      table: `[tool.hatch.build.${keys.join('.')}.${name}]`,
      settings,
    })),
  );
}

/** The settings of hatch-jupyter-builder, if all that it does is to run an npm script. */
export function jupyterHookOf(pyproject: unknown): unknown {
  const { settings } = hatchHooksOf(pyproject).find(({ name }) => name === 'jupyter-builder') ?? {};
  return /(^|\.)npm_builder$/.test(textAt(settings, 'build-function') ?? '') ? settings : undefined;
}

export function hookFilesOf(root: string, pyproject: unknown): string[] {
  const module = (backendOf(pyproject).name.split(':')[0] ?? '').replaceAll('.', '/');
  const inTree = textsAt(pyproject, 'build-system', 'backend-path').flatMap((folder) =>
    [`${module}.py`, `${module}/__init__.py`].map((name) => path.join(folder, name)),
  );
  const ofHatch = hatchHooksOf(pyproject).filter(({ name }) => name === 'custom');
  const ofPoetry = dig(pyproject, 'tool', 'poetry', 'build');
  const ofCommands = entriesAt(pyproject, 'tool', 'setuptools', 'cmdclass').flatMap(([, name]) =>
    ['.', 'src'].map((folder) =>
      path.join(
        folder,
        `${String(name)
          .replace(/[.:]\w+$/, '')
          .replaceAll('.', '/')}.py`,
      ),
    ),
  );
  return [
    ...inTree,
    ...new Set(ofCommands),
    ...ofHatch.map(({ settings }) => textAt(settings, 'path') ?? 'hatch_build.py'),
    textAt(ofPoetry) ?? textAt(ofPoetry, 'script') ?? [],
    textAt(pyproject, 'tool', 'pdm', 'build', 'custom-hook') ?? 'pdm_build.py',
    ...(['hatchling', 'flit', 'poetry', 'pdm'].includes(backendOf(pyproject).name) ? [] : ['setup.py']),
  ]
    .flat()
    .map((name) => path.join(root, name))
    .filter(isFile);
}
