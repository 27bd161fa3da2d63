import path from 'node:path';
import { WheelpackError } from '../../support/errors.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { findFile, type Dialect } from './find-file.js';
import { readStylesheet, type Sheet } from './sheet.js';

/** As much of Less as we use. */
interface Less {
  FileManager: new () => object;
  render(text: string, options: object): Promise<{ css: string; map?: string; imports: string[] }>;
}
interface LessError {
  readonly message: string;
  readonly filename?: string;
  readonly line?: number;
  readonly column?: number;
  readonly extract?: readonly (string | undefined)[];
}

const LESS: Dialect = {
  fields: ['less', 'style'],
  accepts: /(?<!\.[cm]?js)$/,
  spellings: (name) => [`${name}.less`, name, `${name}/index.less`],
};

export async function compileLess(text: string, file: string, loader: Loader, session: Session): Promise<Sheet> {
  const less = await session.tool<Less>('less', 'Less');
  // Less does not say which files these functions read.
  const noting = (code: string): string => {
    if (/data-uri\(|image-(size|width|height)\(/.test(code)) loader.cacheable(false);
    return code;
  };
  // Less names the importer only by its folder.
  const importers = new Map([[path.dirname(file), file]]);
  const load = (name: string, folder: string): object => {
    const found = findFile(name, importers.get(path.resolve(folder)) ?? file, LESS, loader, session);
    if (found === undefined) return { error: { type: 'File', message: `Cannot find "${name}".` } };
    importers.set(path.dirname(found), found);
    return { filename: found, contents: noting(readStylesheet(found, session)) };
  };
  const isOurs = (name: string): boolean => !/^([a-z]+:)?\/\//i.test(name);
  const files = Object.assign(new less.FileManager(), {
    supports: (name: string, _folder: string, { ext }: { ext?: string }) => isOurs(name) && ext !== '.js',
    // `data-uri()` and `image-size()` read bytes, which Less does well by itself.
    supportsSync: () => false,
    async loadFile(name: string, folder: string): Promise<object> {
      const loaded = load(name, folder);
      return 'error' in loaded ? Promise.reject(loaded.error as Error) : loaded;
    },
  });
  const install = (_less: Less, plugins: { addFileManager(manager: object): void }): void =>
    plugins.addFileManager(files);

  try {
    const { css, map, imports } = await less.render(noting(text), {
      filename: file,
      plugins: [{ install }],
      paths: [path.dirname(session.originalOf(file)), ...session.resolver.nodeModules],
      sourceMap: { outputSourceFiles: true, disableSourcemapAnnotation: true },
    });
    for (const imported of imports.filter((one) => path.isAbsolute(one))) loader.addDependency(imported);
    const parsed = map ? (JSON.parse(map) as SourceMap) : undefined;
    const sources = parsed?.sources.map((source) => path.resolve(path.dirname(file), source ?? '')) ?? [];
    return { css, map: parsed && { ...parsed, sources } };
  } catch (error) {
    const { message, filename, line, column, extract } = error as LessError;
    if (error instanceof WheelpackError || filename === undefined) throw error;
    throw new WheelpackError('compile', {
      file: filename,
      line,
      column: column === undefined ? undefined : column + 1,
      message: `${message}\n  ${extract?.[1]?.trim() ?? ''}`.trim(),
      hint: 'Correct it and run again.',
    });
  }
}
