import path from 'node:path';
import { DEFAULT_LOADERS, SCRIPT_EXTENSIONS } from '../catalog/file-types.js';
import { NATIVE_GROUP } from '../catalog/native/modules.js';
import type { PackageFolder } from '../python/distribution.js';
import { backendOf } from '../python/source-trees/backends.js';
import { tomlString } from '../python/source-trees/pyproject.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { isFolder, namesIn, relativePosix } from '../support/disk/files.js';
import { MANIFEST_ENDING } from '../support/disk/own-output.js';
import { unique } from '../support/values/collections.js';
import { dig, entriesAt } from '../support/values/json.js';
import { withParagraph } from '../support/values/text.js';
import type { Edits } from './edits.js';
import type { NextStep } from './next-step.js';

/** What became of declaring a project, for the user. */
export interface Adoption {
  readonly found?: readonly string[];
  /** What the user must see to. */
  readonly left?: readonly string[];
  readonly notes?: readonly string[];
  /** A step of ours, or commands to run in order. */
  readonly next?: NextStep | readonly string[];
}

/** The faster engine. The default stays webpack, since the engine decides the bytes of what is declared already. */
export const NEW_BUNDLER = 'rspack';

/** Poetry's own table, in a project that has no [project] yet. */
export function entryPointTable(pyproject: unknown): string {
  return dig(pyproject, 'project') === undefined && dig(pyproject, 'tool', 'poetry')
    ? `tool.poetry.plugins.${NATIVE_GROUP}`
    : `project.entry-points.${NATIVE_GROUP}`;
}

/** Adds the entry point for a folder, and what the backend needs in order to ship its files and our output. */
export function declareFolder(
  pyproject: PyprojectText,
  root: string,
  folder: PackageFolder,
  outDir: string | undefined,
  moreExtensions: readonly string[] = [],
): void {
  const module = folder.importPath.replaceAll('/', '.');
  const table = entryPointTable(pyproject.value);
  if (!entriesAt(pyproject.value, ...table.split('.')).some(([, target]) => target === module)) {
    pyproject.addKey(table, tomlString(module), tomlString(module));
  }

  const extensions = unique([
    ...SCRIPT_EXTENSIONS.map((ending) => ending.slice(1)),
    ...DEFAULT_LOADERS.keys(),
    ...moreExtensions,
  ]);
  const sources = extensions.map((ending) => `**/*.${ending}`);
  shipFiles(pyproject, root, folder, sources, outDir);
}

/** Adds what the backend needs in order to ship the files that match `data` in a folder, and our output. */
export function shipFiles(
  pyproject: PyprojectText,
  root: string,
  folder: PackageFolder,
  data: readonly string[],
  outDir: string | undefined,
): void {
  const module = folder.importPath.replaceAll('/', '.');
  const backend = backendOf(pyproject.value);
  const output = outDir === undefined ? [] : [`${outDir}/**/*`];
  const patterns = { all: [...data, ...output], ignored: output, none: [] }[backend.omits];
  if (backend.include && patterns.length > 0) {
    pyproject.addToList(backend.include({ module, folder: relativePosix(root, folder.path), patterns }));
  }
  // ** reaches into node_modules too.
  const exclusions = backend.omits === 'all' ? backend.withoutNodeModules?.(pyproject.value, root) : [];
  for (const setting of exclusions ?? []) {
    // The backend looked at the disk, where a package that is about to be made in src/ is not yet.
    const isBlind = setting.key === 'include' && !isFolder(folder.path);
    pyproject.addToList(isBlind ? { ...setting, key: 'where', items: ['"src"'] } : setting);
  }
}

export function addIgnoreLines(edits: Edits, root: string, outFolder?: string): void {
  const file = path.join(root, '.gitignore');
  const text = edits.read(file) ?? '';
  const bare = (line: string): string => line.trim().replace(/^\/|\/$/g, '');
  const present = text.split('\n').map(bare);
  const lines = [
    '.wheelpack/',
    'node_modules/',
    // A folder of that name may be the project's own, which some backends would then leave out.
    ...['dist', 'coverage'].flatMap((name) => (isOwnFolder(path.join(root, name)) ? [] : `/${name}/`)),
    ...(outFolder ? [`/${relativePosix(root, outFolder)}/`] : []),
  ].filter((line) => !present.includes(bare(line)));
  if (lines.length > 0) {
    edits.change(file, withParagraph(text, ['# wheelpack', ...lines].join('\n')));
  }
}

function isOwnFolder(folder: string): boolean {
  const names = namesIn(folder);
  const isOurs = names.some((name) => name.endsWith(MANIFEST_ENDING) || name === 'lcov.info');
  return !isOurs && names.some((name) => !/^\.|\.(whl|tar\.gz)$/.test(name));
}
