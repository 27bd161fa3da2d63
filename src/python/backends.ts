// What each build backend must be told before it ships files that are not Python.
import { textAt } from '../support/json.js';
import { tomlString } from './pyproject.js';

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
  readonly withoutNodeModules?: readonly ListSetting[];
  /** A line for a file of the sdist, which makes a wheel built from that sdist take in a folder. */
  inSdist?(folder: string): { file: string; line: string };
}

const fromRoot = ({ folder, patterns }: DataFiles): string[] =>
  patterns.map((pattern) => tomlString(`${folder}/${pattern}`));

const BACKENDS: readonly Backend[] = [
  {
    name: 'setuptools',
    omits: 'all',
    include: ({ module, patterns }) => ({
      table: 'tool.setuptools.package-data',
      key: tomlString(module),
      items: patterns.map(tomlString),
    }),
    withoutNodeModules: [{ table: 'tool.setuptools.exclude-package-data', key: '"*"', items: ['"*node_modules/*"'] }],
    inSdist: (folder) => ({ file: 'MANIFEST.in', line: `graft ${folder.replace(/\s/g, '?')}` }),
  },
  {
    name: 'hatchling',
    omits: 'ignored',
    include: (files) => ({ table: 'tool.hatch.build', key: 'artifacts', items: fromRoot(files) }),
    withoutNodeModules: [{ table: 'tool.hatch.build', key: 'exclude', items: ['"node_modules"'] }],
    inSdist: (folder) => ({ file: '.gitignore', line: `!/${folder}/**` }),
  },
  {
    name: 'poetry',
    withoutNodeModules: [{ table: 'tool.poetry', key: 'exclude', items: ['"**/node_modules/**/*"'] }],
    omits: 'ignored',
    include: (files) => ({
      table: 'tool.poetry',
      key: 'include',
      items: fromRoot(files).map((path) => `{ path = ${path}, format = ["sdist", "wheel"] }`),
    }),
  },
  {
    name: 'pdm',
    withoutNodeModules: [{ table: 'tool.pdm.build', key: 'excludes', items: ['"**/node_modules"'] }],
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
    withoutNodeModules: [{ table: 'tool.uv.build-backend', key: 'source-exclude', items: ['"node_modules"'] }],
  },
];

/** With no `build-backend`, setuptools is the standard's default. */
export function backendOf(pyproject: unknown): Backend {
  const name = textAt(pyproject, 'build-system', 'build-backend') ?? 'setuptools';
  return BACKENDS.find((backend) => name.startsWith(backend.name)) ?? { name, omits: 'none' };
}
