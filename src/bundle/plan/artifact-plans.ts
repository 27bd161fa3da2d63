import path from 'node:path';
import { isScript } from '../../catalog/file-types.js';
import { buildsItself, type Catalog, type CatalogPackage, type DeclaredArtifact } from '../../catalog/model.js';
import { isHtml } from '../../catalog/pages/page.js';
import type { Merged } from '../../npm/merging/merge.js';
import { closureOf } from '../../python/graph.js';
import { findImportPackage } from '../../python/source-trees/layout.js';
import type { Settings } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import { ownFilesBelow } from '../../support/disk/files.js';
import { Problems, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { groupBy } from '../../support/values/collections.js';
import type { ArtifactSpec } from '../artifact.js';
import { shareAmong, type Sharing } from './sharing.js';
import { REGISTRY_GLOBAL, wishesOf, type Wish } from './wishes.js';

export interface Plan {
  readonly spec: ArtifactSpec;
  /** The packages that it is built for. */
  readonly roots: readonly CatalogPackage[];
  readonly sharing: Sharing;
  /** The declaration that it follows, and the settings that hold for it. */
  readonly wish: DeclaredArtifact;
  readonly settings: Settings;
}

/** The packages that `roots` depend on, themselves included, dependencies first. */
export function scopeOf(roots: readonly CatalogPackage[], catalog: Catalog): CatalogPackage[] {
  return catalog.packages.filter(({ node }) => roots.some((root) => closureOf(root.node).has(node)));
}

export function planArtifacts(catalog: Catalog, merged: Merged, context: Context): Plan[] {
  const wishes = wishesOf(catalog, context.settings);
  const problems = new Problems();
  for (const problem of wishes.flatMap(problemsOf)) problems.add(problem);
  for (const { label, package: one } of catalog.named) {
    if (buildsItself(one) || wishes.some(({ roots }) => scopeOf(roots, catalog).includes(one))) continue;
    context.log.warn({
      package: label,
      message: 'It declares no artifact while other named packages do, so it is in none.',
      hint: 'Build it on its own, or name one artifact for all with --export-target.',
    });
  }
  const plans = wishes.map(({ wish, owner, roots, origin, settings }) => ({
    spec: specOf(wish, owner.label, origin, settings),
    sharing: shareAmong(roots, scopeOf(roots, catalog), merged, {
      ...settings,
      external: [...(wish.page?.mapped ?? []), ...settings.external],
    }),
    roots,
    wish,
    settings,
  }));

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

function problemsOf({ wish, owner }: Wish): readonly Problem[] {
  const { name, entry = '', format, page, problem, pageProblems } = wish;
  if (problem || pageProblems) return [problem ?? [], pageProblems ?? []].flat();
  const place = (): Partial<Problem> => ({ ...wish.placeOfEntry?.(), package: owner.label });
  if (!page && isHtml(name) && wish.placeOfEntry) {
    const hint = 'Its path starts at the folder of this file.';
    return [{ ...place(), message: `The entry of ${name} is "${entry}", but there is no such page.`, hint }];
  }
  if (!page && (isHtml(entry) || isHtml(name))) {
    const hint = 'Give it a table: [tool.wheelpack.artifacts."index.html"], with the path of the page as its entry.';
    return [{ ...place(), message: 'A page must be declared as an artifact.', hint }];
  }
  if (page && format !== 'iife' && format !== 'esm') {
    return [{ ...place(), message: `${name} is a page, whose format cannot be ${format}.`, hint: 'Use iife or esm.' }];
  }
  return [];
}

export function specOf(
  wish: DeclaredArtifact,
  owner: string,
  origin: ArtifactSpec['origin'],
  settings: Settings,
): ArtifactSpec {
  const { name, key, format = 'umd', entry, builder, tested = true } = wish;
  const registry = settings.disableCalmjsCompat ? path.posix.basename(name).replace(/\.js$/, '') : REGISTRY_GLOBAL;
  const global = wish.global ?? (entry === undefined ? registry : format === 'umd' ? entry : undefined);
  return {
    name,
    key,
    owner,
    origin,
    format,
    entry,
    builder,
    tested,
    minify: settings.minify,
    keepNames: settings.keepNames,
    target: settings.target,
    hash: settings.hash,
    global: format === 'umd' || format === 'iife' ? global : undefined,
  };
}

export function nothingToBundle(catalog: Catalog): WheelpackError {
  const styles = catalog.files.some(({ place }) => place.endsWith('.scss'));
  const servesScripts = catalog.named.some(({ package: { name, node } }) => {
    const root = node.distribution.sourceRoot;
    const home = root === undefined ? undefined : findImportPackage(root, name);
    const scripts = home ? ownFilesBelow(home.path).filter(isScript) : [];
    return scripts.length > 0 && scripts.every((file) => /^(static|templates)\//.test(file));
  });
  return new WheelpackError('declaration', {
    package: catalog.named.map(({ label }) => label).join(', '),
    message: 'There is no JavaScript to bundle: no module is declared.',
    hint: styles
      ? 'For a stylesheet, pass --export-target NAME.css.'
      : servesScripts
        ? 'Its scripts are served as they are, so "uv build" or "python -m build" makes a complete wheel.'
        : 'Declare it in pyproject.toml, which "wheelpack init" does. For a calmjs package, check --source-registry.',
  });
}
