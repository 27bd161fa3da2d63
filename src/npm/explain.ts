// `explain`: where something comes from, who requires it, and what it overrides.
import path from 'node:path';
import { contentsOf } from '../catalog/contents.js';
import { isScript, withoutExtension } from '../catalog/file-types.js';
import { countFiles, describeOverrides } from '../catalog/listing.js';
import type { Catalog, CatalogPackage, SourceFile } from '../catalog/model.js';
import { requestsIn } from '../catalog/requests-in-text.js';
import { normalizeName } from '../python/standards/names.js';
import type { Settings } from '../run/options.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import { didYouMean } from '../support/messages/suggest.js';
import { npmNameOf } from '../support/tools.js';
import { unique } from '../support/values/collections.js';
import { entriesAt, textAt } from '../support/values/json.js';
import { decodeLoosely } from '../support/values/text.js';
import { describeClaims } from './merging/claims.js';
import { mergeNpm, SECTIONS, type Merged } from './merging/merge.js';
import { LockFile } from './unlocked/lock-file.js';

const TABLES = [...SECTIONS, 'overrides', 'aliases'] as const;

export function explain(catalog: Catalog, settings: Settings): string {
  const conflicts: string[] = [];
  const merged = mergeDespiteConflicts(catalog, settings, conflicts);
  const { name } = settings;
  if (name === undefined) return [...tree(catalog, merged), ...describeOverrides(catalog)].join('\n');

  // Paths inside layered folders start one folder further down than our ids.
  const isMeant = ({ id, place, path: file, generated }: SourceFile): boolean =>
    [id, place].some(
      (one) => one === name || (catalog.treatment.layered && one.slice(one.indexOf('/') + 1) === name),
    ) ||
    (!generated && file === path.resolve(settings.workingDir, name));
  const found = [
    ...catalog.files.filter(isMeant).map((file) => aboutFile(file, catalog)),
    ...catalog.packages
      .filter((one) => normalizeName(one.name) === normalizeName(name))
      .map((one) => aboutPackage(one, catalog, merged)),
    [...aboutNpm(name, catalog, merged, conflicts), ...aboutLocked(name, catalog, settings)],
  ].filter((lines) => lines.length > 0);
  if (found.length > 0) return found.map((lines) => lines.join('\n')).join('\n\n');
  const known = [
    ...catalog.files.map(({ id }) => id),
    ...catalog.packages.map((one) => one.name),
    ...TABLES.flatMap((table) => [...merged[table].keys()]),
  ];
  const message = `No module, npm dependency or Python package here is called "${name}".`;
  throw new WheelpackError('declaration', {
    message,
    hint: didYouMean(name, known) ?? '"wheelpack explain" with no name shows what there is.',
  });
}

/** A conflict is just when people need an explanation. */
function mergeDespiteConflicts(catalog: Catalog, settings: Settings, conflicts: string[]): Merged {
  try {
    return mergeNpm(catalog, settings);
  } catch (error) {
    if (error instanceof WheelpackError) conflicts.push(...error.problems.map(({ message }) => message));
    return mergeNpm(catalog, { ...settings, onConflict: 'last' });
  }
}

function field(label: string, values: readonly string[]): string[] {
  return values.length > 0 ? [`  ${`${label}:`.padEnd(15)}${values.join(', ')}`] : [];
}

function contributions(one: CatalogPackage, catalog: Catalog, merged: Merged): string[] {
  const claimed = (tables: readonly (typeof TABLES)[number][]): string[] =>
    unique(
      tables.flatMap((table) =>
        [...merged[table]].filter(([, { claims }]) => claims.some(({ by }) => by === one)).map(([name]) => name),
      ),
    );
  const lists = {
    npm: claimed(SECTIONS),
    aliases: claimed(['aliases']),
    artifacts: one.artifacts.map(({ name }) => name),
  };
  return [
    ...countFiles(catalog.files.filter((file) => file.package === one.name)),
    ...Object.entries(lists).flatMap(([label, names]) => (names.length > 0 ? `${label} ${names.join(' ')}` : [])),
  ];
}

function title({ name, version }: CatalogPackage): string {
  return version === undefined ? name : `${name} ${version}`;
}

function tree(catalog: Catalog, merged: Merged): string[] {
  const byNode = new Map(catalog.packages.map((one) => [one.node, one]));
  const seen = new Set<CatalogPackage>();
  const draw = (one: CatalogPackage, branch: string, indent: string): string[] => {
    if (seen.has(one)) return [`${branch}${title(one)} (see above)`];
    seen.add(one);
    const below = one.node.requires.flatMap((node) => byNode.get(node) ?? []);
    return [
      branch + [title(one), contributions(one, catalog, merged).join(', ')].filter(Boolean).join(': '),
      ...below.flatMap((next, index) =>
        index === below.length - 1
          ? draw(next, `${indent}└─ `, `${indent}   `)
          : draw(next, `${indent}├─ `, `${indent}│  `),
      ),
    ];
  };
  return catalog.named.flatMap((one) => draw(one.package, '', ''));
}

