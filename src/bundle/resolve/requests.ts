import path from 'node:path';
import { defaultLoaderFor } from '../../catalog/file-types.js';
import { isFolder, realPath, relativePosix } from '../../support/disk/files.js';
import { npmNameOf } from '../../support/tools.js';
import type { Session } from '../engine/compilation-state.js';
import { FORMAT_RULES } from '../engine/formats.js';
import { expandChain } from '../loaders/chain.js';
import type { External } from '../plan/sharing.js';
import { namesTakenFrom } from './index-files.js';
import { chainForQuery } from './queries.js';
import type { Target } from './resolver.js';

/** What a bundler shows of an import before it resolves it. Both fields can be changed. */
export interface ResolveData {
  request: string;
  context: string;
  contextInfo: { issuer: string };
  dependencyType?: string;
}

/** Starts a request for a file as it is. rspack does not tell which requests come from `new URL`. */
export const AS_FILE = '@wheelpack-file/';
const EXTERNAL_QUERY = '?external=';

export function decodeExternal(query: string): External | undefined {
  return query.startsWith(EXTERNAL_QUERY)
    ? (JSON.parse(Buffer.from(query.slice(EXTERNAL_QUERY.length), 'hex').toString()) as External)
    : undefined;
}

/** The id to hand to the host of an ESM or CommonJS artifact, for an import that it leaves out. */
export function hostRequestOf(target: Target, { job }: Session): string | undefined {
  return target.kind === 'external' && !target.external.global && FORMAT_RULES[job.format].externalsType
    ? target.external.id
    : undefined;
}

/** Rewrites an import so that the bundler finds what our resolver means by it. */
export function redirect(data: ResolveData, session: Session): void {
  const isFile = data.request.startsWith(AS_FILE) || data.dependencyType === 'url';
  if (data.request.startsWith(AS_FILE)) data.request = data.request.slice(AS_FILE.length).replace(/[?#].*/, '');
  const { request, context } = data;
  const isFromRoot =
    /^\/[^!]+$/.test(request) &&
    session.resolver.resolve(request.replace(/\?.*/, ''), context, data.contextInfo.issuer).kind === 'staged';
  // Requests that loaders made up, which name loaders or files by their paths, are final. So are our own.
  if (
    request.startsWith('@wheelpack/') ||
    (!isFromRoot && /^(data|file):|^(-?!+)?(\/|[a-z]:\\)|^-?!+\.\.?\/[^!]*!|!=!/i.test(request))
  ) {
    return;
  }
  const { resolver, job } = session;
  const extra = job.tests?.extraModules.get(request);
  if (extra !== undefined) return point(data, path.dirname(extra), `./${path.basename(extra)}`);

  const target = resolveWithQuery(request, data, session);
  if (target.kind === 'missing') {
    // The staged folder may hold a file of that name that this job must not see.
    data.context = path.join(session.folder, 'nothing', ...context.split(path.sep).map(() => '_'));
  } else if (target.kind === 'external') {
    if (hostRequestOf(target, session) !== undefined) return;
    data.request = `!!wheelpack-external!@wheelpack/runtime/blank.js${EXTERNAL_QUERY}${Buffer.from(JSON.stringify(target.external)).toString('hex')}`;
  } else if (target.kind === 'staged') {
    const { staged } = target;
    // A browser takes no data: URL in <use>.
    const isSprite = target.chain === 'asset' && staged.file.endsWith('.svg') && staged.contents.includes('<symbol');
    const chain = isSprite ? 'resource' : target.chain;
    const needsLoader =
      chain === undefined && (staged.mapped || staged.compile || job.tests?.instrumenter?.covers(staged.source.path));
    const { folder } = resolver.view.stage;
    point(data, folder, `./${staged.file.slice(folder.length + 1).replaceAll(path.sep, '/')}`);
    // `new URL(…, import.meta.url)` wants the file as it is.
    if (!isFile) applyChain(data, needsLoader ? 'script' : chain, session);
    else if (staged.compile) data.request = `wheelpack-script!${data.request}`;
  } else {
    point(data, target.folder ?? context, target.request);
    const covered =
      target.folder !== undefined &&
      job.tests?.instrumenter?.covers(realPath(path.join(target.folder, target.request)));
    // The query that marks an asset would not pass a package's `exports`.
    const asset = defaultLoaderFor(target.request) === 'asset' ? undefined : 'wheelpack-url';
    const chain = target.chain === 'asset' ? asset : target.chain;
    const names =
      isFile || chain || covered || target.request !== request
        ? undefined
        : namesTakenFrom(request, data.contextInfo.issuer, session);
    if (names) data.request = `wheelpack-index?${names.join('&')}!${data.request}`;
    else if (!isFile) applyChain(data, chain ?? (covered ? 'script' : undefined), session);
  }
}

function resolveWithQuery(request: string, { context, contextInfo }: ResolveData, session: Session): Target {
  const { resolver } = session;
  const whole = resolver.resolve(request, context, contextInfo.issuer);
  const [, name, query] = /^([^!?]+)\?([^!]*)$/.exec(request) ?? [];
  if (name === undefined || query === undefined || whole.kind === 'staged' || whole.kind === 'external') return whole;
  const chain = chainForQuery(name, query);
  const target = resolver.resolve(chain ? `${chain}!${name}` : name, context, contextInfo.issuer);
  if (chain !== null) return target;
  if (!resolver.isOurs(context)) return whole;
  session.problems.add(
    session.locate({
      file: contextInfo.issuer,
      message: `The ending ?${query} of "${request}" is not supported.`,
      hint: 'These are: ?raw, ?worker, ?sharedworker, ?inline for a stylesheet, and ?url for all but Sass and Less.',
    }),
  );
  return resolver.resolve(`wheelpack-url!${name}`, context, contextInfo.issuer);
}

function point(data: ResolveData, folder: string, request: string): void {
  data.context = folder;
  data.request = request;
}

function applyChain(data: ResolveData, chain: string | undefined, session: Session): void {
  if (chain === undefined) return;
  const { prefix, suffix, foreign } = expandChain(chain, session.resolver.nodeModules);
  for (const loader of foreign) {
    session.hasUnknownReads = true;
    if (session.resolver.nodeModules.some((folder) => isFolder(path.join(folder, npmNameOf(loader))))) continue;
    const message = `The loader ${loader} is not installed. It is needed for ${relativePosix('.', data.request)}.`;
    const file = session.resolver.view.at(data.contextInfo.issuer)
      ? data.contextInfo.issuer
      : path.join(data.context, data.request);
    session.problems.add(
      session.locate({ file, message, hint: `Add "${loader}" to the devDependencies in the package's package.json.` }),
    );
  }
  data.request = prefix + data.request + suffix;
}
