// What a page that is one file does not hold.
import type { Problem } from '../../support/messages/errors.js';
import type { OutputFile } from '../artifact.js';
import type { CopiedFile } from '../output/copies.js';
import type { Part } from './parts.js';
import type { Host } from './urls.js';

const MOST_NAMED = 5;

/** Such as a service worker. The bundler has warned of each. */
export function stillBeside(parts: readonly Part[]): OutputFile[] {
  return parts.flatMap(({ files, script, stylesheet }) =>
    files.filter(({ name }) => name !== script && name !== stylesheet && !name.endsWith('.map')),
  );
}

/** A script may ask for them in a way that no build can follow. */
export function publicFilesLeftOut(
  { page, manner, offered }: Host,
  parts: readonly Part[],
  copied: readonly CopiedFile[],
): Problem[] {
  const sources = parts.flatMap(({ ingredients }) => ingredients.sources.map(({ path }) => path));
  const named = new Set([...sources, ...copied.map(({ from }) => from)]);
  const built = parts.flatMap(({ files }) => files.filter(({ name }) => !name.endsWith('.map')));
  const isInside = ({ from, contents }: CopiedFile): boolean =>
    named.has(from) || built.some((file) => file.contents.includes(contents.toString('base64')));
  const names = offered.filter((file) => !isInside(file)).map(({ name }) => name);
  if (names.length === 0) return [];
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  return [
    {
      file: page.file,
      message: `${manner.name} is one file, and does not hold these public files: ${names.slice(0, MOST_NAMED).join(', ')}${more}.`,
      hint: 'Import those that it needs, as "/name?url". The key "copy" puts files beside it.',
    },
  ];
}
