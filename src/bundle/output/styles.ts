import path from 'node:path';
import { fingerprint } from '../../support/hash.js';
import type { BuiltModule } from '../engine/module-graph.js';
import type { Session } from '../engine/compilation-state.js';

const PIECES = '.styles/';
/** Starts each url() of an asset, until it is known where the stylesheet will be. */
export const PUBLIC_PATH = '__wheelpack_public_path__/';

/** The name under which a loader emits one file's CSS, for `gatherStyles` to pick up. */
export function stylePieceName(file: string): string {
  return `${PIECES}${fingerprint([file])}.css`;
}

export function isStylePiece(name: string): boolean {
  return name.startsWith(PIECES);
}

/** The extracted CSS of these modules, in their order, for a stylesheet called `name`. */
export async function gatherStyles(
  emitted: ReadonlyMap<string, Buffer>,
  modules: readonly BuiltModule[],
  name: string,
  { job }: Session,
): Promise<string | undefined> {
  if (!job.extractCss) return undefined;
  const ordered = modules.filter(({ key }) => key !== null);
  const pieces = [...new Set(ordered.map(({ file }) => stylePieceName(file ?? '')))].flatMap(
    (piece) => emitted.get(piece)?.toString() ?? [],
  );
  if (pieces.length === 0) return undefined;
  // A browser ignores an @import that follows a rule.
  const imports: string[] = [];
  const rules = pieces.join('\n').replace(/^@import .*;\n/gm, (line) => (imports.push(line), ''));
  const toAssets = path.posix.relative(path.posix.dirname(name), path.posix.dirname(job.name));
  const css = [...new Set(imports), rules].join('').replaceAll(PUBLIC_PATH, toAssets && `${encodeURI(toAssets)}/`);
  return job.minify
    ? (await (await import('esbuild')).transform(css, { loader: 'css', minify: true, logLevel: 'silent' })).code
    : css;
}
