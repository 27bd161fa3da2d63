import { setFlagsFromString } from 'node:v8';
import { oncePer } from '../support/lazy.js';
import { Problems, type Problem } from '../support/messages/errors.js';
import { groupBy } from '../support/values/collections.js';
import type { Artifact } from './artifact.js';
import type { Inputs, Job } from './engine/bundler-job.js';
import { compile, type Compiled } from './engine/compile.js';
import { engineOf } from './engine/engine.js';
import { copiesOf } from './output/copies.js';
import { describeArtifact } from './output/describe-artifact.js';
import { clashesAmong } from './output/name-clashes.js';
import { buildPages } from './pages/build-pages.js';
import { nothingToBundle, planArtifacts, type Plan } from './plan/artifact-plans.js';
import { groupPlans, jobOf, type PlanGroup } from './plan/jobs.js';
import { planSplit } from './plan/split.js';

export interface Built {
  readonly artifacts: readonly Artifact[];
  /** False if it may depend on more than what is known to have been read. */
  readonly cacheable: boolean;
  readonly warnings: readonly Problem[];
}

/** Leaves a failure for the build to report. */
export async function preloadEngine(inputs: Pick<Inputs, 'npm' | 'context'>): Promise<void> {
  // Inlining makes V8's optimizer take more of the processor than it gives back within a build.
  setFlagsFromString('--no-turbo-inlining');
  const engine = await engineOf(inputs.context.settings);
  const library = await engine.load(inputs).catch(() => undefined);
  if (library) engine.warmUp?.(library);
}

/** How a live build differs. */
export interface Manner {
  compile?(job: Job): Promise<Compiled>;
  wants?(plan: Plan): boolean;
}

/** Builds every artifact, and fails once for all that cannot be built. */
export async function buildArtifacts(inputs: Inputs, manner: Manner = {}): Promise<Built> {
  const { catalog, npm, context } = inputs;
  const planned = context.settings.split ? await planSplit(inputs) : planArtifacts(catalog, npm.merged, context);
  const plans = planned.filter((plan) => hasContent(plan, inputs));
  // A package may hold nothing but tests of its dependencies' modules, or of a finished artifact.
  if ((plans.length === 0 || plans.length < planned.length) && !catalog.files.some(({ kind }) => kind === 'test')) {
    throw nothingToBundle(catalog);
  }

  const problems = new Problems();
  const warnings: Problem[] = [];
  const built = new Map<Plan, Artifact>();
  let cacheable = true;
  const warn = (warning: Problem): void => void warnings.push(warning);
  // What a package copies goes with its first artifact.
  const copiesFor = oncePer((plan: Plan) =>
    plans.find(({ spec }) => spec.owner === plan.spec.owner) === plan ? copiesOf(plan, inputs) : [],
  );
  const taken = new Set(
    plans.flatMap(({ spec, wish }) => [spec.name.toLowerCase(), wish.stylesheet?.toLowerCase() ?? []].flat()),
  );
  const buildGroup = async (group: PlanGroup): Promise<Artifact[]> => {
    const compileJob = async (job: Job): Promise<Compiled> => {
      const compiled = await context.log.progress(
        `bundling ${group[0].spec.name}`,
        () => manner.compile?.(job) ?? compile(job, inputs),
      );
      cacheable &&= compiled.cacheable;
      warnings.push(...compiled.warnings);
      return compiled;
    };
    if (group[0].wish.page) return buildPages(group, { inputs, compile: compileJob, taken, copiesOf: copiesFor, warn });
    const compiled = await compileJob(jobOf(group, inputs));
    return group.map((plan, index) => describeArtifact(plan, compiled, index, copiesFor(plan), inputs));
  };
  for (const group of groupPlans(plans.filter(manner.wants ?? Boolean), warn)) {
    try {
      for (const [index, artifact] of (await buildGroup(group)).entries()) {
        built.set(group[index] ?? group[0], artifact);
      }
    } catch (error) {
      problems.absorb(error);
    }
  }

  const artifacts = plans.flatMap((plan) => built.get(plan) ?? []);
  for (const { name } of [...groupBy(artifacts, ({ owner }) => owner).values()].flatMap(clashesAmong)) {
    problems.add({ message: `Two artifacts or copies would both write ${name}.`, hint: 'Rename one of them.' });
  }
  problems.throwIfAny('compile');
  return { artifacts, cacheable, warnings };
}

function hasContent({ spec, sharing }: Plan, { stage }: Inputs): boolean {
  const holdsModules = stage.files.some(
    ({ source }) =>
      !source.testOnly && source.reach !== 'imported' && (sharing.held.has(source.package) || source.package === ''),
  );
  return holdsModules || spec.format === 'css' || spec.entry !== undefined || sharing.offered.length > 0;
}
