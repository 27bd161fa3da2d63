// What a name in a stylesheet means, in the same way for CSS, Sass and Less.
import fs from 'node:fs';
import path from 'node:path';
import type { ResolveOptions, Resolver as Finder } from 'enhanced-resolve';
import { valuesOf } from '../../npm/merging/merge.js';
import { isFile } from '../../support/disk/files.js';
import { usesPlainPaths } from '../../support/disk/plain-path.js';
import { lazyLibrary, oncePer } from '../../support/lazy.js';
import { remembered } from '../../support/values/collections.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
import { isRelative } from '../resolve/resolver.js';
import { withoutNpmPrefix } from './sheet.js';

const enhanced = lazyLibrary<typeof import('enhanced-resolve')>('enhanced-resolve');

export interface Dialect {
  /** The file names that a name may stand for, in order. */
  spellings(name: string): string[];
  /** The fields and conditions by which a package.json points to such a file. */
  readonly fields: readonly string[];
  readonly accepts: RegExp;
}

export const URL_TARGET: Dialect = { spellings: (name) => [name], fields: [], accepts: /./ };

/** Beside the importer first, as CSS means it; then by module id, alias or npm package. */
export function findFile(
  name: string,
  importer: string,
  dialect: Dialect,
  loader: Loader,
  session: Session,
): string | undefined {
  const { resolver, inputs } = session;
  const folder = path.dirname(importer);
  const spelled = (one: string): string[] => dialect.spellings(one).filter((file) => dialect.accepts.test(file));
  const isOurs = resolver.view.at(importer) !== undefined;
  const lookUp = (request: string): string | undefined => {
    const target = resolver.resolve(`text!${request}`, folder, importer);
    if (target.kind === 'staged') return target.staged.source.kind === 'resource' ? target.staged.file : undefined;
    const isPath = target.kind === 'npm' && isRelative(target.request);
    const file = isPath ? path.join(target.folder ?? folder, target.request) : undefined;
    return file !== undefined && probe(file, loader) ? file : undefined;
  };

  const bare = withoutNpmPrefix(name);
  const aliased = [...valuesOf(inputs.npm.merged.scssAliases), ...resolver.sharing.aliases]
    .filter(([id]) => `${bare}/`.startsWith(`${id}/`))
    .map(([id, target]) => target + bare.slice(id.length));
  const requests = isRelative(bare) ? aliased : [...aliased, bare];
  // A library's variable may hold an id of ours, which its own files would not otherwise see.
  const asOurs = (request: string): string | undefined => {
    const target = resolver.resolve(`text!${request}`, inputs.stage.folder, loader.resourcePath);
    return target.kind === 'staged' && target.staged.source.kind === 'resource' ? target.staged.file : undefined;
  };
  const found =
    firstOf(spelled(name), (one) => lookUp(isRelative(one) ? one : `./${one}`)) ??
    firstOf(requests.flatMap(spelled), isOurs ? lookUp : asOurs) ??
    firstOf(requests, (request) => inNpm(request, folder, dialect, loader, session));
  if (found !== undefined) loader.addDependency(found);
  return found;
}

function firstOf(names: readonly string[], look: (name: string) => string | undefined): string | undefined {
  return names.reduce<string | undefined>((found, name) => found ?? look(name), undefined);
}

/** For one job: a resolver for each kind of search, over one cache of the disk. */
const findersOf = oncePer<Session, { disk: object; resolvers: Map<string, Finder> }>(() => ({
  disk: new (enhanced().CachedInputFileSystem)(fs as never, 60_000),
  resolvers: new Map<string, Finder>(),
}));

/** As the package's manifest says, or else by plain path: stylesheets have long ignored `exports`. */
function inNpm(
  request: string,
  folder: string,
  { spellings, fields, accepts }: Dialect,
  loader: Loader,
  session: Session,
): string | undefined {
  const { resolver } = session;
  const { disk, resolvers } = findersOf(session);
  const noting = {
    fileDependencies: { add: (file: string) => isFile(file) && loader.addDependency(file) },
    missingDependencies: { add: (file: string) => loader.addMissingDependency(file) },
  };
  const modules = [...(resolver.isOurs(folder) ? [] : ['node_modules']), ...resolver.nodeModules];
  const resolveWith = (exportsFields: string[]) => {
    const finder = remembered(resolvers, [modules, fields, accepts, exportsFields].join('\n'), () =>
      enhanced().ResolverFactory.createResolver({
        fileSystem: disk as ResolveOptions['fileSystem'],
        useSyncFileSystemCalls: true,
        modules,
        mainFields: [...fields, 'main'],
        conditionNames: [...fields],
        extensions: [],
        mainFiles: [],
        restrictions: [accepts],
        symlinks: !usesPlainPaths(),
        exportsFields,
      }),
    );
    return (name: string): string | undefined => {
      let found: string | undefined;
      finder.resolve({}, folder, name, noting, (_error, file) => (found = file || undefined));
      return found;
    };
  };
  const names = [...new Set([request, ...spellings(request)])];
  return firstOf(names, resolveWith(['exports'])) ?? firstOf(names, resolveWith([]));
}
