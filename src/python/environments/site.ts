// Path configuration files: https://docs.python.org/3/library/site.html
import path from 'node:path';
import { namesIn, readBytes, realPath, statOf } from '../../support/disk/files.js';
import { LIMITS } from '../../support/messages/limits.js';
import { decodeLoosely } from '../../support/values/text.js';

/** A place on `sys.path`, and the names in it. */
export interface PathEntry {
  readonly path: string;
  readonly names: readonly string[];
}

/** A string as Python's `repr` writes it. */
export const PYTHON_STRING = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/;

export function pythonStringsIn(code: string): string[] {
  return (code.match(new RegExp(PYTHON_STRING, 'g')) ?? []).map((literal) =>
    literal.slice(1, -1).replace(/\\(x[\da-f]{2}|u[\da-f]{4}|U[\da-f]{8}|.)/g, (_match, escape: string) => {
      if (escape.length > 1) return String.fromCodePoint(parseInt(escape.slice(1), 16));
      return { n: '\n', t: '\t', r: '\r' }[escape] ?? escape;
    }),
  );
}

export function readLoosely(file: string, limit: number = LIMITS.metadataBytes): string | undefined {
  const bytes = readBytes(file, limit);
  return bytes && decodeLoosely(bytes);
}

/** What a .pth file adds. Its `import` lines are never run; the common one that adds a site folder is understood. */
export function readPathFile(file: string): { folders: string[]; sites: string[] } {
  const lines = (readLoosely(file) ?? '').split('\n').filter((line) => line.trim() && !line.startsWith('#'));
  const isCode = (line: string): boolean => /^import[ \t]/.test(line);
  const calls =
    lines
      .filter(isCode)
      .join('\n')
      .match(new RegExp(`addsitedir\\((?:${PYTHON_STRING.source})`, 'g')) ?? [];
  const resolve = (entry: string): string => path.resolve(path.dirname(file), entry.trimEnd());
  return {
    folders: lines.filter((line) => !isCode(line)).map(resolve),
    sites: calls.flatMap(pythonStringsIn).map(resolve),
  };
}

/** `sys.path` without the standard library. A folder that is reached twice, as lib and lib64 are, counts once. */
export function searchPath(pythonPath: readonly string[], sites: readonly string[]): PathEntry[] {
  const entries = new Map<string, PathEntry>();
  const add = (place: string): PathEntry | undefined => {
    if (!statOf(place)) return undefined;
    const real = realPath(place);
    if (!entries.has(real)) entries.set(real, { path: place, names: namesIn(place) });
    return entries.get(real);
  };
  const expanded = new Set<PathEntry>();
  const addSite = (folder: string): void => {
    const site = add(folder);
    if (!site || expanded.has(site)) return;
    expanded.add(site);
    for (const name of site.names.filter((name) => name.endsWith('.pth') && !name.startsWith('.'))) {
      const added = readPathFile(path.join(folder, name));
      added.folders.forEach(add);
      added.sites.forEach(addSite);
    }
  };
  pythonPath.forEach(add);
  sites.forEach(addSite);
  return [...entries.values()];
}
