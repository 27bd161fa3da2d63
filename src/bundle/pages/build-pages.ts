// From the plans of pages that share to their artifacts.
import path from 'node:path';
import { reachedFile } from '../../catalog/native/places.js';
import type { Reference } from '../../catalog/pages/page.js';
import { isWithin } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { Problems, type Problem } from '../../support/messages/errors.js';
import { unique } from '../../support/values/collections.js';
import type { Artifact, OutputFile } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import type { CopiedFile } from '../output/copies.js';
import { describeContents, ingredientsOfCopies } from '../output/describe-artifact.js';
import type { Plan } from '../plan/artifact-plans.js';
import type { PlanGroup } from '../plan/jobs.js';
import { leftOut, stillBeside } from './left-out.js';
import { missingFiles } from './missing-files.js';
import { asAsset, copiedFile, publicFilesOf, readCopy } from './page-files.js';
import { buildParts, type Compile, type Part } from './parts.js';
import { mendScripts } from './paths-in-scripts.js';
import { mendStylesheet } from './paths-in-styles.js';
import { isElsewhere, type Host, type Manner } from './urls.js';
import { variablesLeft, variablesOf, type Variables } from './variables.js';
import { writePage, type Outcome } from './write-page.js';

export interface PageWork {
  readonly inputs: Inputs;
  readonly compile: Compile;
  /** The names in use, in lower case. It grows. */
  readonly taken: Set<string>;
  copiesOf(plan: Plan): readonly CopiedFile[];
  warn(problem: Problem): void;
}

/** In the order of the group. */
export async function buildPages(group: PlanGroup, work: PageWork): Promise<Artifact[]> {
  const pages = group.flatMap((plan) => {
    const { page } = plan.wish;
    return page ? { plan, page, manner: mannerOf(plan), offered: publicFilesOf(page, plan, work.inputs) } : [];
  });
  for (const { name } of pages.flatMap(({ plan, offered }) => [...offered, ...work.copiesOf(plan)])) {
    work.taken.add(name.toLowerCase());
  }
  const parts = await buildParts(
    group[0],
    pages.map(({ page }) => page),
    work.taken,
    work.compile,
  );
  const mended = withRootPaths(parts, pages, work);
  return Promise.all(pages.map(({ plan, ...host }) => assemble(plan, host, mended, work)));
}

function withRootPaths(
  parts: ReadonlyMap<Reference, Part>,
  hosts: readonly Host[],
  work: PageWork,
): Map<Reference, Part> {
  const hostsOf = new Map(
    unique([...parts.values()]).map((part) => [
      part,
      hosts.filter(({ page }) => page.references.some((reference) => parts.get(reference) === part)),
    ]),
  );
  const scripts = mendScripts(hostsOf, work.warn);
  const mend = oncePer((part: Part): Part => {
    const [host] = hostsOf.get(part) ?? [];
    const mended = { ...part, files: part.files.map((file) => scripts.get(file.name) ?? file) };
    return host ? mendStylesheet(mended, host, work.inputs) : mended;
  });
  return new Map([...parts].map(([reference, part]) => [reference, mend(part)]));
}

function mannerOf({ spec, wish, settings }: Plan): Manner {
  return {
    name: spec.name,
    asModules: spec.format === 'esm',
    single: wish.chunks === false,
    publicPath: settings.publicPath,
  };
}

