import path from 'node:path';
import { foldersUpTo, isFile, isFolder, isWithin, namesIn, relativePosix } from '../../support/disk/files.js';
import { entriesAt, listAt, textAt, textsAt } from '../../support/values/json.js';
import type { PackageFolder } from '../distribution.js';
import { importPathOf } from '../standards/names.js';
import { peekPyproject, readPyproject } from './pyproject.js';

const USUAL_ROOTS = ['src', '.', 'lib', 'python'];
const HATCH_TABLES = [['hatch', 'build', 'targets', 'wheel'], ['hatch', 'build']]; // prettier-ignore

/** Where a source tree keeps the package at `importPath`, by its backend's settings or else by custom. */
export function locateInTree(
  root: string,
  importPath: string,
  pyproject = readPyproject(root)?.value,
): PackageFolder[] {
  const { renamed, roots } = layoutOf(root, pyproject);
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

/** The folders that the backend gives other names, and those that hold top-level packages. */
function layoutOf(root: string, pyproject: unknown): { renamed: PackageFolder[]; roots: string[] } {
  const tool = (...keys: string[]): string[] =>
    [textAt(pyproject, 'tool', ...keys) ?? [], textsAt(pyproject, 'tool', ...keys)].flat();
  const renamed = [
    ...entriesAt(pyproject, 'tool', 'setuptools', 'package-dir').map(([name, folder]) => [
      name.replaceAll('.', '/'),
      folder,
    ]),
    ...HATCH_TABLES.flatMap((table) =>
      entriesAt(pyproject, 'tool', ...table, 'sources').map(([folder, name]) => [name, folder]),
    ),
  ]
    .map(([name, folder]) => ({ importPath: String(name), path: path.resolve(root, String(folder)) }))
    .sort((a, b) => b.importPath.length - a.importPath.length);
  const roots = [
    ...tool('setuptools', 'packages', 'find', 'where'),
    ...HATCH_TABLES.flatMap((table) => [
      ...tool(...table, 'packages').map((folder) => path.dirname(folder)),
      ...tool(...table, 'sources'),
    ]),
    ...tool('pdm', 'build', 'package-dir'),
    ...listAt(pyproject, 'tool', 'poetry', 'packages').flatMap((entry) => textAt(entry, 'from') ?? []),
    ...tool('maturin', 'python-source'),
    ...tool('uv', 'build-backend', 'module-root'),
    ...USUAL_ROOTS,
  ];
  return { renamed, roots };
}

/** The path by which Python knows a folder of a source tree. Undefined if the folder is in no package. */
export function importPathInTree(root: string, folder: string): string | undefined {
  const isPackage = (one: string): boolean => one !== root && isFile(path.join(one, '__init__.py'));
  const top = foldersUpTo(folder, root).findLast(isPackage);
  if (top === undefined) return undefined;
  const { renamed, roots } = layoutOf(root, readPyproject(root)?.value);
  const [start] = [...renamed, ...roots.map((one) => ({ path: path.resolve(root, one), importPath: '' }))]
    .filter((one) => isWithin(folder, one.path) && (one.importPath !== '' || !isWithin(one.path, top)))
    .sort((a, b) => b.path.length - a.path.length);
  return start && path.posix.join(start.importPath, relativePosix(start.path, folder));
}

/** The package that is named like the project, else the one around `near`, else the only one, or the one that ends its name. */
export function findImportPackage(root: string, name: string, near?: string): PackageFolder | undefined {
  const spellings = [name, name.replace(/[-.]/g, '_'), name.replaceAll('-', '.')]
    .map((one) => one.replaceAll('-', '_'))
    .flatMap((one) => [one, one.toLowerCase()]);
  const [named] = spellings
    .flatMap((one) => importPathOf(one) ?? [])
    .flatMap((importPath) => locateInTree(root, importPath));
  const around = foldersUpTo(near ?? root, root).findLast(
    (one) => one !== root && isFile(path.join(one, '__init__.py')),
  );
  const packages = topPackagesIn(root);
  return (
    named ??
    (around === undefined
      ? undefined
      : { path: around, importPath: importPathInTree(root, around) ?? path.basename(around) }) ??
    (packages.length === 1
      ? packages[0]
      : packages.find(({ importPath }) => spellings.some((one) => one.endsWith(`_${importPath}`))))
  );
}

export function topPackagesIn(root: string): PackageFolder[] {
  return ['src', '.'].flatMap((parent) =>
    namesIn(path.join(root, parent))
      .filter((entry) => !/^(tests?|docs?)$/.test(entry) && isFile(path.join(root, parent, entry, '__init__.py')))
      .map((entry) => ({ path: path.join(root, parent, entry), importPath: entry })),
  );
}

/** Those that `topPackagesIn` misses: in a namespace, in another folder than src/, or listed with no __init__.py. */
export function otherPackagesIn(root: string): PackageFolder[] {
  const pyproject = peekPyproject(root);
  const below = (parent: string, importPath: string, depth: number): PackageFolder[] =>
    namesIn(path.join(parent, importPath))
      .filter((entry) => /^(?!(tests?|docs?|node_modules)$)\w+$/.test(entry))
      .map((entry) => path.posix.join(importPath, entry))
      .flatMap((one) => {
        if (isFile(path.join(parent, one, '__init__.py'))) return { path: path.join(parent, one), importPath: one };
        return depth > 0 && isFolder(path.join(parent, one)) ? below(parent, one, depth - 1) : [];
      });
  const parents = layoutOf(root, pyproject).roots.map((one) => path.resolve(root, one));
  const listed = [
    ...HATCH_TABLES.flatMap((table) => textsAt(pyproject, 'tool', ...table, 'packages')).map((one) =>
      path.basename(one),
    ),
    ...listAt(pyproject, 'tool', 'poetry', 'packages').flatMap((entry) => textAt(entry, 'include') ?? []),
    ...textsAt(pyproject, 'tool', 'setuptools', 'packages').map((one) => one.replaceAll('.', '/')),
  ];
  return [
    ...listed.flatMap((importPath) => locateInTree(root, importPath, pyproject)),
    ...[...new Set(parents)]
      .filter((one) => one !== root && !isFile(path.join(one, '__init__.py')))
      .flatMap((parent) => below(parent, '', 2)),
  ];
}
