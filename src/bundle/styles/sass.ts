import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Exception, Importer, Syntax } from 'sass';
import { WheelpackError } from '../../support/messages/errors.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { findFile, type Dialect } from './find-file.js';
import { readStylesheet, type Sheet } from './sheet.js';

/** A scheme of our own, or Sass would read relative imports from disk itself and skip our decoding. */
const SCHEME = 'wheelpack:';
const urlOf = (file: string): URL => new URL(pathToFileURL(file).href.replace('file://', SCHEME));
const fileOf = (url: URL | string): string => fileURLToPath(String(url).replace(SCHEME, 'file://'));

function syntaxOf(file: string): Syntax {
  return file.endsWith('.sass') ? 'indented' : file.endsWith('.css') ? 'css' : 'scss';
}

export async function compileSass(
  text: string,
  file: string,
  syntax: Syntax,
  loader: Loader,
  session: Session,
): Promise<Sheet> {
  const sass = await session.tool<typeof import('sass')>('sass', 'Sass');
  try {
    const { css, sourceMap } = sass.compileString(text, {
      url: urlOf(file),
      syntax,
      importers: [importerFor(file, loader, session)],
      charset: false,
      sourceMap: true,
      sourceMapIncludeSources: true,
      logger: sass.Logger.silent,
    });
    const sources = sourceMap?.sources.map((url) => (url.startsWith(SCHEME) ? fileOf(url) : file));
    return { css, map: sourceMap && ({ ...sourceMap, version: 3, sources } as SourceMap) };
  } catch (error) {
    const { span, sassMessage } = error as Partial<Exception>;
    if (!span) throw error;
    throw new WheelpackError('compile', {
      file: span.url ? fileOf(span.url) : file,
      line: span.start.line + 1,
      column: span.start.column + 1,
      message: `${sassMessage}\n  ${span.context?.trim() ?? ''}`,
      hint: 'Correct it and run again.',
    });
  }
}

function importerFor(entry: string, loader: Loader, session: Session): Importer<'sync'> {
  return {
    canonicalize(url, { containingUrl, fromImport }) {
      const dialect = dialectOf(fromImport);
      // Sass first tries a name as one beside its importer. We wait to be asked again, with the name as written.
      if (url.startsWith(SCHEME)) return null;
      const importer = containingUrl ? fileOf(containingUrl) : entry;
      const file = findFile(decodeURIComponent(url), importer, dialect, loader, session);
      return file === undefined ? null : urlOf(file);
    },
    nonCanonicalScheme: 'pkg',
    load(url) {
      const file = fileOf(url);
      return { contents: readStylesheet(file, session), syntax: syntaxOf(file), sourceMapUrl: url };
    },
  };
}

/** Sass's own rules for partials, extensions, index files and files that only `@import` sees. */
function dialectOf(fromImport: boolean): Dialect {
  const endings = ['', ...(fromImport ? ['.import.scss', '.import.sass'] : []), '.scss', '.sass', '.css'];
  return {
    fields: ['sass', 'style'],
    accepts: /\.(s[ac]|c)ss$/,
    spellings: (name) =>
      [name, `${name.replace(/\/$/, '')}/index`].flatMap((stem) => {
        const partial = `${stem.slice(0, -path.posix.basename(stem).length)}_${path.posix.basename(stem)}`;
        return endings.flatMap((ending) => [stem + ending, partial + ending]);
      }),
  };
}
