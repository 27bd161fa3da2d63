// The scripts and stylesheets of a group of pages, as the bundler builds them.
import path from 'node:path';
import type { Page, Reference } from '../../catalog/pages/page.js';
import { commonFolder } from '../../support/disk/files.js';
import { groupBy } from '../../support/values/collections.js';
import type { OutputFile } from '../artifact.js';
import type { Job, Main } from '../engine/bundler-job.js';
import type { Compiled } from '../engine/compile.js';
import { ingredientsOf, type Ingredients } from '../output/describe-artifact.js';
import type { Plan } from '../plan/artifact-plans.js';
import { jobFor } from '../plan/jobs.js';

/** What one `<script type="module">` or one stylesheet has become. */
export interface Part {
  readonly script?: string;
  /** The shared scripts that it needs first. */
  readonly needs: readonly string[];
  readonly stylesheet?: string;
  readonly files: readonly OutputFile[];
  readonly ingredients: Ingredients;
}

export type Compile = (job: Job) => Promise<Compiled>;

interface Use {
  readonly reference: Reference;
  readonly id: string;
  /** The same for all that name one file. */
  readonly key: string;
  readonly source: string;
}

/** Each script keeps a tag of its own, so that its attributes and the template tags around it still hold. */
export async function buildParts(
  plan: Plan,
  pages: readonly Page[],
  taken: Set<string>,
  compile: Compile,
): Promise<Map<Reference, Part>> {
  const folder = commonFolder(pages.map(({ base }) => base));
  const mainOf = (uses: readonly Use[]): Main => {
    const ids = [...groupBy(uses, ({ key }) => key).values()].flatMap(([first]) => first?.id ?? []);
    const name = freeName(folder, uses[0]?.source ?? '', taken);
    return { name, hash: plan.spec.hash, entry: { id: ids.at(-1) ?? '', before: ids.slice(0, -1) } };
  };
  const parts = new Map<Reference, Part>();
  for (const role of ['module', 'stylesheet'] as const) {
    const uses = pages.flatMap((page) => usesIn(page, role));
    const alike = [...groupBy(uses, ({ key }) => key).values()];
    // One file has no chunks to share through. So its scripts become one, which stands where the last one stood.
    const isJoined = plan.wish.chunks === false && role === 'module';
    const jobs = isJoined ? [[uses]] : plan.wish.chunks === false ? alike.map((same) => [same]) : [alike];
    for (const mains of uses.length > 0 ? jobs : []) {
      const compiled = await compile(jobFor(plan, mains.map(mainOf)));
      for (const [index, same] of mains.entries()) {
        const part = partOf(compiled, index, role === 'module');
        for (const { reference } of isJoined ? same.slice(-1) : same) parts.set(reference, part);
      }
    }
  }
  return parts;
}

function usesIn(page: Page, role: Reference['role']): Use[] {
  return page.references.flatMap((reference) => {
    const { target } = reference;
    if (reference.role !== role || target.kind !== 'built') return [];
    return { reference, id: target.id, key: target.file ?? target.id, source: target.file ?? page.file };
  });
}

/** Named after its source. The stylesheet of that name is taken with it. */
function freeName(folder: string, source: string, taken: Set<string>): string {
  const stem = path.parse(source).name.replace(/[^\w.-]/g, '_');
  for (let nth = 1; ; nth++) {
    const name = path.posix.join(folder, nth > 1 ? `${stem}-${nth}` : stem);
    const files = [`${name}.js`, `${name}.css`].map((file) => file.toLowerCase());
    if (files.some((file) => taken.has(file))) continue;
    for (const file of files) taken.add(file);
    return `${name}.js`;
  }
}

function partOf(compiled: Compiled, index: number, isScript: boolean): Part {
  const { script, needs = [], stylesheet, others } = compiled.pages[index] ?? {};
  const files = compiled.files.filter(({ name }) => !others?.has(name));
  const ingredients = ingredientsOf(compiled, index);
  return isScript
    ? { script, needs, stylesheet, files, ingredients }
    : { needs: [], stylesheet, files: files.filter(({ name }) => !/\.js(\.map)?$/.test(name)), ingredients };
}
