import path from 'node:path';
import type { Catalog, CatalogPackage, DeclaredArtifact, NamedPackage } from '../../catalog/model.js';
import type { Context } from '../../run/step-context.js';
import { Problems, usageError, WheelpackError } from '../../support/errors.js';
import type { Merged } from '../../npm/merge.js';
import type { Settings } from '../../run/options.js';
import { closureOf } from '../../python/graph.js';
import { groupBy } from '../../support/collections.js';
import { isWithin, relativePosix } from '../../support/files.js';
import type { ArtifactSpec } from '../artifact.js';
import { shareAmong, type Sharing } from './sharing.js';

export interface Plan {
  readonly spec: ArtifactSpec;
  /** The packages that it is built for. */
  readonly roots: readonly CatalogPackage[];
  readonly sharing: Sharing;
  readonly extractCss: boolean;
}

export const REGISTRY_GLOBAL = '__calmjs__';

/** The packages that `roots` depend on, themselves included, dependencies first. */
export function scopeOf(roots: readonly CatalogPackage[], catalog: Catalog): CatalogPackage[] {
  return catalog.packages.filter(({ node }) => roots.some((root) => closureOf(root.node).has(node)));
}

/** The artifacts to build: `--export-target`, else the declared ones, else one named after the last package. */
export function planArtifacts(catalog: Catalog, merged: Merged, { settings, log }: Context): Plan[] {
  const last = catalog.named.at(-1);
  if (!last) return [];
  const everyone = catalog.named.map((one) => one.package);
  const declaring = catalog.named.filter((one) => one.package.artifacts.length > 0);
  const plansFor = (
    wish: DeclaredArtifact,
    owner: NamedPackage,
    roots: readonly CatalogPackage[],
    origin: ArtifactSpec['origin'],
  ): Plan[] =>
    variantsOf(wish, settings).map((variant) => ({
      spec: specOf(variant, owner.label, origin, settings),
      roots,
      sharing: shareAmong(roots, scopeOf(roots, catalog), merged, settings),
      extractCss: variant.format === 'css' || settings.extractCss || variant.extractCss === true,
    }));

  let plans: Plan[];
  if (settings.exportTarget !== undefined) {
    const name = targetName(settings.exportTarget, settings);
    const declared = last.package.artifacts.find((artifact) => artifact.name === name);
    const format = name.endsWith('.css') ? 'css' : settings.format.length > 0 ? undefined : declared?.format;
    plans = plansFor(
      { ...declared, name, format, entry: settings.entry.length > 0 ? undefined : declared?.entry },
      last,
      everyone,
      'requested',
    );
  } else if (declaring.length > 0) {
    const problems = declaring.flatMap((one) => one.package.artifacts.flatMap((artifact) => artifact.problem ?? []));
    if (problems.length > 0) throw new WheelpackError('declaration', problems);
    for (const { label } of catalog.named.filter(
      (one) => !declaring.some((other) => closureOf(other.package.node).has(one.package.node)),
    )) {
      log.warn({
        package: label,
        message: 'It declares no artifact while other named packages do, so it is in none.',
        hint: 'Build it on its own, or name one artifact for all with --export-target.',
      });
    }
    plans = declaring.flatMap((one) =>
      one.package.artifacts.flatMap((artifact) => plansFor(artifact, one, [one.package], 'declared')),
    );
  } else {
    plans = plansFor({ name: `${last.label}.js` }, last, everyone, 'declared');
  }

  const problems = new Problems();
  for (const [first, second] of groupBy(plans, ({ spec }) => `${spec.owner}/${spec.name.toLowerCase()}`).values()) {
    if (first && second) {
      problems.add({
        package: first.spec.owner,
        message: `Two artifacts are named ${first.spec.name}.`,
        hint: 'Rename one.',
      });
    }
  }
  problems.throwIfAny('declaration');
  return plans;
}

export function specOf(
  wish: DeclaredArtifact,
  owner: string,
  origin: ArtifactSpec['origin'],
  settings: Settings,
): ArtifactSpec {
  const { name, format = 'umd', entry, builder, tested = true } = wish;
  const global =
    entry ?? (settings.disableCalmjsCompat ? path.posix.basename(name).replace(/\.js$/, '') : REGISTRY_GLOBAL);
  return {
    name,
    owner,
    origin,
    format,
    entry,
    builder,
    tested,
    minify: settings.minify || wish.minify === true,
    global: format === 'umd' ? global : undefined,
  };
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

export function nothingToBundle(catalog: Catalog): WheelpackError {
  const styles = catalog.files.some(({ place }) => place.endsWith('.scss'));
  return new WheelpackError('declaration', {
    package: catalog.named.map(({ label }) => label).join(', '),
    message: 'There is no JavaScript to bundle: no module is declared.',
    hint: styles
      ? 'For a stylesheet, pass --export-target NAME.css.'
      : 'Declare a folder under [project.entry-points.wheelpack] in pyproject.toml, which "wheelpack init" does. For a calmjs package, check --source-registry.',
  });
}
