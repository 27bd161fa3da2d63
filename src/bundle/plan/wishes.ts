// Which artifacts are wanted, and with which settings: their own, then the flags, then their package's.
import path from 'node:path';
import {
  buildsItself,
  type Catalog,
  type CatalogPackage,
  type DeclaredArtifact,
  type NamedPackage,
} from '../../catalog/model.js';
import { ARTIFACT_OPTIONS } from '../../catalog/native/schema.js';
import type { Page } from '../../catalog/pages/page.js';
import type { Settings } from '../../run/options.js';
import { resolveSettings } from '../../run/settings.js';
import { isWithin, relativePosix } from '../../support/disk/files.js';
import { usageError } from '../../support/messages/errors.js';
import type { ArtifactSpec } from '../artifact.js';

export const REGISTRY_GLOBAL = '__calmjs__';

export interface Wish {
  readonly wish: DeclaredArtifact;
  readonly owner: NamedPackage;
  /** The packages that it is built for. */
  readonly roots: readonly CatalogPackage[];
  readonly origin: ArtifactSpec['origin'];
  /** Those of the run, as they hold for this artifact. */
  readonly settings: Settings;
}

/** `--export-target`, else the declared ones, else one named after the last package. */
export function wishesOf(catalog: Catalog, run: Settings): Wish[] {
  const last = catalog.named.findLast((one) => !buildsItself(one.package)) ?? catalog.named.at(-1);
  if (!last) return [];
  const everyone = catalog.named.map((one) => one.package);
  const expand = (
    declared: DeclaredArtifact,
    owner: NamedPackage,
    roots: Wish['roots'],
    origin: Wish['origin'],
  ): Wish[] => {
    const settings = settingsFor(declared, owner.package, run);
    if (declared.page) return [{ wish: asPage(declared, declared.page, settings), owner, roots, origin, settings }];
    const entry = settings.entry.map((given) => idOfEntry(given, catalog, run));
    return variantsOf(declared, { ...settings, entry }).map((wish) => ({ wish, owner, roots, origin, settings }));
  };

  if (run.exportTarget !== undefined) {
    const name = targetName(run.exportTarget, run);
    const declared = last.package.artifacts.find((artifact) => artifact.name === name);
    const format = name.endsWith('.css') ? 'css' : isGiven(run, 'format') ? undefined : declared?.format;
    const entry = isGiven(run, 'entry') && { entry: undefined, before: [] };
    return expand({ ...declared, name, format, ...entry, problem: undefined }, last, everyone, 'requested');
  }
  const wishes = catalog.named.flatMap((one) =>
    one.package.artifacts.flatMap((artifact) => expand(artifact, one, [one.package], 'declared')),
  );
  return wishes.length > 0 ? wishes : expand({ name: `${last.label}.js` }, last, everyone, 'declared');
}

/** Classic scripts load from file:// too, but an import map is only for modules. Flags are for the other artifacts. */
function asPage(declared: DeclaredArtifact, page: Page, { format }: Settings): DeclaredArtifact {
  const wantsModules = page.mapped.length > 0 || (format.join() === 'esm' && declared.chunks !== false);
  return { ...declared, format: declared.format ?? (wantsModules ? 'esm' : 'iife') };
}

function isGiven(run: Settings, name: 'format' | 'entry'): boolean {
  return run.given.has(name) && run[name].length > 0;
}

/** A switch that is on, on the command line or in the artifact, is on. Lists on the command line come first. */
export function settingsFor(own: DeclaredArtifact, { project }: CatalogPackage, run: Settings): Settings {
  const declared = resolveSettings(Object.fromEntries(ARTIFACT_OPTIONS.map((name) => [name, project?.options[name]])));
  const pick = <Name extends (typeof ARTIFACT_OPTIONS)[number]>(name: Name): Settings[Name] =>
    (run.given.has(name) ? run : declared)[name];
  const isOn = (name: 'minify' | 'keepNames' | 'extractCss' | 'hash'): boolean =>
    (run.given.has(name) && run[name]) || (own[name] ?? pick(name));
  return {
    ...run,
    entry: pick('entry'),
    format: pick('format'),
    minify: isOn('minify'),
    keepNames: isOn('keepNames'),
    extractCss: isOn('extractCss'),
    hash: isOn('hash'),
    external: own.external ? [...own.external, ...(run.given.has('external') ? run.external : [])] : pick('external'),
    target: run.given.has('target') ? run.target : (own.target ?? declared.target),
  };
}

function idOfEntry(given: string, { files }: Catalog, { workingDir }: Settings): string {
  return (
    (files.find(({ id }) => id === given) ?? files.find((file) => file.path === path.resolve(workingDir, given)))?.id ??
    given
  );
}

/** Flags fill in what a declaration leaves open. Several values give an artifact each, told apart in its name. */
export function variantsOf(wish: DeclaredArtifact, settings: Settings): DeclaredArtifact[] {
  const choose = <T>(own: T | undefined, flags: readonly T[]): readonly (T | undefined)[] =>
    own === undefined && flags.length > 0 ? flags : [own];
  const formats = choose(wish.format, settings.format);
  // `__calmjs__` is calmjs's word for having no entry.
  const entries = choose(
    wish.entry,
    settings.entry.filter((id) => id !== REGISTRY_GLOBAL),
  );
  const short = new Set(entries.map((id) => path.posix.basename(id ?? ''))).size === entries.length;
  return entries.flatMap((entry) =>
    formats.map((format) => {
      const parts = [
        entries.length > 1 && (short ? path.posix.basename(entry ?? '') : entry?.replaceAll('/', '.')),
        formats.length > 1 && format,
      ];
      return {
        ...wish,
        entry,
        format,
        name: parts.reduce<string>((name, part) => (part ? withInfix(name, part) : name), wish.name),
      };
    }),
  );
}

/** `app.js` with `esm` is `app.esm.js`. */
export function withInfix(name: string, infix: string): string {
  const extension = path.posix.extname(name);
  return `${name.slice(0, name.length - extension.length)}.${infix}${extension}`;
}

function targetName(target: string, { out }: Settings): string {
  const file = path.resolve(out, target);
  if (file !== out && isWithin(file, out)) return relativePosix(out, file);
  throw usageError(
    `--export-target ${target} does not name a file in the output folder.`,
    'Give the folder with --out, and the file name with --export-target.',
  );
}
