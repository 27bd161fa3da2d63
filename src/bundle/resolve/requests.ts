import path from 'node:path';
import { placeInProject } from '../../catalog/native/places.js';
import { entriesOf, isFolder, isWithin, realPath, relativePosix } from '../../support/files.js';
import { LISTING } from '../../support/reads.js';
import { npmNameOf } from '../../support/tools.js';
import { FORMAT_RULES } from '../engine/formats.js';
import { expandChain } from '../loaders/chain.js';
import { isRelative, type Target } from './resolver.js';
import type { Session } from '../engine/compilation-state.js';
import type { External } from '../plan/sharing.js';

/** What a bundler shows of an import before it resolves it. Both fields can be changed. */
export interface ResolveData {
  request: string;
  context: string;
  contextInfo: { issuer: string };
  dependencyType?: string;
}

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
  const { request, context } = data;
  // Requests that loaders made up, which name loaders or files by their paths, are final. So are our own.
  if (
    request.startsWith('@wheelpack/') ||
    /^(data|file):|^(-?!+)?(\/|[a-z]:\\)|^-?!+\.\.?\/[^!]*!|!=!/i.test(request)
  ) {
    return;
  }
  const { resolver, job } = session;
  const extra = job.tests?.extraModules.get(request);
  if (extra !== undefined) return point(data, path.dirname(extra), `./${path.basename(extra)}`);

  const target = resolver.resolve(request, context, data.contextInfo.issuer);
  if (target.kind === 'missing') {
    // The staged folder may hold a file of that name that this job must not see.
    data.context = path.join(session.folder, 'nothing', ...context.split(path.sep).map(() => '_'));
  } else if (target.kind === 'external') {
    if (hostRequestOf(target, session) !== undefined) return;
    data.request = `!!wheelpack-external!@wheelpack/runtime/blank.js${EXTERNAL_QUERY}${Buffer.from(JSON.stringify(target.external)).toString('hex')}`;
  } else if (target.kind === 'staged') {
    const { staged, chain } = target;
    const needsLoader =
      chain === undefined && (staged.mapped || staged.compile || job.tests?.instrumenter?.covers(staged.source.path));
    const { folder } = resolver.view.stage;
    point(data, folder, `./${staged.file.slice(folder.length + 1).replaceAll(path.sep, '/')}`);
    // `new URL(…, import.meta.url)` wants the file as it is.
    if (data.dependencyType !== 'url') applyChain(data, needsLoader ? 'script' : chain, session);
  } else {
    point(data, target.folder ?? context, target.request);
    const covered =
      target.folder !== undefined &&
      job.tests?.instrumenter?.covers(realPath(path.join(target.folder, target.request)));
    applyChain(data, target.chain ?? (covered ? 'script' : undefined), session);
  }
}

/** A computed relative path takes in a whole folder, which may lie outside the sources. */
export function redirectFolder(data: Pick<ResolveData, 'request' | 'context'>, { resolver, inputs }: Session): void {
  const importer = resolver.view.oneIn(data.context);
  const project = inputs.catalog.packages.find(({ name }) => name === importer?.source.package)?.project;
  if (!importer || !project || !isRelative(data.request)) return;
  const folder = path.resolve(path.dirname(importer.source.path), data.request);
  const isScanned = project.folders.some((one) => isWithin(folder, one.path));
  if (isScanned || !isWithin(folder, project.root) || !isFolder(folder)) return;
  const visit = (one: string): void => {
    inputs.catalog.reads.add(one + LISTING);
    for (const entry of entriesOf(one).filter(({ name }) => !/^(\.|node_modules$)/.test(name))) {
      if (entry.isDirectory()) visit(path.join(one, entry.name));
      else resolver.inProject(path.join(one, entry.name), data.context, importer.file);
    }
  };
  visit(folder);
  data.request = `./${relativePosix(data.context, path.join(inputs.stage.folder, placeInProject(folder, project)))}`;
}

function point(data: ResolveData, folder: string, request: string): void {
  data.context = folder;
  data.request = request;
}

function applyChain(data: ResolveData, chain: string | undefined, session: Session): void {
  if (chain === undefined) return;
  const { prefix, suffix, foreign } = expandChain(chain, session.resolver.nodeModules);
  for (const loader of foreign) {
    session.usesForeignLoaders = true;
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
