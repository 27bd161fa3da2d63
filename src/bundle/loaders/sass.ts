import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Exception, Importer } from 'sass';
import { WheelpackError } from '../../support/errors.js';
import { valuesOf } from '../../npm/merge.js';
import { importTool } from '../../support/tools.js';
import { defineLoader, probe, type Loader, type Session } from '../engine/compilation-state.js';
import { decodeStylesheet } from './stylesheet.js';

/** A scheme of our own, or Sass would read relative imports from disk itself and skip our decoding. */
const SCHEME = 'wheelpack:';
const urlOf = (file: string): URL => new URL(pathToFileURL(file).href.replace('file://', SCHEME));
const fileOf = (url: URL | string): string => fileURLToPath(String(url).replace(SCHEME, 'file://'));

export const raw = true;
export default defineLoader<Buffer>((input, loader, session) =>
  compileSass(decodeStylesheet(input, loader.resourcePath), loader, session),
);

export async function compileSass(text: string, loader: Loader, session: Session): Promise<string> {
  const sass = await importTool<typeof import('sass')>('sass', 'SCSS', session.inputs.npm.folders);
  const importer = importerFor(loader, session);
  try {
    return sass.compileString(text, {
      url: urlOf(loader.resourcePath),
      importer,
      importers: [importer],
      charset: false,
      logger: sass.Logger.silent,
    }).css;
  } catch (error) {
    const { span, sassMessage } = error as Partial<Exception>;
    if (!span) throw error;
    const file = span.url ? fileOf(span.url) : loader.resourcePath;
    throw new WheelpackError('compile', {
      file,
      line: span.start.line + 1,
      column: span.start.column + 1,
      message: `${sassMessage}\n  ${span.context?.trim() ?? ''}`,
      hint: 'Correct it and run again.',
    });
  }
}

/** Finds an import beside its importer, in another Python package, under an alias, or in an npm package. */
function importerFor(loader: Loader, session: Session): Importer<'sync'> {
  const { resolver, inputs } = session;
  const aliases = [...valuesOf(inputs.npm.merged.scssAliases), ...resolver.sharing.aliases];
  return {
    canonicalize(url, { containingUrl }) {
      // Sass has tried the staged folder. The file may lie elsewhere in the project.
      const nearby =
        containingUrl && !url.startsWith(SCHEME)
          ? findNearby(decodeURIComponent(url), fileOf(containingUrl), session)
          : undefined;
      if (nearby !== undefined) return urlOf(nearby);
      const name = url.startsWith(SCHEME) ? url : url.replace(/^~|^(\.\.?\/)*node_modules\//, '');
      const inNpm = [
        ...aliases
          .filter(([id]) => `${name}/`.startsWith(`${id}/`))
          .map(([id, target]) => target + name.slice(id.length)),
        name,
      ];
      const bases = url.startsWith(SCHEME)
        ? [fileOf(url)]
        : [
            ...inNpm.map((one) => path.join(inputs.stage.folder, one)),
            ...resolver.nodeModules.flatMap((folder) => inNpm.map((one) => path.join(folder, one))),
          ];
      const file = bases
        .flatMap(spellingsOf)
        .find((candidate) => /\.s?[ac]ss$|\.css$/.test(candidate) && probe(candidate, loader));
      return file === undefined ? null : urlOf(file);
    },
    load(url) {
      const file = fileOf(url);
      loader.addDependency(file);
      const syntax = file.endsWith('.sass') ? 'indented' : file.endsWith('.css') ? 'css' : 'scss';
      return {
        contents: decodeStylesheet(fs.readFileSync(file), session.locate({ file, message: '' }).file ?? file),
        syntax,
      };
    },
  };
}

function findNearby(name: string, importer: string, { resolver }: Session): string | undefined {
  for (const spelling of spellingsOf(name).filter((one) => /\.s?[ac]ss$|\.css$/.test(one))) {
    const staged = resolver.inProject(spelling, path.dirname(importer), importer);
    if (staged) return staged.file;
  }
  return undefined;
}

/** Sass's own rules for partials, extensions and index files. */
function spellingsOf(base: string): string[] {
  const stems = [base, path.join(base, 'index')].flatMap((stem) => [
    stem,
    path.join(path.dirname(stem), `_${path.basename(stem)}`),
  ]);
  return stems.flatMap((stem) => ['', '.scss', '.sass', '.css'].map((ending) => stem + ending));
}