/** By the names that scripts spell out, which takes no npm install and no bundler. */
function importers(catalog: Catalog, matches: (request: string) => boolean): string[] {
  return catalog.files
    .filter((file) => isScript(file.place))
    .filter((file) =>
      requestsIn(decodeLoosely(contentsOf(file))).some((request) => {
        const name = request.replace(/.*!/, '');
        return (
          matches(request) ||
          matches(name.startsWith('.') ? path.posix.join(path.posix.dirname(file.place), name) : name)
        );
      }),
    )
    .map(({ id }) => id);
}

function aboutFile(file: SourceFile, catalog: Catalog): string[] {
  const stem = withoutExtension(file.place);
  const spellings = [file.id, file.place, stem, `${stem}.js`, stem.replace(/\/index$/, '')];
  return [
    `${file.id}: a ${file.kind} of ${file.package}`,
    ...field('file', [displayPath(file.path)]),
    ...field('declared for', [file.convention === 'native' ? 'wheelpack' : file.convention]),
    ...field('loader', [file.loader ?? []].flat()),
    ...field(
      'comes in by',
      catalog.packages.filter(({ name }) => name === file.package).map(({ node }) => node.path.join(' > ')),
    ),
    ...field(
      'imported by',
      importers(catalog, (request) => spellings.includes(request)),
    ),
    ...field(
      'overrides',
      catalog.overridden
        .filter(({ by }) => by === file)
        .map((lost) => `${displayPath(lost.file.path)} of ${lost.file.package}`),
    ),
  ];
}

function aboutPackage(one: CatalogPackage, catalog: Catalog, merged: Merged): string[] {
  const { distribution, requires, path: way } = one.node;
  const beaten = TABLES.flatMap((table) =>
    [...merged[table]].flatMap(([name, { claims, prevailing }]) =>
      prevailing.some(({ by }) => by === one)
        ? claims
            .filter((claim) => !prevailing.some((other) => other === claim))
            .map(({ by }) => `${name} of ${by.name}`)
        : [],
    ),
  );
  return [
    `${title(one)}: a Python package`,
    ...field('found in', [displayPath(distribution.sourceRoot ?? distribution.metadataFolder ?? '')]),
    ...field('comes in by', [way.join(' > ')]),
    ...field(
      'required by',
      catalog.packages.filter(({ node }) => node.requires.includes(one.node)).map(({ name }) => name),
    ),
    ...field(
      'requires',
      requires.map((node) => node.distribution.name),
    ),
    ...field('contributes', contributions(one, catalog, merged)),
    ...field('overrides', [
      ...catalog.overridden
        .filter(({ by }) => by.package === one.name)
        .map(({ file }) => `${file.id} of ${file.package}`),
      ...beaten,
    ]),
  ];
}

function aboutNpm(name: string, catalog: Catalog, merged: Merged, conflicts: readonly string[]): string[] {
  const disputed = conflicts.some((message) => message.includes(`"${name}"`));
  const lines = TABLES.flatMap((table) => {
    const settled = merged[table].get(name);
    if (!settled) return [];
    const { value, claims, prevailing } = settled;
    const outcome = disputed
      ? 'in conflict'
      : value === null
        ? 'removed'
        : typeof value === 'string'
          ? value
          : JSON.stringify(value);
    const note = (claim: unknown): string =>
      disputed || prevailing.some((one) => one === claim) ? '' : ', overridden';
    return [`${name}: ${outcome}, among the npm ${table}`, ...describeClaims(claims, note)];
  });
  return lines.length > 0
    ? [
        ...lines,
        ...field(
          'imported by',
          importers(catalog, (request) => request === name || npmNameOf(request) === name),
        ),
      ]
    : [];
}

/** What npm's lock knows, which also covers the packages that only other npm packages ask for. */
function aboutLocked(name: string, catalog: Catalog, settings: Settings): string[] {
  const packages = entriesAt(new LockFile(catalog, settings).read()?.lock, 'packages').map(
    ([place, details]) => [place.replace(/.*node_modules\//, ''), details] as const,
  );
  const versions = packages.flatMap(([known, details]) => (known === name ? (textAt(details, 'version') ?? []) : []));
  const askers = packages.flatMap(([known, details]) =>
    known && textAt(details, 'dependencies', name) ? `${known} (${textAt(details, 'dependencies', name)})` : [],
  );
  return versions.length > 0 ? [`${name}: locked at ${versions.join(', ')}`, ...field('required by', askers)] : [];
}
