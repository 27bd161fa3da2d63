// From plans to runs of the bundler: one for each artifact, or one for all the entries that share.
import path from 'node:path';
import { commonFolder } from '../../support/disk/files.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { groupBy, unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import type { Inputs, Job, Main } from '../engine/bundler-job.js';
import type { Plan } from './artifact-plans.js';

export type PlanGroup = readonly [Plan, ...Plan[]];

const SHARING_FORMATS = ['iife', 'umd', 'esm'];

function shares({ spec, roots, wish }: Plan): boolean {
  const wanted = wish.chunks !== false && spec.origin === 'declared' && roots.some(({ project }) => project?.share);
  return wanted && !wish.page && spec.entry !== undefined && SHARING_FORMATS.includes(spec.format);
}

/** Entries can share only what is built in the same way for each. */
export function groupPlans(plans: readonly Plan[], warn: (problem: Problem) => void): PlanGroup[] {
  const likeness = ({ spec, settings: { minify, keepNames, extractCss, external, target } }: Plan): string =>
    fingerprint([spec.owner, spec.format === 'esm', minify, keepNames, extractCss, external.toSorted(), target]);
  // Pages share with each other unasked, since we write the tags that load what they share.
  const keyOf = (plan: Plan): unknown =>
    plan.wish.page && plan.wish.chunks !== false
      ? fingerprint([likeness(plan), plan.spec.hash, plan.wish.page.mapped])
      : shares(plan)
        ? likeness(plan)
        : plan;
  const groups = [...groupBy(plans, keyOf).values()] as unknown as PlanGroup[];
  for (const [owner, own] of groupBy(
    groups.filter(([plan]) => shares(plan)),
    ([{ spec }]) => spec.owner,
  )) {
    if (own.length === 1) continue;
    warn({
      package: owner,
      message: `These entries share only within their groups: ${own.map((group) => group.map(({ spec }) => spec.name).join(', ')).join('; ')}.`,
      hint: 'To be one, they must agree on minify, keep-names, extract-css, external and target, and be all esm or none.',
    });
  }
  return groups;
}

export function jobOf(group: PlanGroup, inputs: Inputs): Job {
  const [plan] = group;
  if (plan.spec.format === 'css') return jobFor(plan, [stylesheetMain(plan, inputs)]);
  const mains = group.map(({ spec: { name, format, global, hash, entry }, wish }): Main => ({
    name,
    format: format === 'css' ? undefined : format,
    global,
    globalExport: wish.globalExport,
    hash,
    stylesheet: wish.stylesheet,
    entry: entry === undefined ? undefined : { id: entry, before: wish.before ?? [], place: wish.placeOfEntry },
  }));
  return jobFor(plan, mains);
}

/** The job that builds these scripts as the plan says. */
export function jobFor({ spec, sharing, settings, wish }: Plan, mains: readonly Main[]): Job {
  const folder = commonFolder(mains.map(({ name }) => path.posix.dirname(name)));
  const first = mains[0]?.name ?? spec.name;
  // Named after its first entry too, since a package may have several groups.
  const shared = path.posix.join(folder, `shared-${fingerprint([spec.owner, first]).slice(0, 6)}.js`);
  return {
    name: mains.length === 1 ? first : shared,
    format: spec.format === 'css' ? 'iife' : spec.format,
    mains,
    chunks: wish.chunks,
    sharing,
    minify: spec.minify,
    keepNames: spec.keepNames,
    production: spec.minify,
    target: settings.target,
    extractCss: settings.extractCss || spec.format === 'css' || wish.page !== undefined,
  };
}

function stylesheetMain({ spec, roots, wish }: Plan, { stage }: Inputs): Main {
  const places = new Set(stage.files.map(({ source }) => source.place));
  const withEnding = (stem: string): string | undefined =>
    [`${stem}.scss`, `${stem}.css`].find((place) => places.has(place));
  const sheets =
    spec.entry === undefined
      ? roots.flatMap(({ folders }) => folders.flatMap(({ importPath }) => withEnding(`${importPath}/index`) ?? []))
      : [...(wish.before ?? []), spec.entry];
  if (sheets.length === 0) {
    throw new WheelpackError('declaration', {
      package: spec.owner,
      message: `${spec.name} starts from an index.scss or index.css, and the package declares neither.`,
      hint: 'Add one, or give the artifact an entry.',
    });
  }
  const source = unique(sheets)
    .map((sheet) => `require(${literal(withEnding(sheet) ?? sheet)});`)
    .join('\n');
  return { name: spec.name.replace(/\.css$/, '.js'), hash: spec.hash, entry: { source } };
}
