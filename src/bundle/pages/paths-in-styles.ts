// A stylesheet's url(/logo.svg) starts at the page's root, which the bundler leaves to us.
import { fromRoot } from '../../catalog/pages/page.js';
import { decodePath, isLocal, urlsInCss } from '../../catalog/pages/urls.js';
import { isFile, isWithin, relativePosix } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { fingerprint } from '../../support/values/hash.js';
import type { OutputFile } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import { dataUrl } from './inline.js';
import { asAsset, readCopy } from './page-files.js';
import type { Part } from './parts.js';
import { relativeUrl, type Host } from './urls.js';

export function mendStylesheet(part: Part, host: Host, inputs: Inputs): Part {
  const sheet = part.files.find(({ name }) => name === part.stylesheet);
  if (!sheet) return part;
  const assets: OutputFile[] = [];
  const before = sheet.contents.toString();
  const after = withUrls(before, sheet.name, host, assets, inputs);
  if (after === before) return part;
  // The hash must follow the pictures that it now names.
  const name = sheet.name.replace(/\.[\da-f]{12}(?=\.css$)/, `.${fingerprint([after]).slice(0, 12)}`);
  const files = [...part.files.filter((file) => file !== sheet), { name, contents: Buffer.from(after) }, ...assets];
  return { ...part, stylesheet: name, files };
}

/** What is no file of the project is left to the server. */
function withUrls(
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
    if (!inPublic && !manner.single) assets.push(file);
    const answer = manner.single ? dataUrl(file) + suffix.replace(/^[^#]*/, '') : relativeUrl(name, file.name) + suffix;
    return text.slice(0, start) + answer + text.slice(end);
  }, css);
}
