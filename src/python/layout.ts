import path from 'node:path';
import { isFolder } from '../support/files.js';
import { entriesAt, listAt, textAt, textsAt } from '../support/json.js';
import type { PackageFolder } from './distribution.js';
import { readPyproject } from './pyproject.js';

const USUAL_ROOTS = ['src', '.', 'lib', 'python'];

/** Where a source tree keeps the package at `importPath`, by its backend's settings or else by custom. */
export function locateInTree(
  root: string,
  importPath: string,
  pyproject = readPyproject(root)?.value,
): PackageFolder[] {
  const tool = (...keys: string[]): string[] =>
    [textAt(pyproject, 'tool', ...keys) ?? [], textsAt(pyproject, 'tool', ...keys)].flat();
  const hatch = [['hatch', 'build', 'targets', 'wheel'], ['hatch', 'build']]; // prettier-ignore
  const renamed = [
    ...entriesAt(pyproject, 'tool', 'setuptools', 'package-dir').map(([name, folder]) => [
      name.replaceAll('.', '/'),
      folder,
    ]),
    ...hatch.flatMap((table) =>
      entriesAt(pyproject, 'tool', ...table, 'sources').map(([folder, name]) => [name, folder]),
    ),
  ]
    .map(([name, folder]) => ({ importPath: String(name), path: path.resolve(root, String(folder)) }))
    .sort((a, b) => b.importPath.length - a.importPath.length);
  const roots = [
    ...tool('setuptools', 'packages', 'find', 'where'),
    ...hatch.flatMap((table) => [
      ...tool(...table, 'packages').map((folder) => path.dirname(folder)),
      ...tool(...table, 'sources'),
    ]),
    ...tool('pdm', 'build', 'package-dir'),
    ...listAt(pyproject, 'tool', 'poetry', 'packages').flatMap((entry) => textAt(entry, 'from') ?? []),
    ...tool('maturin', 'python-source'),
    ...tool('uv', 'build-backend', 'module-root'),
    ...USUAL_ROOTS,
  ];
  const folder = [
    ...renamed
      .filter((entry) => entry.importPath === '' || `${importPath}/`.startsWith(`${entry.importPath}/`))
      .map((entry) => path.join(entry.path, importPath.slice(entry.importPath.length))),
    ...roots.map((folder) => path.resolve(root, folder, importPath)),
  ].find(isFolder);
  return folder === undefined
    ? renamed.filter((entry) => entry.importPath.startsWith(`${importPath}/`) && isFolder(entry.path))
    : [{ path: folder, importPath }];
}
