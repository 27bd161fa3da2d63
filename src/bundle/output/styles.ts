import { fingerprint } from '../../support/hash.js';
import type { BuiltModule } from '../engine/module-graph.js';
import type { Session } from '../engine/compilation-state.js';

const PIECES = '.styles/';

/** The name under which a loader emits one file's CSS, for `gatherStyles` to pick up. */
export function stylePieceName(file: string): string {
  return `${PIECES}${fingerprint([file])}.css`;
}

export function isStylePiece(name: string): boolean {
  return name.startsWith(PIECES);
}

/** The extracted CSS in import order, which is the order of the modules' numbers. */
export async function gatherStyles(
  emitted: ReadonlyMap<string, Buffer>,
  modules: readonly BuiltModule[],
  { job }: Session,
): Promise<string | undefined> {
  if (!job.extractCss) return undefined;
  const ordered = modules.filter(({ key }) => key !== null).sort((a, b) => Number(a.key) - Number(b.key));
  const pieces = [...new Set(ordered.map(({ file }) => stylePieceName(file ?? '')))].flatMap(
    (name) => emitted.get(name)?.toString() ?? [],
  );
  if (pieces.length === 0) return undefined;
  // A browser ignores an @import that follows a rule.
  const imports: string[] = [];
  const rules = pieces.join('\n').replace(/^@import .*;\n/gm, (line) => (imports.push(line), ''));
  const css = [...new Set(imports), rules].join('');
  return job.minify
    ? (await (await import('esbuild')).transform(css, { loader: 'css', minify: true, logLevel: 'silent' })).code
    : css;
}
