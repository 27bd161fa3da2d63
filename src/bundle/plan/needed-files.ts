// What entries and tests reach, as far as their text tells. It decides what is linted, and what is compiled ahead:
// the bundler has the last word, and compiles whatever else turns out to be imported.
import path from 'node:path';
import { contentsOf, extraFiles } from '../../catalog/contents.js';
import { isScript, scriptSpellings, withoutExtension } from '../../catalog/file-types.js';
import type { Catalog, SourceFile } from '../../catalog/model.js';
import { reachedFile } from '../../catalog/native/places.js';
import { fromRoots } from '../../catalog/pages/page.js';
import { requestsIn } from '../../catalog/requests-in-text.js';
import type { Settings } from '../../run/options.js';
import { isFile, isWithin } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { reachable, remembered } from '../../support/values/collections.js';
import { decodeLoosely } from '../../support/values/text.js';
import { tsconfigOf } from '../../transpile/tsconfig.js';
import { wishesOf } from './wishes.js';

/** Every file, unless each artifact has an entry: then the resources, and the scripts that are reached. */
export function neededFiles(catalog: Catalog, settings: Settings): readonly SourceFile[] {
  return remembered(neededBy(catalog), settings, () => findNeeded(catalog, settings));
}

const neededBy = oncePer<Catalog, Map<Settings, readonly SourceFile[]>>(() => new Map());

function findNeeded(catalog: Catalog, settings: Settings): readonly SourceFile[] {
  const wishes = settings.split ? [] : wishesOf(catalog, settings).map(({ wish }) => wish);
  if (wishes.length === 0 || wishes.some(({ entry, format }) => entry === undefined && format !== 'css')) {
    return catalog.files;
  }
  const entries = wishes.flatMap(({ entry = [], before = [], page }) => [
    ...[before, entry].flat(),
    ...(page?.references ?? []).flatMap(({ target }) => (target.kind === 'built' ? target.id : [])),
  ]);
  const isStart = ({ id, place, kind, path: file }: SourceFile): boolean =>
    entries.includes(id) ||
    entries.includes(place) ||
    (kind === 'test' && settings.test) ||
    settings.setup.includes(file);
  const reached = reachedFrom(catalog.files.filter(isStart), catalog);
  return catalog.files.filter((file) => file.kind === 'resource' || reached.has(file));
}

/** These files and all that they name, directly or not, anywhere in their projects. */
export function reachedFrom(starts: readonly SourceFile[], catalog: Catalog): Set<SourceFile> {
  const all = [...extraFiles(catalog), ...catalog.files];
  const byPath = new Map([
    ...all.filter(({ generated }) => generated === undefined).map((file) => [file.path, file] as const),
    ...catalog.overridden.map(({ file, by }) => [file.path, by] as const),
  ]);
  const byName = new Map(
    all.flatMap((file) => [file.place, withoutExtension(file.place), file.id].map((name) => [name, file])),
  );
  const aliases = catalog.packages.flatMap((one) => [...one.aliases]);
  const named = (name: string): SourceFile | undefined =>
    byName.get(name) ?? byName.get(withoutExtension(name)) ?? byName.get(`${name}/index`);

  return reachable(starts, (importer) => {
    const owner = catalog.packages.find(({ name }) => name === importer.package);
    const onDisk = (target: string): SourceFile | undefined => {
      const spellings = scriptSpellings(target);
      const listed = spellings.find((one) => byPath.has(one));
      if (listed !== undefined) return byPath.get(listed);
      const project = owner?.project;
      const file =
        project && isWithin(target, project.root) && !/node_modules/.test(target.slice(project.root.length))
          ? spellings.find(isFile)
          : undefined;
      return file === undefined || !project
        ? undefined
        : byPath.set(file, reachedFile(file, project, importer.package)).get(file);
    };
    const resolve = (request: string): SourceFile | undefined => {
      if (request.startsWith('.')) {
        return (
          onDisk(path.resolve(path.dirname(importer.path), request)) ??
          named(path.posix.join(path.posix.dirname(importer.place), request))
        );
      }
      if (request.startsWith('/')) {
        return fromRoots(request, owner?.artifacts ?? [], importer.path)
          .map(onDisk)
          .find(Boolean);
      }
      const [id = '', { target } = { target: '' }] =
        aliases.findLast(([alias]) => `${request}/`.startsWith(`${alias}/`)) ?? [];
      const mapped = (owner && tsconfigOf(owner)?.match(request)) ?? [];
      return named((target ?? id) + request.slice(id.length)) ?? mapped.map(onDisk).find(Boolean);
    };
    return isScript(importer.place) || /\.(vue|svelte)$/.test(importer.place)
      ? requestsIn(decodeLoosely(contentsOf(importer))).flatMap(
          (request) => resolve(request.replace(/.*!|\?.*/g, '')) ?? [],
        )
      : [];
  });
}
