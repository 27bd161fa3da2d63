// `@value` in a CSS module, by the plugin that css-loader and Vite use for it.
import { createRequire } from 'node:module';
import path from 'node:path';
import { extensionOf } from '../../catalog/file-types.js';
import { cachedTool, PINNED_TOOLS } from '../../npm/tools/tool-cache.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { literal } from '../../support/values/js-literal.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { hasValues, takeExports } from './module-syntax.js';
import { readStylesheet, type Sheet } from './sheet.js';

type Values = Record<string, string>;

/** As much of PostCSS and icss-utils as we use. */
interface Rule {
  readonly source?: { readonly start?: { readonly line: number } };
  readonly raws: { before?: string };
}
interface Root {
  readonly nodes: readonly Rule[];
}
type Postcss = (plugins: unknown[]) => { process(css: string, options: object): Promise<{ root: Root }> };
interface Icss {
  extractICSS(root: Root): { icssImports: Record<string, Values>; icssExports: Values };
  replaceSymbols(root: Root, values: Values): void;
  replaceValueSymbols(value: string, values: Values): string;
}

export interface ValueSources {
  readonly loader: Loader;
  readonly session: Session;
  find(request: string, from: string): string | undefined;
  toCss(text: string, language: string, file: string, loader: Loader, session: Session): Promise<Sheet>;
}

/** The CSS with each value in its place, and the values that it exports. `importers` have led to this file. */
export async function takeValues(
  css: string,
  file: string,
  sources: ValueSources,
  importers: readonly string[] = [],
): Promise<{ css: string; values: Values }> {
  if (!hasValues(css)) return takeExports(css);
  const { loader, session } = sources;
  const refuse = (message: string): never => {
    throw new WheelpackError('compile', { file, message, hint: 'Correct it and run again.' });
  };
  const name = 'postcss-modules-values';
  const folder = await cachedTool(name, PINNED_TOOLS[name], '@value', session.inputs.context);
  const require = createRequire(path.join(folder, '_'));
  const icss = require('icss-utils') as Icss;
  const { root } = await (require('postcss') as Postcss)([require(folder)])
    .process(css, { from: undefined })
    .catch((error: { reason?: string }) => refuse(error.reason ?? String(error)));
  const { icssImports, icssExports } = icss.extractICSS(root);

  const [imported, imports]: [Values, string[]] = [{}, []];
  for (const [request, names] of Object.entries(icssImports)) {
    const other = sources.find(request, file) ?? refuse(`Cannot find "${request}".`);
    if ([...importers, file].includes(other)) refuse(`It and "${request}" take values from each other.`);
    const sheet = await sources.toCss(readStylesheet(other, session), extensionOf(other), other, loader, session);
    const theirs = await takeValues(sheet.css, other, sources, [...importers, file]);
    for (const [local, wanted] of Object.entries(names)) {
      imported[local] = theirs.values[wanted] ?? refuse(`"${request}" has no @value ${wanted}.`);
    }
    if (theirs.css.includes('{')) imports.push(`@import ${literal(request)};`);
  }
  icss.replaceSymbols(root, imported);
  const values = Object.entries(icssExports).map(([key, value]) => [key, icss.replaceValueSymbols(value, imported)]);
  return { css: imports.join('') + onTheirLines(root), values: Object.fromEntries(values) as Values };
}

/** So that the source map still holds. */
function onTheirLines(root: Root): string {
  let line = 1;
  for (const rule of root.nodes) {
    const gap = Math.max(0, (rule.source?.start?.line ?? 0) - line);
    rule.raws.before = '\n'.repeat(gap);
    line += gap + String(rule).split('\n').length - 1;
  }
  return String(root);
}
