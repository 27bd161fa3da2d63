// A page or its scripts may ask the server for a file of the project that the build never heard of.
import path from 'node:path';
import { contentsOf } from '../../catalog/contents.js';
import { isScript } from '../../catalog/file-types.js';
import { IGNORE } from '../../catalog/pages/markup.js';
import { fromRoot, PUBLIC_FOLDER, type LooseUrl } from '../../catalog/pages/page.js';
import { decodePath, isLocal } from '../../catalog/pages/urls.js';
import { isFile, isWithin, readBytes } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { groupBy, unique } from '../../support/values/collections.js';
import { decodeLoosely, positionAt } from '../../support/values/text.js';
import type { Inputs } from '../engine/bundler-job.js';
import { copiesOf } from '../output/copies.js';
import type { Plan } from '../plan/artifact-plans.js';
import type { Part } from './parts.js';
import { urlOf, type Host } from './urls.js';

/** A string that is a `src` or the like, or the first argument of a call. Comment lines are passed over. */
const ASKED = new RegExp(
  String.raw`^[ \t]*(?://|/?\*).*|(?:\b(?:src|href|poster)"?\s*[=:]|(?<![\w$])(?<call>[\w$]+)\((?:\s*["']GET["'],)?)\s*` +
    String.raw`["'\x60](?<url>[^"'\x60\\?#\n$]+\.\w{2,11})["'\x60?#]`,
  'gm',
);
const FOLLOWED = /^(import|require|resolve|URL|url|glob|context)$/;
const LOADS = /^(import|fetch|(Shared)?Worker|Audio|importScripts|register|addModule)$/;

interface Asked extends LooseUrl {
  readonly by: 'page' | 'module' | 'classic';
  readonly file: string;
  /** What `import()` asks for starts at its script, which has moved. */
  readonly isImport?: boolean;
  /** It may as well be a name for a file that the bundler has taken. */
  readonly isUnsure?: boolean;
}

export function missingFiles(plan: Plan, host: Host, parts: readonly Part[], inputs: Inputs): Problem[] {
  const { page } = host;
  const sources = unique(parts.flatMap(({ ingredients }) => ingredients.sources));
  const classics = page.references.flatMap(({ role, target }) =>
    role === 'classic' && target.kind === 'copied' && path.isAbsolute(target.file) ? target.file : [],
  );
  const asked = [
    ...page.unfollowed.map((one): Asked => ({ ...one, by: 'page', file: page.file })),
    ...sources
      .filter(({ place }) => isScript(place) || /\.(vue|svelte)$/.test(place))
      .flatMap((source) => askedIn(contentsOf(source), source.path, 'module')),
    ...classics.flatMap((file) => askedIn(readBytes(file, LIMITS.sourceBytes) ?? Buffer.alloc(0), file, 'classic')),
  ];
  const bundled = new Set(sources.map((source) => source.path));
  return [...groupBy(asked, ({ file, line, url }) => `${file} ${line} ${url}`).values()].flatMap(([one]) => {
    const meant = one && fileMeant(one, host, inputs);
    if (!one || meant === undefined || meant === page.file || (one.isUnsure && bundled.has(meant))) return [];
    const isPublic = one.url.startsWith('/') && isWithin(meant, path.join(page.root, PUBLIC_FOLDER));
    // Those of a module are mended or warned of in paths-in-scripts.ts.
    if (isPublic && one.by === 'module') return [];
    if (!one.isImport && isAnswered(one.url, plan, host, inputs)) return [];
    return { package: plan.spec.owner, file: one.file, line: one.line, ...adviceOn(one, isPublic) };
  });
}

function askedIn(contents: Buffer, file: string, by: Asked['by']): Asked[] {
  const text = decodeLoosely(contents);
  return [...text.matchAll(ASKED)].flatMap(({ groups: { url, call } = {}, index }) => {
    const isImport = by === 'classic' && call === 'import';
    if (url === undefined || !isLocal(url) || (FOLLOWED.test(call ?? '') && !isImport)) return [];
    const { line } = positionAt(text, index);
    if (text.split('\n', line).at(-1)?.includes(`@${IGNORE}`)) return [];
    // Vue's compiler follows a src by itself.
    const isUnsure = call === undefined ? file.endsWith('.vue') : !LOADS.test(call);
    return { url, line, by, file, isImport: isImport && !url.startsWith('/'), isUnsure };
  });
}

function fileMeant({ url, file, isImport }: Asked, { page }: Host, { catalog }: Inputs): string | undefined {
  const candidates = url.startsWith('/')
    ? fromRoot(decodePath(url), page.root)
    : [path.join(path.dirname(isImport ? file : page.file), decodePath(url))];
  catalog.reads.add(...candidates);
  return candidates.find(isFile);
}

/** Whether a file that is published answers this URL. */
function isAnswered(url: string, plan: Plan, { page, manner, offered }: Host, inputs: Inputs): boolean {
  const names = [
    ...(manner.single ? [] : offered),
    ...plan.roots.flatMap(({ artifacts }) => artifacts),
    ...copiesOf(plan, inputs),
  ].map(({ name }) => name);
  if (!url.startsWith('/')) return names.includes(path.posix.join(path.posix.dirname(manner.name), decodePath(url)));
  const name = path.posix.join(page.base, decodePath(url));
  return names.includes(name) && urlOf({ name, contents: Buffer.alloc(0) }, { ...manner, single: false }) === url;
}

function adviceOn({ url, by, isImport }: Asked, isPublic: boolean): Pick<Problem, 'message' | 'hint'> {
  const remedy = {
    page: 'Name it in a src or href of a tag of its own, or import it in a module; a page needs an artifact.',
    module: "Write new URL('./its/path', import.meta.url), with the path from this file.",
    classic: isImport
      ? 'Add type="module" to the tag of this script.'
      : `${isPublic ? 'Write' : 'Move the file to the public folder, and write'} its path from the page, with no first slash.`,
  }[by];
  const waiver = by === 'page' ? `${IGNORE} to the tag` : `/* @${IGNORE} */ to the line`;
  return {
    message: isPublic
      ? `"${url}" finds that public file only where it is served at the root of the site.`
      : `"${url}" is named where the build does not follow, so the page will not find that file.`,
    hint: `${remedy} If your server supplies it, add ${waiver}.`,
  };
}
