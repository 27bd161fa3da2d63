// Packages written for calmjs: module and loader registries, package.json, extras and artifacts.
import type { Distribution, PackageFolder } from '../../python/distribution.js';
import { staysInside } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { entriesAt } from '../../support/values/json.js';
import { lineOf } from '../../support/values/text.js';
import type { Convention, Scan } from '../convention.js';
import { DEFAULT_LOADERS, extensionOf, withoutExtension } from '../file-types.js';
import type { Alias, Contribution, SourceFile } from '../model.js';
import { importable, PACKAGE_DATA_HINT } from '../walk.js';
import { declaredArtifacts } from './artifacts.js';
import { isCalmjsItself, type Keyword } from './keywords.js';
import { LOADER_ENDING, type Registry } from './registries.js';

export const calmjs: Convention = {
  read({ distribution }, scan): Contribution {
    if (isCalmjsItself(distribution)) return {};
    const manifest = scan.keywords.json(distribution, 'package_json');
    const unread = scan.keywords.unread(distribution);
    if (unread) scan.warn(unread);
    const holding = scan.registries.filter(({ kind }) => kind === 'module' || kind === 'pythonic');
    const folders = holding.flatMap(({ name, testOnly }) =>
      foldersIn(distribution, name, scan).map((folder) => ({ ...folder, testOnly })),
    );
    return {
      folders,
      files: scan.registries.flatMap((registry) =>
        holding.includes(registry)
          ? scriptsIn(distribution, registry, scan)
          : resourcesIn(distribution, registry, scan),
      ),
      neighbours: folders.flatMap((folder) => resourcesNear(distribution, folder, folder.testOnly, scan)),
      npm: manifest ? [{ ...manifest, legacy: true, ignoresPeers: true }] : [],
      aliases: readExtras(distribution, 'extras_calmjs', scan),
      artifacts: declaredArtifacts(distribution),
      lostKeywords: unread ?? scan.keywords.perhapsLost(distribution),
    };
  },
};

export function foldersIn(distribution: Distribution, registry: string, scan: Scan): PackageFolder[] {
  return distribution.entryPoints
    .filter((entry) => entry.group === registry)
    .flatMap((entry) => scan.walker.foldersOf(distribution, entry));
}

/** calmjs's test files are those whose name starts with `test`. */
export function scriptKind(place: string, testOnly: boolean): SourceFile['kind'] {
  return !testOnly ? 'module' : /(^|\/)test[^/]*$/.test(place) ? 'test' : 'helper';
}

function scriptsIn(distribution: Distribution, { name, kind, testOnly }: Registry, scan: Scan): SourceFile[] {
  return foldersIn(distribution, name, scan).flatMap((folder) => {
    const found = scan.walker.walk(distribution, folder, { recursive: false, accept: (file) => file.endsWith('.js') });
    const forResources = distribution.entryPoints.some(
      ({ group }) => group !== name && group.replace(LOADER_ENDING, '') === name,
    );
    if (found.length === 0 && !forResources) {
      scan.warn({
        package: distribution.name,
        file: folder.path,
        message: `This folder is declared in ${name}, but holds no scripts.`,
        hint: PACKAGE_DATA_HINT,
      });
    }
    return found.map(({ path, place, relative }) => ({
      id:
        kind === 'pythonic'
          ? `${folder.importPath.replaceAll('/', '.')}.${withoutExtension(relative)}`
          : withoutExtension(place),
      path,
      place,
      package: distribution.name,
      kind: scriptKind(place, testOnly),
      reach: testOnly ? 'dynamic' : 'offered',
      testOnly,
      convention: 'calmjs',
    }));
  });
}

/** `text = any[txt]` in R.loader gives that loader to the .txt files in the folders that the package gave R. */
function resourcesIn(distribution: Distribution, { name, kind, testOnly }: Registry, scan: Scan): SourceFile[] {
  if (kind !== 'loader' && kind !== 'webpackloader') return [];
  const folders = foldersIn(distribution, name.replace(LOADER_ENDING, ''), scan);
  return distribution.entryPoints
    .filter((entry) => entry.group === name)
    .flatMap(({ name: loader, extras }) => {
      const accept = (file: string): boolean => extras.some((ending) => file.endsWith(`.${ending}`));
      return folders
        .flatMap((folder) => scan.walker.walk(distribution, folder, { recursive: false, accept }))
        .map(({ path, place }) => ({
          id: kind === 'loader' ? `${loader}!${place}` : place,
          path,
          place,
          package: distribution.name,
          kind: 'resource',
          reach: kind === 'loader' && !testOnly ? 'offered' : 'dynamic',
          testOnly,
          convention: 'calmjs',
          loader,
        }));
    });
}

/** The images, fonts and the like that a declared script or stylesheet may refer to. */
export function resourcesNear(
  distribution: Distribution,
  folder: PackageFolder,
  testOnly: boolean,
  scan: Scan,
): SourceFile[] {
  return scan.walker
    .walk(distribution, folder, { recursive: true, accept: (name) => DEFAULT_LOADERS.has(extensionOf(name)) })
    .map((file) => importable(file, distribution, 'calmjs', testOnly));
}

export function readExtras(distribution: Distribution, keyword: Keyword, scan: Scan): Map<string, Alias> {
  const extras = scan.keywords.json(distribution, keyword);
  if (!extras) return new Map();
  const placeOf = (key: string): { file: string; line?: number } => ({
    file: extras.file,
    line: lineOf(extras.text, JSON.stringify(key)),
  });
  for (const key of Object.keys(extras.value).filter((key) => key !== 'node_modules')) {
    scan.warn({
      ...placeOf(key),
      package: distribution.name,
      message: `The extras under "${key}" are left out: only "node_modules" is read.`,
      hint: 'Get these files from npm, or leave them to the page with --external.',
    });
  }
  return new Map(
    entriesAt(extras.value, 'node_modules').map(([id, value]) => {
      const target = typeof value === 'string' ? value.replace(/^\.\/|\/$/g, '') : value;
      if (target === null || (typeof target === 'string' && staysInside(target))) return [id, { target }];
      throw new WheelpackError('declaration', {
        ...placeOf(id),
        message: `"${id}" must be a path that stays inside node_modules, or null.`,
      });
    }),
  );
}
