// Where URLs stand in CSS, in a srcset and in an import map.
import type { Span } from './page.js';

export interface UrlSpan extends Span {
  readonly isImport?: boolean;
}

/** In an attribute, quotes may be written as entities. */
const QUOTED = String.raw`(?<quote>["']|&quot;|&#39;)(?<quoted>(?:\\[^]|[^\\\n])*?)\k<quote>`;
/** Comments and other strings are matched only to be passed over. */
const CSS_TOKENS = new RegExp(
  String.raw`/\*[^]*?\*/|(?<rule>@import\s*)?(?<call>(?<![\w-])url\(\s*)?(?:${QUOTED}|(?<=url\(\s*)(?<bare>[^\s"'()]+))`,
  'dgi',
);

export function urlsInCss(css: string): UrlSpan[] {
  return [...css.matchAll(CSS_TOKENS)].flatMap(({ groups = {}, indices, index }) => {
    const [start, end] = indices?.groups?.quoted ?? indices?.groups?.bare ?? [];
    if (start === undefined || end === undefined) return [];
    const inSet = (): boolean =>
      /image-set\((?:(?:[^;{}()]|\([^()]*\))*,)?\s*$/i.test(css.slice(Math.max(0, index - 500), index));
    return groups.rule || groups.call || inSet() ? { start, end, isImport: Boolean(groups.rule) } : [];
  });
}

/** A URL may hold commas, but not end in one. */
export function urlsInSrcset(srcset: string): UrlSpan[] {
  return [...srcset.matchAll(/([^\s,](?:\S*[^\s,])?)(?:,|[^,]*)/g)].map(({ index, 1: url = '' }) => ({
    start: index,
    end: index + url.length,
  }));
}

/** Those that are paths. A folder's last slash is left out, so that it stays. */
export function urlsInImportMap(json: string): UrlSpan[] {
  return [...json.matchAll(/(?<=:\s*")\.{0,2}\/[^"]*?(?=\/?")/g)].map(({ index, 0: url }) => ({
    start: index,
    end: index + url.length,
  }));
}

/** Whether a URL may mean a file of the project, and not another site or a part of the page. */
export function isLocal(url: string): boolean {
  return !/^([a-z][a-z\d+.-]*:|\/\/|[#?]|$)/i.test(url);
}

export function decodePath(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}
