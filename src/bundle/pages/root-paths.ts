// Stylesheets and components name public files from the site's root, as /logo.svg. Under a prefix that leads nowhere.
import path from 'node:path';
import { contentsOf } from '../../catalog/contents.js';
import { isScript } from '../../catalog/file-types.js';
import { fromRoot, type Page } from '../../catalog/pages/page.js';
import { decodePath, isLocal, urlsInCss } from '../../catalog/pages/urls.js';
import { isFile, isWithin, relativePosix } from '../../support/disk/files.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { decodeLoosely, positionAt } from '../../support/values/text.js';
import type { OutputFile } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import type { CopiedFile } from '../output/copies.js';
import { dataUrl } from './inline.js';
import { asAsset, readCopy } from './page-files.js';
import type { Part } from './parts.js';
import { relativeUrl, urlOf, type Manner } from './urls.js';

const ROOT_PATH = String.raw`(?<url>/[^/"'\x60\\?#\s][^"'\x60\\?#\n]*)(?=\\?["'\x60]|[?#])(?<query>\?[^"'\x60\\#\n]*)?`;
/** Only here is a string sure to be a whole URL. It reads the same in JSX, in a component, and compiled. */
const AS_URL = String.raw`(?<lead>(?:\b(?:src|href|poster)"?\s*[=:]|\bfetch\()\s*)`;
const IN_CODE = new RegExp(String.raw`${AS_URL}(?<quote>\\?["'\x60])${ROOT_PATH}`, 'g');
const IN_SOURCE = new RegExp(
  String.raw`(?:${AS_URL}|(?<loads>(?:\bfrom|\bimport\(?|\burl\(|\bURL\(|\+)\s*))?["'\x60]${ROOT_PATH}(?<fragment>#)?`,
  'gi',
);

export interface Host {
  readonly page: Page;
  readonly manner: Manner;
  readonly offered: readonly CopiedFile[];
}

/** `hosts` are the pages that may load these files, which must come out the same for each. */
export function withRootPaths(
  part: Part,
  hosts: readonly [Host, ...Host[]],
  inputs: Inputs,
  warn: (problem: Problem) => void,
): Part {
  const urls = publicUrlsIn(part, hosts, warn);
  const assets: OutputFile[] = [];
  const renamed = new Map<string, string>();
  const files = part.files.map((file) => {
    const isSheet = file.name === part.stylesheet;
    if (!isSheet && (urls.size === 0 || !file.name.endsWith('.js'))) return file;
    const before = file.contents.toString();
    const after = isSheet ? inStylesheet(before, file.name, hosts[0], assets, inputs) : inScript(before, urls);
    if (after === before) return file;
    // The hash must follow the pictures that it now names.
    const name = isSheet
      ? file.name.replace(/\.[\da-f]{12}(?=\.css$)/, `.${fingerprint([after]).slice(0, 12)}`)
      : file.name;
    renamed.set(file.name, name);
    return { name, contents: Buffer.from(after) };
  });
  return { ...part, stylesheet: renamed.get(part.stylesheet ?? '') ?? part.stylesheet, files: [...files, ...assets] };
}

/** By root path, the URL to put in its place. It warns of those that must stay. */
function publicUrlsIn(
  { ingredients }: Part,
  hosts: readonly Host[],
  warn: (problem: Problem) => void,
): Map<string, string> {
  const urls = new Map<string, string>();
  const sources = ingredients.sources.filter(({ place }) => isScript(place) || /\.(vue|svelte)$/.test(place));
  for (const source of hosts.some(({ offered }) => offered.length > 0) ? unique(sources) : []) {
    const text = decodeLoosely(contentsOf(source));
    for (const { groups: { url = '', lead, loads, fragment } = {}, index } of text.matchAll(IN_SOURCE)) {
      const answers = hosts.flatMap(({ page, manner, offered }) => {
        const file = offered.find(({ name }) => name === path.posix.join(page.base, decodePath(url)));
        return file ? urlOf(file, manner) : [];
      });
      const [answer] = answers;
      if (answer === undefined || answer === url || loads) continue;
      // <use> takes no data: URL.
      const isSprite = fragment && answer.startsWith('data:');
      if (lead && !isSprite && unique(answers).length === 1) urls.set(url, answer);
      else {
        warn({
          package: source.package,
          file: source.path,
          line: positionAt(text, index).line,
          message: `"${url}" finds that public file only where it is served at the root of the site.`,
          hint: isSprite
            ? 'Put its symbols in the page, and name them as "#id".'
            : `Import its URL: import url from "${url}?url".`,
        });
      }
    }
  }
  return urls;
}

function inScript(code: string, urls: ReadonlyMap<string, string>): string {
  return code.replace(IN_CODE, (whole, lead: string, quote: string, url: string, query = '') => {
    const answer = urls.get(url)?.replace(/^\.\//, '');
    if (answer === undefined || (answer.startsWith('data:') && code.includes(`${whole}#`))) return whole;
    // The space stands for the slash, so that the source map still fits.
    return `${lead} ${quote}${answer}${answer.startsWith('data:') ? '' : query}`;
  });
}

/** What is no file of the project is left to the server. */
function inStylesheet(
  css: string,
  name: string,
  { page, manner, offered }: Host,
  assets: OutputFile[],
  inputs: Inputs,
): string {
  return urlsInCss(css).reduceRight((text, { start, end, isImport }) => {
    const [url = '', suffix = ''] = css.slice(start, end).split(/(?=[?#])(.*)/s);
    const candidates = url.startsWith('/') && isLocal(url) ? fromRoot(decodePath(url), page.root) : [];
    inputs.catalog.reads.add(...candidates);
    const from = candidates.find((file) => isWithin(file, page.root) && isFile(file));
    if (from === undefined) return text;
    const inPublic = offered.find((file) => file.from === from);
    if (isImport && (!inPublic || manner.single)) {
      throw new WheelpackError('compile', {
        file: page.file,
        message: `A stylesheet of this page has @import "${url}", and an @import cannot start at the root.`,
        hint: `Give the path of ${relativePosix(page.root, from)} from that stylesheet.`,
      });
    }
    const file = inPublic ?? asAsset(readCopy(from, from, inputs), page);
    if (!inPublic) assets.push(file);
    const answer = manner.single ? dataUrl(file) + suffix.replace(/^[^#]*/, '') : relativeUrl(name, file.name) + suffix;
    return text.slice(0, start) + answer + text.slice(end);
  }, css);
}
