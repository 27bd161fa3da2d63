// An artifact whose entry is HTML. Each script and stylesheet that it names becomes a made-up module, which stands on
// the page's own line: so the bundler finds it as it finds any import, and errors point into the page.
import { isUtf8 } from 'node:buffer';
import path from 'node:path';
import {
  foldersUpTo,
  isFile,
  isFolder,
  isWithin,
  namesIn,
  readBytes,
  relativePosix,
  statOf,
} from '../../support/disk/files.js';
import type { Reads } from '../../support/disk/reads.js';
import { displayPath, Problems, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { literal } from '../../support/values/js-literal.js';
import { entriesAt } from '../../support/values/json.js';
import { decodeText, positionAt } from '../../support/values/text.js';
import { defaultLoaderFor, scriptSpellings } from '../file-types.js';
import type { DeclaredArtifact, ProjectTree, SourceFile } from '../model.js';
import { reachedFile } from '../native/places.js';
import { requestsIn } from '../requests-in-text.js';
import { IGNORE, isClassic, keywordOf, readMarkup } from './markup.js';
import { unfitForOneFile } from './one-file.js';
import { isHtml, PUBLIC_FOLDER, type Mention, type PageTarget, type Tag } from './page.js';
import { hasTags } from './template-tags.js';
import { unfollowedIn } from './unfollowed.js';
import { isLocal } from './urls.js';

/** The project that a page belongs to. */
export interface Site {
  readonly owner: string;
  readonly tree: ProjectTree;
  /** With their entries as paths. */
  readonly artifacts: readonly DeclaredArtifact[];
  readonly reads: Reads;
}

interface Reading extends Site {
  readonly artifact: DeclaredArtifact;
  readonly file: string;
  readonly root: string;
  readonly text: string;
  readonly mapped: readonly string[];
  /** Makes up a module, and gives its id. */
  module(code: string, offset: number): string;
}

export interface ReadPage extends Pick<DeclaredArtifact, 'page' | 'pageProblems'> {
  readonly modules: readonly SourceFile[];
}

export function isPage({ name, entry = '' }: DeclaredArtifact): boolean {
  return isHtml(name) && isHtml(entry) && path.isAbsolute(entry);
}

/** Its problems are kept for the build, since `clean` and the tests can do without the page. */
export function readPage(artifact: DeclaredArtifact, site: Site): ReadPage {
  try {
    return read(artifact, site);
  } catch (error) {
    if (!(error instanceof WheelpackError)) throw error;
    return { modules: [], pageProblems: error.problems.map((problem) => ({ ...problem, package: site.owner })) };
  }
}

function read(artifact: DeclaredArtifact, site: Site): ReadPage {
  const { entry: file = '', name } = artifact;
  const bytes = readBytes(file, LIMITS.sourceBytes) ?? Buffer.alloc(0);
  const text = isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : decodeText(bytes, file);
  const { tags, mentions, headEnd } = readMarkup(text);
  const root = artifact.root ?? rootOf(file, site);
  const mapped = tags.filter((tag) => keywordOf(tag, 'type') === 'importmap').flatMap((tag) => namesMapped(tag, text));

  const modules: SourceFile[] = [];
  const module = (code: string, offset: number): string => {
    const { line, column } = positionAt(text, offset);
    // Two artifacts may be made from one page.
    const nth = `${site.artifacts.filter(({ entry }) => entry === file).indexOf(artifact) || ''}`;
    const source = reachedFile(`${file}${nth}.${modules.length + 1}.js`, site.tree, site.owner);
    modules.push({ ...source, path: file, generated: '\n'.repeat(line - 1) + ' '.repeat(column - 1) + code });
    return source.id;
  };
  const reading = { ...site, artifact, file, root, text, mapped, module };
  const problems = new Problems();
  const references = mentions.flatMap((mention) => {
    const target = problems.attempt(site.owner, () => targetOf(mention, reading));
    return target ? { ...mention, target } : [];
  });
  for (const problem of artifact.chunks === false ? unfitForOneFile(references, tags, text) : []) {
    problems.add({ file, ...problem });
  }
  problems.throwIfAny('compile');

  const inRoot = relativePosix(root, file);
  const depth = inRoot.split('/').length;
  const sameFolders = `/${path.posix.dirname(name)}`.endsWith(`/${path.posix.dirname(inRoot)}`);
  const baseTag = tags.find((tag) => tag.name === 'base' && tag.attributes.has('href'));
  const charsets = tags.flatMap((tag) => (tag.name === 'meta' ? text.slice(tag.start, tag.end) : []));
  const page = {
    ...{ file, text, root, references, headEnd, mapped },
    base: path.posix.join(name, '../'.repeat(sameFolders ? depth : 1), '.'),
    isTemplate: hasTags(text),
    saysUtf8: text.startsWith('\ufeff') || charsets.some((meta) => /charset\s*=\s*["']?utf-?8/i.test(meta)),
    inlineScripts: tags.filter(isClassic).map(({ body }) => text.slice(body.start, body.end)),
    unfollowed: unfollowedIn({ text, references }, tags),
    baseLine: baseTag && positionAt(text, baseTag.start).line,
  };
  return { page, modules };
}

/** The highest folder that belongs to the page's front end, which ends at its package.json. */
function rootOf(file: string, { tree, artifacts, reads }: Site): string {
  const marks = [tree.folders[0]?.path, ...artifacts.filter(isPage).map(({ entry = '' }) => path.dirname(entry))];
  let root = path.dirname(file);
  for (const folder of foldersUpTo(root, tree.root)) {
    reads.add(path.join(folder, 'package.json'));
    const hasManifest = isFile(path.join(folder, 'package.json'));
    if (marks.includes(folder) || (hasManifest && folder !== tree.root)) root = folder;
    if (hasManifest) break;
  }
  return root;
}

function namesMapped({ body }: Tag, text: string): string[] {
  try {
    return entriesAt(JSON.parse(text.slice(body.start, body.end)), 'imports').map(([name]) => name);
  } catch {
    return [];
  }
}

/** Undefined leaves the text as it is. */
function targetOf(mention: Mention, reading: Reading): PageTarget | undefined {
  const { role, url } = mention;
  if (!url) return inlineModule(mention, reading);
  const { root, file: page, artifact, reads, tree } = reading;
  const named = path.join(url.path.startsWith('/') ? root : path.dirname(page), url.path);
  const isBuilt = role === 'module' || role === 'stylesheet';
  const built = (request: string, file: string): PageTarget => ({
    kind: 'built',
    id: reading.module(`import ${literal(request)};`, url.start),
    file,
  });

  const other = reading.artifacts.find((one) => isPage(one) && one.entry === named);
  if (other && role === 'link') return { kind: 'page', name: other.name };
  if (role === 'mapped') return mappedFile(mention, named, reading);
  const inNpm = /(?:^|\/)node_modules\/(.*)/.exec(url.path)?.[1];
  if (inNpm !== undefined && role !== 'link' && role !== 'hint') {
    return isBuilt ? built(`./node_modules/${inNpm}`, inNpm) : { kind: 'copied', file: inNpm };
  }

  const publicFolder = path.join(root, PUBLIC_FOLDER);
  const inPublic = isWithin(named, root) ? [path.join(publicFolder, path.relative(root, named))] : [];
  const spellings = role === 'module' ? scriptSpellings(named) : [named];
  const file = (url.path.startsWith('/') ? [...inPublic, ...spellings] : [...spellings, ...inPublic]).find((one) => {
    reads.add(one);
    // Letter case must match on every system.
    return isFile(one) && namesIn(path.dirname(one)).includes(path.basename(one));
  });
  if (file !== undefined && isWithin(file, publicFolder) && !(isBuilt && artifact.chunks === false)) {
    return { kind: 'public', file, name: relativePosix(publicFolder, file) };
  }
  if (role === 'hint') return file === undefined ? undefined : { kind: 'none' };
  if (role === 'link') {
    const isDownload = file !== undefined && defaultLoaderFor(file) === 'asset' && isWithin(file, tree.root);
    return isDownload ? { kind: 'copied', file } : undefined;
  }
  if (file === undefined || !isWithin(file, tree.root)) {
    const why = file === undefined ? missing(url.path, named, reading) : outside(url.path);
    throw new WheelpackError('compile', { file: page, line: mention.line, ...why });
  }
  return isBuilt ? built(`./${relativePosix(path.dirname(page), file)}`, file) : { kind: 'copied', file };
}

/** The browser follows its imports, so it must lie among files that are copied as they are. */
function mappedFile(
  { url, line }: Mention,
  named: string,
  { root, file: page, artifact, reads }: Reading,
): PageTarget | undefined {
  const name = relativePosix(root, named);
  const file = path.join(root, PUBLIC_FOLDER, name);
  reads.add(file, named);
  if (isFile(file)) return { kind: 'public', file, name };
  if (isFolder(file) && artifact.chunks !== false) return { kind: 'folder', name };
  if (!isFolder(file) && !statOf(named) && !name.includes('node_modules/')) return undefined;
  throw new WheelpackError('compile', {
    file: page,
    line,
    message: `The import map leads to "${url?.path}", which will not be among the page's files.`,
    hint: 'Take its name out of the map, and import it to have it bundled. A file of the public folder can stay in the map.',
  });
}

function inlineModule({ tag: { body }, line }: Mention, reading: Reading): PageTarget | undefined {
  const code = reading.text.slice(body.start, body.end);
  if (!hasTags(code)) return { kind: 'built', id: reading.module(`${code}\nexport {};`, body.start) };
  const isMapped = (request: string): boolean =>
    reading.mapped.some((name) => request === name || (name.endsWith('/') && request.startsWith(name)));
  const request = requestsIn(code).find((one) => isLocal(one) && !/\{[{%]|<%/.test(one) && !isMapped(one));
  if (request === undefined) return undefined;
  throw new WheelpackError('compile', {
    file: reading.file,
    line,
    message: `This script imports "${request}", so it must be bundled, but its template tags must stay in the page.`,
    hint: 'Move the code to a file. Hand it the values in a data- attribute, or in a <script type="application/json">.',
  });
}

function missing(url: string, named: string, { root }: Reading): Pick<Problem, 'message' | 'hint'> {
  if (isFolder(named)) return { message: `"${url}" is a folder.`, hint: 'Name a file in it.' };
  const start = url.startsWith('/')
    ? `A path with a first slash starts at ${displayPath(root)}, the page's "root". `
    : '';
  return {
    message: `Cannot find "${url}": there is no ${displayPath(named)}.`,
    hint:
      didYouMean(path.basename(named), namesIn(path.dirname(named))) ??
      `${start}If your server supplies this file, add the attribute ${IGNORE} to the tag.`,
  };
}

function outside(url: string): Pick<Problem, 'message' | 'hint'> {
  return {
    message: `"${url}" lies outside the project, where no sdist of it could follow.`,
    hint: 'Move it into the project.',
  };
}