async function assemble(
  plan: Plan,
  host: Host,
  allParts: ReadonlyMap<Reference, Part>,
  work: PageWork,
): Promise<Artifact> {
  const { inputs } = work;
  const { spec } = plan;
  const { page, manner, offered } = host;
  const { single } = manner;
  const variables = variablesOf(page, plan);
  for (const warning of warningsOf(host, variables)) work.warn({ ...warning, package: spec.owner, file: page.file });
  const parts = unique(page.references.flatMap((reference) => allParts.get(reference) ?? []));
  for (const problem of missingFiles(plan, host, parts, inputs)) work.warn(problem);
  const built = parts.flatMap(({ files }) => files);
  const copied: CopiedFile[] = [];
  const keep = (copy: CopiedFile): OutputFile => (copied.push(copy), copy);
  const named = (name: string | undefined): OutputFile | undefined => built.find((file) => file.name === name);

  const outcomeOf = async (reference: Reference): Promise<Outcome> => {
    const { target } = reference;
    switch (target.kind) {
      case 'built': {
        const { script, stylesheet, needs = [] } = allParts.get(reference) ?? {};
        if (script === undefined) return { reference, file: named(stylesheet) };
        return {
          reference,
          file: named(script),
          needs: needs.flatMap((name) => named(name) ?? []),
          styles: named(stylesheet),
        };
      }
      case 'copied':
        return {
          reference,
          file: keep(asAsset(await copiedFile(target.file, reference, page, plan, inputs), page, built)),
        };
      case 'public':
        return { reference, file: keep(readCopy(target.file, path.posix.join(page.base, target.name), inputs)) };
      case 'folder':
        return { reference, file: { name: path.posix.join(page.base, target.name), contents: Buffer.alloc(0) } };
      case 'page':
        return { reference, file: { name: target.name, contents: Buffer.alloc(0) } };
      case 'none':
        return { reference };
    }
  };
  const problems = new Problems();
  const outcomes: Outcome[] = [];
  for (const reference of page.references) {
    await outcomeOf(reference).then(
      (outcome) => outcomes.push(outcome),
      (error: unknown) => problems.absorb(error),
    );
  }
  problems.throwIfAny('compile');

  const html = { name: spec.name, contents: Buffer.from(writePage(page, outcomes, manner, variables)) };
  const files = single ? stillBeside(parts) : [...built, ...offered, ...copied];
  const beside = new Map(files.map((file) => [file.name, file])).values();
  for (const problem of single ? leftOut(plan, host, parts, copied) : []) work.warn(problem);
  const copies = work.copiesOf(plan);
  const loaded = outcomes
    .filter(({ reference: { role } }) => !single && ['module', 'classic', 'stylesheet'].includes(role))
    .flatMap(({ styles = [], needs = [], file = [] }) => [styles, needs, file].flat());

  const owner = inputs.catalog.packages.find(({ project }) => project && isWithin(page.file, project.root));
  const own = [page.file, ...copied.map(({ from }) => from).filter((file) => !file.includes('node_modules'))];
  const ingredients = [
    ...parts.map((part) => ({
      ...part.ingredients,
      sources: part.ingredients.sources.filter((one) => !one.generated),
    })),
    {
      ...ingredientsOfCopies([...copied, ...copies]),
      sources: own.flatMap((file) => (owner?.project ? reachedFile(file, owner.project, owner.name) : [])),
    },
  ];
  return {
    ...spec,
    format: 'html',
    main: spec.name,
    loadOrder: unique(loaded.map(({ name }) => name)),
    ...describeContents(plan, spec.name, [html, ...beside, ...copies], ingredients, inputs),
  };
}

function warningsOf({ page, manner }: Host, variables: Variables): Problem[] {
  const isMisled = page.baseLine !== undefined && !manner.single && manner.publicPath === undefined;
  const sprites = isElsewhere(manner) ? page.references.filter(({ tag }) => tag.name === 'use') : [];
  return [
    ...variablesLeft(page, variables),
    ...(isMisled ? [page.baseLine] : []).map((line) => ({
      line,
      message: "With <base href>, the page's files are looked for there, and not beside the page.",
      hint: 'Set public-path to the URL at which they are served.',
    })),
    ...sprites.map(({ line }) => ({
      line,
      message: 'A browser takes what <use> names only from the origin of the page, and public-path may be another.',
      hint: 'Put the symbols in the page, and name them as "#id".',
    })),
  ];
}
