// Components name public files from the site's root, as /logo.svg. Under a prefix that leads nowhere.
import path from 'node:path';
import { contentsOf } from '../../catalog/contents.js';
import { isScript } from '../../catalog/file-types.js';
import { decodePath } from '../../catalog/pages/urls.js';
import type { Problem } from '../../support/messages/errors.js';
import { groupBy, unique } from '../../support/values/collections.js';
import { decodeLoosely, positionAt } from '../../support/values/text.js';
import type { OutputFile } from '../artifact.js';
import type { Part } from './parts.js';
import { urlOf, type Host } from './urls.js';

const ROOT_PATH = String.raw`(?<url>/[^/"'\x60\\?#\s][^"'\x60\\?#\n]*)(?=\\?["'\x60]|[?#])(?<query>\?[^"'\x60\\#\n]*)?`;
/** Only here is a string sure to be a whole URL. It reads the same in JSX, in a component, and compiled. */
const AS_URL = String.raw`(?<lead>(?:\b(?:src|href|poster)"?\s*[=:]|\bfetch\()\s*)`;
const IN_CODE = new RegExp(String.raw`${AS_URL}(?<quote>\\?["'\x60])${ROOT_PATH}(?=(?<fragment>#)|)`, 'g');
const IN_SOURCE = new RegExp(
  String.raw`(?:${AS_URL}|(?<loads>(?:\bfrom|\bimport\(?|\burl\(|\bURL\(|\+)\s*))?["'\x60]${ROOT_PATH}(?<fragment>#)?`,
  'gi',
);

/** A source's mention of a public file. */
interface Use {
  readonly url: string;
  readonly isWhole: boolean;
  /** `<use>` takes no data: URL. */
  readonly isSprite: boolean;
  readonly hosts: readonly Host[];
  readonly place: Pick<Problem, 'package' | 'file' | 'line'>;
}

/** The scripts that change, by name. It warns of the paths that must stay. */
export function mendScripts(
  hostsOf: ReadonlyMap<Part, readonly Host[]>,
  warn: (problem: Problem) => void,
): Map<string, OutputFile> {
  const uses = [...hostsOf].flatMap(([part, hosts]) => usesIn(part, hosts));
  const whole = groupBy(
    uses.filter(({ isWhole }) => isWhole),
    ({ url }) => url,
  );
  const parts = [...hostsOf.keys()];
  const mended = new Map<string, OutputFile>();
  const undecided = new Set<string>();
  for (const { name, contents } of whole.size > 0 ? unique(parts.flatMap(({ files }) => files)) : []) {
    if (!name.endsWith('.js')) continue;
    const owner = parts.find(({ script }) => script === name);
    const mend = (text: string, lead: string, quote: string, url: string, query = '', fragment = ''): string => {
      const naming = whole.get(url)?.flatMap(({ hosts }) => hosts) ?? [];
      // A URL in a script starts at the page. Any page that names the file may load a chunk.
      const [answer, ...others] = answersTo(
        url,
        owner ? naming.filter((one) => hostsOf.get(owner)?.includes(one)) : naming,
      );
      if (others.length > 0) undecided.add(url);
      const isData = answer?.startsWith('data:');
      if (answer === undefined || others.length > 0 || (isData && fragment)) return text;
      // The space stands for the slash, so that the source map still fits.
      return `${lead} ${quote}${answer.replace(/^\.\//, '')}${isData ? '' : query}`;
    };
    mended.set(name, { name, contents: Buffer.from(contents.toString().replace(IN_CODE, mend)) });
  }
  const left = uses.filter(({ url, isWhole, isSprite }) => !isWhole || isSprite || undecided.has(url));
  for (const [use] of groupBy(left, ({ url, place }) => `${url} ${place.file} ${place.line}`).values()) {
    if (use) warn(warningOf(use));
  }
  return mended;
}

function answersTo(url: string, hosts: readonly Host[]): string[] {
  return unique(
    unique(hosts).flatMap(({ page, manner, offered }) => {
      const file = offered.find(({ name }) => name === path.posix.join(page.base, decodePath(url)));
      return file ? urlOf(file, manner) : [];
    }),
  );
}

function usesIn({ ingredients }: Part, hosts: readonly Host[]): Use[] {
  if (hosts.every(({ offered }) => offered.length === 0)) return [];
  const sources = ingredients.sources.filter(({ place }) => isScript(place) || /\.(vue|svelte)$/.test(place));
  return unique(sources).flatMap((source) => {
    const text = decodeLoosely(contentsOf(source));
    return [...text.matchAll(IN_SOURCE)].flatMap(({ groups: { url = '', lead, loads, fragment } = {}, index }) => {
      const [answer = url] = loads ? [] : answersTo(url, hosts);
      if (answer === url) return [];
      const place = { package: source.package, file: source.path, line: positionAt(text, index).line };
      return { url, hosts, place, isWhole: Boolean(lead), isSprite: Boolean(fragment) && answer.startsWith('data:') };
    });
  });
}

function warningOf({ url, hosts, place, isSprite }: Use): Problem {
  return {
    ...place,
    message: hosts.some(({ manner }) => manner.single)
      ? `"${url}" leads nowhere from a page that is one file.`
      : `"${url}" finds that public file only where it is served at the root of the site.`,
    hint: isSprite
      ? 'Put its symbols in the page, and name them as "#id".'
      : `Import its URL: import url from "${url}?url".`,
  };
}
