// A page as the catalog has it: its text, and where that names other files.
import path from 'node:path';
import { isWithin } from '../../support/disk/files.js';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Attribute extends Span {
  /** As it was written, without its quotes. */
  readonly value: string;
  readonly valueStart: number;
}

export interface Tag extends Span {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** What lies between its start tag and its end tag. */
  readonly body: Span;
}

/** One place where a page names a file. */
export interface Mention {
  /**
   * `link` may lead to what is no file, such as a route of the server. `hint` only asks for a script ahead of time.
   * `mapped` stands in an import map.
   */
  readonly role: 'module' | 'classic' | 'stylesheet' | 'file' | 'link' | 'hint' | 'mapped';
  readonly tag: Tag;
  /** The URL up to its query or fragment. An inline module has none. */
  readonly url?: Span & { readonly path: string; readonly suffix: string };
  readonly line: number;
}

export type PageTarget =
  /** It goes through the bundler. `file` is the same for all that name one file. */
  | { readonly kind: 'built'; readonly id: string; readonly file?: string }
  /** It is copied. A path that is not absolute lies below node_modules. */
  | { readonly kind: 'copied'; readonly file: string }
  | { readonly kind: 'public'; readonly file: string; readonly name: string }
  /** It lies in the public folder. */
  | { readonly kind: 'folder'; readonly name: string }
  | { readonly kind: 'page'; readonly name: string }
  | { readonly kind: 'none' };

export interface Reference extends Mention {
  readonly target: PageTarget;
}

/** What looks like a URL, where the build does not follow one. */
export interface LooseUrl {
  readonly url: string;
  readonly line: number;
}

export interface Page {
  readonly file: string;
  readonly text: string;
  /** What a path that starts with a slash starts at. */
  readonly root: string;
  /** Where that folder is among the artifact's files. */
  readonly base: string;
  readonly references: readonly Reference[];
  /** Where its head ends, if it has one. */
  readonly headEnd: number | undefined;
  /** It has the tags of a template engine. */
  readonly isTemplate: boolean;
  readonly saysUtf8: boolean;
  /** The code of its classic scripts that have no `src`. */
  readonly inlineScripts: readonly string[];
  readonly unfollowed: readonly LooseUrl[];
  /** The line of a `<base href>`, which changes what relative URLs mean. */
  readonly baseLine: number | undefined;
  /** The names that its import map gives the browser. */
  readonly mapped: readonly string[];
}

export const PUBLIC_FOLDER = 'public';

export function isHtml(name: string): boolean {
  return /\.html?$/i.test(name);
}

/** The files that a path with a first slash may mean, in order. */
export function fromRoot(url: string, root: string): string[] {
  return [path.join(root, PUBLIC_FOLDER, url), path.join(root, url)];
}

/** The same for an import in a package that has pages. */
export function fromRoots(request: string, artifacts: readonly { readonly page?: Page }[], importer = ''): string[] {
  const roots = /^\/[^/]/.test(request) ? new Set(artifacts.flatMap(({ page }) => page?.root ?? [])) : [];
  const own = [...roots].filter((root) => isWithin(importer, root));
  return (own.length > 0 ? own : [...roots]).flatMap((root) => fromRoot(request, root));
}
