// Vue makes run-time props of their types, and so reads the files that declare those, as they were written.
import fs from 'node:fs';
import path from 'node:path';
import type { FileSystem } from 'enhanced-resolve';
import { isFile } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { readText } from '../../support/values/text.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';

const enhanced = lazyLibrary<typeof import('enhanced-resolve')>('enhanced-resolve');

export interface TypeReader {
  registerTS?(load: () => object): void;
  invalidateTypeCache?(file: string): void;
}

let findTypes: (request: string, importer: string) => string | undefined = () => undefined;

/** All that Vue asks of TypeScript, which knows neither Python's ids nor where npm packages are installed. */
const RESOLUTION = {
  findConfigFile: (): undefined => undefined,
  resolveModuleName(request: string, importer: string): object {
    const resolvedFileName = findTypes(request, importer);
    return { resolvedModule: resolvedFileName && { resolvedFileName } };
  },
};

/** `compile` gets the value for Vue's `fs` option. */
export function readingTypes<T>(vue: TypeReader, loader: Loader, session: Session, compile: (files: object) => T): T {
  const read: string[] = [];
  findTypes = (request, importer) => resolveTypes(request, importer, loader, session);
  vue.registerTS?.(() => RESOLUTION);
  try {
    return compile({
      fileExists: (file: string) => probe(path.normalize(file), loader),
      readFile: (file: string) => (read.push(file), loader.addDependency(path.normalize(file)), readText(file)),
    });
  } finally {
    findTypes = () => undefined;
    // Else the next component would not know what it depends on, and an edit would go unseen.
    for (const file of read) vue.invalidateTypeCache?.(file);
  }
}

function resolveTypes(request: string, importer: string, loader: Loader, session: Session): string | undefined {
  const { resolver, inputs } = session;
  const finder = enhanced().ResolverFactory.createResolver({
    fileSystem: fs as unknown as FileSystem,
    useSyncFileSystemCalls: true,
    modules: ['node_modules', ...resolver.nodeModules],
    conditionNames: ['types', 'import'],
    mainFields: ['types', 'typings', 'main'],
    extensions: ['.ts', '.tsx', '.d.ts'],
    extensionAlias: { '.js': ['.ts', '.d.ts'], '.mjs': ['.mts', '.d.mts', '.d.ts'], '.cjs': ['.cts', '.d.cts'] },
    restrictions: [/\.([cm]?ts|tsx|vue)$/],
  });
  const noting = {
    fileDependencies: { add: (file: string) => isFile(file) && loader.addDependency(file) },
    missingDependencies: { add: (file: string) => loader.addMissingDependency(file) },
  };
  const find = (name: string): string | undefined => {
    let found: string | undefined;
    finder.resolve({}, path.dirname(importer), name, noting, (_error, file) => (found = file || undefined));
    return found;
  };

  const { packages } = inputs.catalog;
  const owner = packages.find(({ name }) => name === resolver.view.at(loader.resourcePath)?.source.package);
  const target = request.startsWith('.')
    ? undefined
    : resolver.resolve(request, path.dirname(loader.resourcePath), loader.resourcePath);
  const candidates = [
    ...(target?.kind === 'staged' ? [target.staged.source.path] : []),
    // A .d.ts file is no module, and so has no id.
    ...((owner && tsconfigOf(owner)?.match(request)) ?? []),
    ...packages
      .flatMap(({ folders }) => folders.filter(({ importPath }) => request.startsWith(`${importPath}/`)))
      .map((folder) => path.join(folder.path, request.slice(folder.importPath.length))),
    request,
    `@types/${request.replace(/^@(.*?)\//, '$1__')}`,
  ];
  return candidates.reduce<string | undefined>((found, name) => found ?? find(name), undefined);
}
