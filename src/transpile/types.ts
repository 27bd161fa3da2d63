// What TypeScript needs in order to follow module ids, in editors and for --typecheck.
import fs from 'node:fs';
import path from 'node:path';
import {
  DEFAULT_LOADERS,
  MEDIA_EXTENSIONS,
  isTypeDeclaration,
  isTypeScript,
  withoutExtension,
} from '../catalog/file-types.js';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import type { Npm } from '../npm/install.js';
import { provideTool } from '../npm/tools/tool-cache.js';
import { inBuild, scratchFolder } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { isFolder, namesIn, ownFilesBelow } from '../support/disk/files.js';
import { replaceFiles } from '../support/disk/write.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { runProgram } from '../support/processes/programs.js';
import { binOf, ownFile } from '../support/tools.js';
import { groupBy, unique } from '../support/values/collections.js';
import { formatJson } from '../support/values/json.js';
import { lastLines } from '../support/values/text.js';
import { tsconfigOf } from './tsconfig.js';

/** Lenient where a package says nothing, since the bundler is. */
const DEFAULTS = {
  target: 'esnext',
  module: 'preserve',
  moduleResolution: 'bundler',
  jsx: 'react-jsx',
  strict: false,
  allowJs: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

function pathsOf(catalog: Catalog, npm: Npm): Record<string, string[]> {
  const folders = groupBy(
    catalog.packages.toReversed().flatMap((one) => one.folders),
    (folder) => folder.importPath,
  );
  const renamed = catalog.files.filter(
    (file) => file.kind === 'module' && !file.generated && file.id !== withoutExtension(file.place),
  );
  return Object.fromEntries(
    [
      ...[...folders].flatMap(([importPath, group]) => [
        [importPath, group.map((folder) => path.join(folder.path, 'index'))],
        [`${importPath}/*`, group.map((folder) => path.join(folder.path, '*'))],
      ]),
      ...renamed.map((file) => [file.id, [file.path]]),
      ...catalog.packages.flatMap((one) => Object.entries(tsconfigOf(one)?.options.paths ?? {})),
      ['gulp-wheelpack/testing', [ownFile('runtime/testing/index.d.ts')]],
      ['*', npm.folders.flatMap((folder) => [path.join(folder, '@types', '*'), path.join(folder, '*')])],
    ].filter(([, targets]) => targets?.length),
  ) as Record<string, string[]>;
}

const HOT_CONTEXT =
  'interface ImportMeta { readonly hot?: { readonly data: any; accept(then?: (module: any) => void): void; accept(paths: string | readonly string[], then?: (module: any) => void): void; dispose(then: (data: any) => void): void; prune(then: (data: any) => void): void; invalidate(): void } }';

/** Declarations for resources, and for the test globals that no installed @types package describes. */
function ambientTypes(catalog: Catalog, npm: Npm): string {
  const typed = new Set(npm.folders.flatMap((folder) => namesIn(path.join(folder, '@types'))));
  const loaders = new Map([...DEFAULT_LOADERS, ...catalog.packages.flatMap((one) => [...one.loaders])]);
  const declare = (pattern: string, type?: string): string =>
    `declare module ${JSON.stringify(pattern)}${type ? ` { const value: ${type}; export default value; }` : ';'}`;
  const suites =
    typed.has('mocha') || typed.has('jasmine')
      ? []
      : ['describe', 'context', 'it', 'before', 'after', 'beforeEach', 'afterEach'];
  return [
    ...['css', 'scss', 'sass', 'less'].map((ending) => declare(`*.module.${ending}`, 'Record<string, string>')),
    ...[...loaders].map(([ending, chain]) =>
      declare(`*.${ending}`, ['text', 'asset', 'resource'].includes(chain) ? 'string' : undefined),
    ),
    ...['text!*', '*?raw', '*?url', '*?inline', ...MEDIA_EXTENSIONS.map((ending) => `*.${ending}`)].map((pattern) =>
      declare(pattern, 'string'),
    ),
    declare('*?worker', 'new (options?: { name?: string }) => Worker'),
    declare('*?sharedworker', 'new (options?: { name?: string }) => SharedWorker'),
    ...['json!*', 'style!*', '*.wasm', ...['chai', 'sinon'].filter((name) => !typed.has(name))].map((pattern) =>
      declare(pattern),
    ),
    // Vite's own declarations have it too, with a type of another name.
    ...(npm.folders.some((folder) => isFolder(path.join(folder, 'vite'))) ? [] : [HOT_CONTEXT]),
    'interface WheelpackBlock { (...args: (string | ((this: any, done: (error?: unknown) => void) => unknown))[]): void; only: this; skip: this }',
    ...suites.map((name) => `declare var ${name}: WheelpackBlock;`),
    ...['expect', 'assert', 'chai', 'sinon']
      .filter((name) => !(name === 'expect' && typed.has('jasmine')))
      .map((name) => `declare var ${name}: any;`),
    '',
  ].join('\n');
}

/** Writes the fragment that a project's tsconfig.json can extend. */
export function writeEditorConfig(catalog: Catalog, npm: Npm, settings: Settings): void {
  const typeRoots = [
    inBuild(settings, 'types'),
    ...npm.folders.map((folder) => path.join(folder, '@types')).filter(isFolder),
  ];
  const compilerOptions = { ...DEFAULTS, typeRoots, types: ['wheelpack'], paths: pathsOf(catalog, npm) };
  // Only our own install's @types are all wanted: a project's node_modules has those of its tools too.
  compilerOptions.types.push(
    ...unique([...npm.merged.dependencies.keys(), ...npm.merged.devDependencies.keys()])
      .filter((name) => name.startsWith('@types/'))
      .map((name) => name.slice('@types/'.length)),
  );
  replaceFiles([
    [inBuild(settings, 'tsconfig.paths.json'), formatJson({ compilerOptions })],
    [inBuild(settings, 'types', 'wheelpack', 'index.d.ts'), ambientTypes(catalog, npm)],
  ]);
}

/** Checks the named packages, each under its own tsconfig, following imports into the others. Gives the file count. */
export async function checkTypes(catalog: Catalog, npm: Npm, context: Context): Promise<number> {
  const { settings } = context;
  const tsc = binOf(await provideTool('typescript', '--typecheck', npm.folders, context), 'tsc');
  const problems: Problem[] = [];
  let checked = 0;
  for (const { package: owner } of catalog.named) {
    const files = catalog.files
      .filter((file) => file.package === owner.name && file.kind !== 'resource' && isTypeScript(file.place))
      .map((file) => file.path);
    if (files.length === 0) continue;
    checked += files.length;
    const own = tsconfigOf(owner);
    const {
      baseUrl: _base,
      paths: _paths,
      rootDir: _root,
      outDir: _out,
      types: _types,
      typeRoots: _roots,
      composite: _composite,
      incremental: _incremental,
      ...options
    } = own?.options ?? {};
    const folder = scratchFolder(settings);
    const compilerOptions = { ...options, noEmit: true, paths: { ...pathsOf(catalog, npm), ...own?.options.paths } };
    fs.writeFileSync(
      path.join(folder, 'tsconfig.json'),
      formatJson({
        extends: inBuild(settings, 'tsconfig.paths.json'),
        compilerOptions,
        files: [...files, ...catalog.packages.flatMap(declarationFiles)],
      }),
    );
    const { ok, output } = await runProgram(process.execPath, [tsc, '--project', folder, '--pretty', 'false'], {
      cwd: folder,
    });
    if (!ok) problems.push(...typeProblems(output, folder, catalog, owner));
  }
  if (problems.length > 0) throw new WheelpackError('compile', problems);
  if (checked > 0) return checked;
  throw new WheelpackError('compile', {
    package: catalog.named.map(({ package: owner }) => owner.name).join(', '),
    message: '--typecheck checked nothing: there is no TypeScript file among the modules and tests.',
    hint: 'Leave it out, or name a package that has some with --package. It checks neither JavaScript nor components.',
  });
}

function declarationFiles({ folders }: CatalogPackage): string[] {
  return folders.flatMap((folder) =>
    ownFilesBelow(folder.path)
      .filter(isTypeDeclaration)
      .map((name) => path.join(folder.path, name)),
  );
}

export function typeProblems(output: string, folder: string, catalog: Catalog, owner: CatalogPackage): Problem[] {
  const found = [...output.matchAll(/^(.+)\((\d+),(\d+)\): error (TS\d+): (.*(?:\n .*)*)/gm)].map(
    ([, name = '', line, column, code, message]) => {
      const file = path.resolve(folder, name);
      return {
        package: catalog.files.find((source) => source.path === file)?.package ?? owner.name,
        file,
        line: Number(line),
        column: Number(column),
        message: `${message} (${code})`,
      };
    },
  );
  return found.length > 0 ? found : [{ package: owner.name, message: `TypeScript failed:\n${lastLines(output, 10)}` }];
}
