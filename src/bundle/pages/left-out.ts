// What a page that is one file does not hold.
import { isLocal, urlsInCss } from '../../catalog/pages/urls.js';
import type { Problem } from '../../support/messages/errors.js';
import { listed, unique } from '../../support/values/collections.js';
import type { OutputFile } from '../artifact.js';
import type { CopiedFile } from '../output/copies.js';
import type { Plan } from '../plan/artifact-plans.js';
import type { Part } from './parts.js';
import type { Host } from './urls.js';

/** Such as a service worker. The bundler has warned of each. */
export function stillBeside(parts: readonly Part[]): OutputFile[] {
  return parts.flatMap(({ files, script, stylesheet }) =>
    files.filter(({ name }) => name !== script && name !== stylesheet && !name.endsWith('.map')),
  );
}

export function leftOut(
  { spec, roots }: Plan,
  host: Host,
  parts: readonly Part[],
  copied: readonly CopiedFile[],
): Problem[] {
  // The public files may be there for another page.
  const arePublished = roots.some(({ artifacts }) =>
    artifacts.some(({ page, chunks }) => page?.root === host.page.root && chunks !== false),
  );
  const problems = [...pathsLeftOpen(host, parts), ...(arePublished ? [] : publicFilesLeftOut(host, parts, copied))];
  return problems.map((problem) => ({ ...problem, package: spec.owner }));
}

/** What its stylesheets leave to a server, which it may not have. */
function pathsLeftOpen({ page }: Host, parts: readonly Part[]): Problem[] {
  const sheets = parts.flatMap(({ files, stylesheet }) => files.filter(({ name }) => name === stylesheet));
  const urls = sheets.flatMap(({ contents }) => {
    const css = contents.toString();
    return urlsInCss(css).map(({ start, end }) => css.slice(start, end));
  });
  return unique(urls.filter(isLocal)).map((url) => ({
    file: page.file,
    message: `A stylesheet names "${url}", which is no file of the project, and so is not in this page.`,
    hint: 'Correct the path, unless a server is to supply it.',
  }));
}

/** A script may ask for them in a way that no build can follow. */
function publicFilesLeftOut(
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
  return [
    {
      file: page.file,
      message: `${manner.name} is one file, and does not hold these public files: ${listed(names)}.`,
      hint: 'Import those that it needs, as "/name?url". The key "copy" puts files beside it.',
    },
  ];
}
