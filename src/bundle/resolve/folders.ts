// Requests that take in a whole folder: a computed path, and a pattern.
import fs from 'node:fs';
import path from 'node:path';
import { extensionOf, defaultLoaderFor, isTypeDeclaration } from '../../catalog/file-types.js';
import { pathOfPlace, placeInProject } from '../../catalog/native/places.js';
import { entriesOf, filesBelow, isFolder, isWithin, relativePosix } from '../../support/disk/files.js';
import { LISTING } from '../../support/disk/reads.js';
import { lazyLibrary } from '../../support/lazy.js';
import { unique } from '../../support/values/collections.js';
import { escapeRegExp } from '../../support/values/escape.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { isRelative } from './resolver.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

interface Folder {
  /** `staged` is one that several packages may fill, or none. */
  readonly kind: 'project' | 'staged' | 'npm';
  readonly path: string;
}

/** The folder that a computed request reaches into, given the text that it starts with. */
export function folderMeantBy(start: string, importer: string, { resolver, inputs }: Session): Folder | undefined {
  const name = start.slice(0, Math.max(0, start.lastIndexOf('/')));
  const source = resolver.view.at(importer)?.source;
  const owner = inputs.catalog.packages.find((one) => one.name === source?.package);
  if (!source || /^$|^\/|[:!]/.test(name)) return undefined;
  if (isRelative(name)) return { kind: 'project', path: path.resolve(path.dirname(source.path), name) };
  const [id = '', target = ''] =
    [...resolver.sharing.aliases].findLast(([one]) => `${name}/`.startsWith(`${one}/`)) ?? [];
  const place = target + name.slice(id.length);
  const own = [
    ...((owner && tsconfigOf(owner)?.match(`${name}/_`)) ?? []).map((file) => path.dirname(file)),
    ...inputs.catalog.packages.flatMap(({ project }) => (project && pathOfPlace(place, project)) ?? []),
  ].find(isFolder);
  if (own !== undefined) return { kind: 'project', path: own };
  if (id !== '' && resolver.isAmongSources(place)) {
    return { kind: 'staged', path: path.join(inputs.stage.folder, place) };
  }
  if (inputs.stage.files.some((staged) => staged.source.id.startsWith(`${name}/`))) return undefined;
  const found = resolver.inNodeModules(place, isFolder);
  return found && { kind: 'npm', path: path.join(found.folder, found.request) };
}

/** Points the bundler at the staged form of a folder, or at one in an npm package. */
export function redirectFolder(
  data: { request: string; context: string; regExp?: RegExp | false | null },
  session: Session,
): void {
  const { resolver, inputs } = session;
  const importer = resolver.view.oneIn(data.context);
  const folder = importer
    ? folderMeantBy(`${data.request.replace(/\/$/, '')}/`, importer.file, session)
    : isRelative(data.request)
      ? { kind: 'npm', path: path.resolve(data.context, data.request) }
      : undefined;
  if (!folder || !data.regExp) return;
  const { packages } = inputs.catalog;
  const project = [packages.find(({ name }) => name === importer?.source.package), ...packages]
    .map((one) => one?.project)
    .find((one) => one && isWithin(folder.path, one.root));
  let target = folder.path;
  if (folder.kind === 'npm') {
    data.regExp = withoutUnreadable(data.regExp, folder.path);
  } else if (importer && project && isFolder(folder.path)) {
    const isScanned = project.folders.some((one) => isWithin(folder.path, one.path));
    for (const file of isScanned ? [] : listed(folder.path, session)) {
      resolver.inProject(file, data.context, importer.file);
    }
    target = path.join(inputs.stage.folder, placeInProject(folder.path, project));
  } else if (folder.kind !== 'staged') return;
  // An empty folder is not staged.
  if (folder.kind !== 'npm') fs.mkdirSync(target, { recursive: true });
  if (importer) data.request = `./${relativePosix(data.context, target)}`;
}

/** Beside a package's modules lie its types, maps and notes, which no computed name is meant for. */
function withoutUnreadable(pattern: RegExp, folder: string): RegExp {
  const isReadable = (name: string): boolean => /\.[cm]?js$/.test(name) || defaultLoaderFor(name) !== undefined;
  const endings = filesBelow(folder, /^node_modules$/)
    .filter((name) => isTypeDeclaration(name) || !(isReadable(name) || name.endsWith('.wasm')))
    .map((name) => (extensionOf(name) ? path.posix.extname(name) : `/${name}`));
  if (endings.length === 0) return pattern;
  return new RegExp(
    `^(?!.*(?:${unique(endings).map(escapeRegExp).join('|')})$).*?(?:${pattern.source})`,
    pattern.flags,
  );
}

function listed(folder: string, session: Session, depth = Infinity): string[] {
  const { catalog, context } = session.inputs;
  catalog.reads.add(folder + LISTING);
  return entriesOf(folder)
    .filter(({ name }) => !/^(\.|node_modules$|__pycache__$)/.test(name))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      if (!entry.isDirectory()) return file;
      return depth > 1 && file !== context.settings.out ? listed(file, session, depth - 1) : [];
    });
}

/** The files of the project that Vite's patterns name: each as the pattern spells it, and as a relative request. */
export function filesMatching(
  patterns: readonly string[],
  loader: Loader,
  session: Session,
): { key: string; request: string }[] {
  const source = session.resolver.view.at(loader.resourcePath)?.source;
  const owner = session.inputs.catalog.packages.find(({ name }) => name === source?.package);
  const here = path.dirname(source?.path ?? '');
  // Vite's root is the folder of the package.json.
  const root = owner?.npm[0] ? path.dirname(owner.npm[0].file) : (owner?.project?.root ?? here);
  const relative = (file: string): string => relativePosix(here, file).replace(/^(?!\.\.\/)/, './');
  const matcherOf = (pattern: string) => {
    const { base, glob } = picomatch().scan(pattern, { unescape: true });
    const top = path.join(pattern.startsWith('/') ? root : here, pattern.startsWith('./') ? `./${base}` : base);
    const [folder, rest] = glob ? [top, glob] : [path.dirname(top), path.basename(top)];
    const test = picomatch()(rest);
    const matches = (file: string): boolean => test(relativePosix(pattern.startsWith('**') ? root : folder, file));
    return { folder, matches, depth: rest.includes('**') ? Infinity : rest.split('/').length };
  };
  const excluded = patterns.filter((one) => one.startsWith('!')).map((one) => matcherOf(one.slice(1)));
  // The bundler's own cache would not see a new file.
  loader.cacheable(false);
  const found = patterns
    .filter((one) => !one.startsWith('!'))
    .flatMap((pattern) => {
      const { folder, matches, depth } = matcherOf(pattern);
      return listed(folder, session, depth)
        .filter((file) => file !== source?.path && matches(file) && !excluded.some((one) => one.matches(file)))
        .map(
          (file) =>
            [pattern.startsWith('/') ? `/${relativePosix(root, file)}` : relative(file), relative(file)] as const,
        );
    });
  return [...new Map(found.toSorted(([a], [b]) => (a < b ? -1 : 1)))].map(([key, request]) => ({ key, request }));
}
