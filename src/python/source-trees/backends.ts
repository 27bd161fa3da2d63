// What each build backend must be told before it ships files that are not Python.
import path from 'node:path';
import { isFile, isFolder } from '../../support/disk/files.js';
import { dig, textAt } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';
import { topPackagesIn } from './layout.js';
import { parsePyproject, tomlString } from './pyproject.js';

/** Items that a list in pyproject.toml must have. They are TOML already. */
export interface ListSetting {
  readonly table: string;
  readonly key: string;
  readonly items: readonly string[];
}

export interface DataFiles {
  /** The dotted name of the Python package that they are in. */
  readonly module: string;
  /** Its folder, from the root of the project. */
  readonly folder: string;
  /** Patterns, from that folder. */
  readonly patterns: readonly string[];
}

export interface Backend {
  readonly name: string;
  /** What it leaves out unless told: all such files, those that git ignores, or none. */
  readonly omits: 'all' | 'ignored' | 'none';
  include?(files: DataFiles): ListSetting;
  withoutNodeModules?(pyproject: unknown, root: string): ListSetting[];
  /** A line for a file of the sdist, which makes a wheel built from that sdist take in a folder. */
  inSdist?(folder: string): { file: string; line: string };
}

const fromRoot = ({ folder, patterns }: DataFiles): string[] =>
  patterns.map((pattern) => tomlString(`${folder}/${pattern}`));

/** setuptools takes every folder for a package, unless it is told which. Saying anything ends its guess at the layout. */
function discoveryWithoutNodeModules(pyproject: unknown, root: string): ListSetting[] {
  const table = 'tool.setuptools.packages.find';
  const told = (key: string): unknown => dig(pyproject, 'tool', 'setuptools', key);
  const exclude = { table, key: 'exclude', items: ['"*node_modules*"'] };
  if (dig(told('packages'), 'find')) return [exclude];
  if (
    told('packages') ||
    told('py-modules') ||
    ['setup.py', 'setup.cfg'].some((name) => isFile(path.join(root, name)))
  ) {
    return [];
  }
  const where = textAt(told('package-dir'), '') ?? (isFolder(path.join(root, 'src')) ? 'src' : undefined);
  const tops = topPackagesIn(root).flatMap(({ importPath }) => [importPath, `${importPath}.*`]);
  return [
    where === undefined
      ? { table, key: 'include', items: tops.map(tomlString) }
      : { table, key: 'where', items: [tomlString(where)] },
    exclude,
  ];
}

const BACKENDS: readonly Backend[] = [
  {
    name: 'setuptools',
    omits: 'all',
    include: ({ module, patterns }) => ({
      table: 'tool.setuptools.package-data',
      key: tomlString(module),
      items: patterns.map(tomlString),
    }),
    withoutNodeModules: (pyproject, root) => [
      { table: 'tool.setuptools.exclude-package-data', key: '"*"', items: ['"*node_modules/*"'] },
      ...discoveryWithoutNodeModules(pyproject, root),
    ],
    inSdist: (folder) => ({ file: 'MANIFEST.in', line: `graft ${folder.replace(/\s/g, '?')}` }),
  },
  {
    name: 'hatchling',
    omits: 'ignored',
    include: (files) => ({ table: 'tool.hatch.build', key: 'artifacts', items: fromRoot(files) }),
    withoutNodeModules: () => [{ table: 'tool.hatch.build', key: 'exclude', items: ['"node_modules"'] }],
    inSdist: (folder) => ({ file: '.gitignore', line: `!/${folder}/**` }),
  },
  {
    name: 'poetry',
    withoutNodeModules: () => [{ table: 'tool.poetry', key: 'exclude', items: ['"**/node_modules/**/*"'] }],
    omits: 'ignored',
    include: (files) => ({
      table: 'tool.poetry',
      key: 'include',
      items: fromRoot(files).map((pattern) => `{ path = ${pattern}, format = ["sdist", "wheel"] }`),
    }),
  },
  {
    name: 'pdm',
    withoutNodeModules: () => [{ table: 'tool.pdm.build', key: 'excludes', items: ['"**/node_modules"'] }],
    omits: 'none',
    include: ({ folder }) => ({ table: 'tool.pdm.build', key: 'includes', items: [tomlString(folder)] }),
  },
  {
    name: 'flit',
    omits: 'none',
    include: (files) => ({ table: 'tool.flit.sdist', key: 'include', items: fromRoot(files) }),
  },
  {
    name: 'uv_build',
    omits: 'none',
    withoutNodeModules: () => [{ table: 'tool.uv.build-backend', key: 'source-exclude', items: ['"node_modules"'] }],
  },
];

/** hatchling's `build` table, which a hatch.toml overrides. */
export function hatchSettings(pyproject: unknown, root: string): unknown {
  const file = path.join(root, 'hatch.toml');
  return dig(parsePyproject(readText(file) ?? '', file).value, 'build') ?? dig(pyproject, 'tool', 'hatch', 'build');
}

export const OUR_BACKEND = 'wheelpack.backend';

export function hasBuildHook(pyproject: unknown): boolean {
  return textAt(pyproject, 'build-system', 'build-backend') === OUR_BACKEND;
}

/** The one that makes the archives, which ours only wraps. With none named, setuptools is the standard's default. */
export function backendOf(pyproject: unknown): Backend {
  const keys = hasBuildHook(pyproject) ? ['tool', 'wheelpack', 'backend'] : ['build-system', 'build-backend'];
  const name = textAt(pyproject, ...keys) ?? 'setuptools';
  return BACKENDS.find((backend) => name.startsWith(backend.name)) ?? { name, omits: 'none' };
}
