import path from 'node:path';
import type { PluginBuild } from 'esbuild';
import { esbuild } from '../../support/processes/esbuild.js';
import { fingerprint } from '../../support/values/hash.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Session } from '../engine/compilation-state.js';
import type { BuiltModule } from '../engine/module-graph.js';
import type { Sheet } from '../styles/sheet.js';
import { withOpaqueData, withOpaqueText } from './opaque-urls.js';

const PIECES = '.styles/';
const PIECE = 'piece';
/** Starts each url() of an asset, until it is known where the stylesheet will be. */
export const PUBLIC_PATH = '__wheelpack_public_path__/';

export interface Piece {
  readonly css: string;
  /** What to call it in the source map, if it has no map of its own. */
  readonly source?: string;
}

/** The name under which a loader emits one file's CSS, as a JSON list of pieces, for `gatherStyles` to pick up. */
export function stylePieceName(file: string): string {
  return `${PIECES}${fingerprint([file])}.css`;
}

export function isStylePiece(name: string): boolean {
  return name.startsWith(PIECES);
}

export function withStyleMap(css: string, map: SourceMap): string {
  const data = Buffer.from(JSON.stringify({ ...map, sourceRoot: undefined })).toString('base64');
  return `${css}\n/*# sourceMappingURL=data:application/json;base64,${data} */\n`;
}

/** esbuild heads each file's rules with its name, on a line that nothing maps to. */
export function withoutFileComments({ css, map }: Sheet, namespace: string): Sheet {
  const lines = css.split('\n');
  const isKept = (_item: string, index: number): boolean => !lines[index]?.startsWith(`/* ${namespace}:`);
  return {
    css: lines.filter(isKept).join('\n'),
    map: map && { ...map, mappings: map.mappings.split(';').filter(isKept).join(';') },
  };
}

/** The extracted CSS of these modules, in their order, for a stylesheet called `name`. */
export async function gatherStyles(
  emitted: ReadonlyMap<string, Buffer>,
  modules: readonly BuiltModule[],
  name: string,
  { job, folder, inputs }: Session,
): Promise<Sheet | undefined> {
  if (!job.extractCss) return undefined;
  const ordered = modules.filter(({ included }) => included);
  const pieces = [...new Set(ordered.map(({ file }) => stylePieceName(file ?? '')))].flatMap(
    (piece) => JSON.parse(emitted.get(piece)?.toString() ?? '[]') as Piece[],
  );
  if (pieces.length === 0) return undefined;
  const toAssets = path.posix.relative(path.posix.dirname(name), path.posix.dirname(job.name));
  const setup = (build: PluginBuild): void => {
    build.onResolve({ filter: /./ }, ({ path: request, namespace }) =>
      namespace === PIECE
        ? { external: true, path: request.replace(PUBLIC_PATH, toAssets && `${encodeURI(toAssets)}/`) }
        : { path: request, namespace: PIECE },
    );
    build.onLoad({ filter: /./ }, ({ path: index }) => ({
      contents: withOpaqueData(pieces[Number(index)]?.css ?? ''),
      loader: 'css',
    }));
  };
  // esbuild also moves each @import to the top, where alone a browser heeds it.
  const { outputFiles } = await esbuild().build({
    stdin: { contents: pieces.map((_piece, index) => `@import "${index}";`).join(''), loader: 'css' },
    bundle: true,
    write: false,
    outdir: folder,
    sourcemap: 'external',
    minifyWhitespace: job.minify,
    minifySyntax: job.minify && inputs.catalog.treatment.styleRules === 'shortened',
    target: job.target?.length ? [...job.target] : undefined,
    legalComments: job.minify ? 'eof' : 'inline',
    logLevel: 'silent',
    plugins: [{ name: 'wheelpack', setup }],
  });
  const text = (ending: string): string => outputFiles.find((file) => file.path.endsWith(ending))?.text ?? '';
  const { css, map } = withoutFileComments({ css: text('.css'), map: JSON.parse(text('.map')) as SourceMap }, PIECE);
  const named = (source: string | null): string | null =>
    pieces[Number(source?.split(`${PIECE}:`)[1])]?.source ?? source;
  if (map) map.sources = map.sources.map(named);
  return { css: withOpaqueText(css.replace(/\n*\/\* <stdin> \*\/\n/, '\n')), map };
}
