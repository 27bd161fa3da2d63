// How a page names its files.
import path from 'node:path';
import type { Page } from '../../catalog/pages/page.js';
import { encodePath } from '../../support/values/escape.js';
import type { OutputFile } from '../artifact.js';
import type { CopiedFile } from '../output/copies.js';
import { dataUrl } from './inline.js';

export interface Manner {
  /** The page's name among the artifact's files. */
  readonly name: string;
  readonly asModules: boolean;
  /** Every file goes inside. */
  readonly single: boolean;
  readonly publicPath: string | undefined;
}

export interface Host {
  readonly page: Page;
  readonly manner: Manner;
  /** The files of its public folder. */
  readonly offered: readonly CopiedFile[];
}

export function urlOf(file: OutputFile, { name, single, publicPath }: Manner): string {
  if (single) return dataUrl(file);
  return publicPath === undefined
    ? relativeUrl(name, file.name)
    : publicPath.replace(/\/?$/, '/') + encodePath(file.name);
}

/** Whether its files may have another origin, as on a CDN. */
export function isElsewhere({ single, publicPath = '' }: Manner): boolean {
  return !single && /^(https?:)?\/\//i.test(publicPath);
}

export function relativeUrl(from: string, to: string): string {
  return encodePath(path.posix.relative(`/${path.posix.dirname(from)}`, `/${to}`)).replace(/^(?!\.\.\/)/, './');
}
