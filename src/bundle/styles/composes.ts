// A CSS module that others compose from is imported by them, and not copied into each: a later copy would override
// the rules of the earlier ones.
import path from 'node:path';
import { relativePosix } from '../../support/disk/files.js';
import type { Session } from '../engine/compilation-state.js';

const COMPOSES = /\/\*[^]*?\*\/|\bcomposes\s*:[^;{}"']*\bfrom\s*(["'])(.*?)\1\s*;?/g;

export function isCssModule(file: string): boolean {
  return /\.module\.\w+$/.test(file);
}

/** Blanks each `composes` that `find` traces to a CSS module, and gives those files in order. */
export function takeComposed(
  css: string,
  find: (request: string) => string | undefined,
): { css: string; files: string[] } {
  const files: string[] = [];
  const rest = css.replace(COMPOSES, (text, _quote: unknown, request: string | undefined) => {
    const file = request === undefined ? undefined : find(request);
    if (file === undefined || !isCssModule(file)) return text;
    files.push(file);
    return text.replace(/./g, ' ');
  });
  return { css: rest, files };
}

/** What `importer` would write to import `file`, so that both ways lead to one module. */
export function requestFor(file: string, importer: string, { resolver }: Session): string {
  const [to, from] = [file, importer].map((one) => resolver.view.at(one)?.source);
  if (to && to.package !== from?.package) return to.place;
  const relative = relativePosix(path.dirname(to && from ? from.path : importer), to?.path ?? file);
  return relative.startsWith('../') ? relative : `./${relative}`;
}
