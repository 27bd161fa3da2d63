// Python packages, stated inline as maps of paths to contents.
import { within, type Files } from './workspace.js';

export const BACKENDS = {
  setuptools: ['setuptools', 'setuptools.build_meta'],
  hatchling: ['hatchling', 'hatchling.build'],
  flit: ['flit_core', 'flit_core.buildapi'],
  pdm: ['pdm-backend', 'pdm.backend'],
  poetry: ['poetry-core', 'poetry.core.masonry.api'],
};

interface ProjectOptions {
  requires?: string[];
  backend?: keyof typeof BACKENDS;
  /** Where its packages lie: `src`, or `.` for a flat layout. */
  layout?: string;
  toml?: string;
  declared?: boolean;
}

/** A source tree with the wheelpack entry point. `files` lie in its package folder. */
export function project(
  name: string,
  files: Files,
  { requires = [], backend = 'setuptools', layout = 'src', toml = '', declared = true }: ProjectOptions = {},
) {
  const [tool, entry] = BACKENDS[backend];
  const pyproject = `[build-system]
requires = ["${tool}"]
build-backend = "${entry}"

[project]
name = "${name}"
version = "1.0"
description = "A package for a test"
dependencies = ${JSON.stringify(requires)}
${declared ? `\n[project.entry-points.wheelpack]\n"${name}" = "${name}"\n` : ''}${toml}`;
  return {
    'pyproject.toml': pyproject,
    ...within(`${layout}/${name.replaceAll('.', '/')}`, { '__init__.py': '', ...files }),
  };
}

export const SETUPTOOLS_DATA =
  '\n[tool.setuptools.package-data]\n"*" = ["**/*.js", "**/*.ts", "**/*.json", "**/*.css"]\n';

interface WheelOptions {
  version?: string;
  requires?: string[];
  extras?: string[];
  entryPoints?: string;
  /** More files in its .dist-info. */
  metadata?: Files;
  folder?: string;
}

/** What installing a wheel leaves in site-packages. `files` lie in its package folder. */
export function wheel(name: string, files: Files = {}, options: WheelOptions = {}) {
  const {
    version = '1.0',
    requires = [],
    extras = [],
    metadata = {},
    folder = `${name.replaceAll('.', '_')}-${version}.dist-info`,
  } = options;
  const headers = [
    'Metadata-Version: 2.1',
    `Name: ${name}`,
    `Version: ${version}`,
    ...extras.map((extra) => `Provides-Extra: ${extra}`),
    ...requires.map((one) => `Requires-Dist: ${one}`),
  ];
  const all = {
    ...within(name.replaceAll('.', '/'), files),
    ...within(folder, {
      METADATA: `${headers.join('\n')}\n`,
      'entry_points.txt': options.entryPoints ?? `[wheelpack]\n${name} = ${name}\n`,
      ...metadata,
    }),
  };
  return {
    ...all,
    [`${folder}/RECORD`]: Object.keys(all)
      .map((file) => `${/[",\n]/.test(file) ? `"${file.replaceAll('"', '""')}"` : file},,\n`)
      .join(''),
  };
}

/** The same for a package written for calmjs, with its modules and, if it has any, its tests registered. */
export function calmjsWheel(name: string, files: Files, options: WheelOptions = {}) {
  const has = (pattern: RegExp) => Object.keys(files).some((file) => pattern.test(file));
  const groups = [
    has(/^[^/]*$/) && `[calmjs.module]\n${name} = ${name}`,
    has(/^tests\//) && `[calmjs.module.tests]\n${name}.tests = ${name}.tests`,
    options.entryPoints,
  ];
  return wheel(name, files, { ...options, entryPoints: `${groups.filter(Boolean).join('\n')}\n` });
}

export const PASSING_TEST = "it('passes', () => expect(1).to.equal(1));";

/** Bytes that no text decoding leaves alone, the same on every call. */
export function binary(size: number, seed = 1) {
  return Buffer.from(
    Array.from({ length: size }, (_unused, index) => (index * index * 31 + index * 7 + seed * 101) % 256),
  );
}

/** A source tree with no entry point. `toml` is its [tool.wheelpack], and `files` lie at its top. */
export function application(toml: string, files: Files, options: ProjectOptions = {}) {
  const settings = { backend: 'hatchling', declared: false, ...options } as const;
  return { ...project('shop', {}, { ...settings, toml: `\n[tool.wheelpack]\n${toml}\n` }), ...files };
}

/** A WebAssembly module that exports `add(a, b)`. */
export const WASM = Buffer.from(
  '0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
  'hex',
);
