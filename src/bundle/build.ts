import { Problems, WheelpackError, type Problem } from '../support/errors.js';
import { groupBy, sortedBy, sortedObject, unique } from '../support/collections.js';
import { isFile } from '../support/files.js';
import type { Artifact } from './artifact.js';
import { clashesAmong } from './output/name-clashes.js';
import { compile, type Compiled } from './engine/compile.js';
import { isFromNpm } from './output/runtime-facts.js';
import type { Inputs, Job } from './engine/bundler-job.js';
import { licenceText, npmPackagesOf } from './output/licences.js';
import { literal } from '../support/js-literal.js';
import { nothingToBundle, planArtifacts, type Plan } from './plan/artifact-plans.js';
import { planSplit } from './plan/split.js';

export interface Built {
  readonly artifacts: readonly Artifact[];
  /** False if it may depend on more than what is known to have been read. */
  readonly cacheable: boolean;
  readonly warnings: readonly Problem[];
}

type Result = Pick<Compiled, 'warnings' | 'cacheable'> & { readonly artifact: Artifact };

/** Builds every artifact, and fails once for all that cannot be built. */
export async function buildArtifacts(inputs: Inputs): Promise<Built> {
  const { catalog, npm, context } = inputs;
  const planned = context.settings.split ? await planSplit(inputs) : planArtifacts(catalog, npm.merged, context);
  const plans = planned.filter((plan) => hasContent(plan, inputs));
  // A package may hold nothing but tests of its dependencies' modules, or of a finished artifact.
  if ((plans.length === 0 || plans.length < planned.length) && !catalog.files.some(({ kind }) => kind === 'test')) {
    throw nothingToBundle(catalog);
  }

  const problems = new Problems();
  const results: Result[] = [];
  const build = async (plan: Plan): Promise<Result> => {
    const compiled = await compile(jobOf(plan, inputs), inputs);
    const { warnings, cacheable } = compiled;
    return { warnings, cacheable, artifact: describe(plan, compiled, inputs) };
  };
  for (const plan of plans) {
    try {
      results.push(await context.log.progress(`bundling ${plan.spec.name}`, () => build(plan)));
    } catch (error) {
      problems.absorb(error);
    }
  }
  for (const own of groupBy(
    results.map(({ artifact }) => artifact),
    ({ owner }) => owner,
  ).values()) {
    for (const { name } of clashesAmong(own)) {
      problems.add({ message: `Two artifacts would both write ${name}.`, hint: 'Rename one of them.' });
    }
  }
  problems.throwIfAny('compile');
  return {
    artifacts: results.map(({ artifact }) => artifact),
    cacheable: results.every(({ cacheable }) => cacheable),
    warnings: results.flatMap(({ warnings }) => warnings),
  };
}

function hasContent({ spec, sharing }: Plan, { stage }: Inputs): boolean {
  const holdsModules = stage.files.some(
    ({ source }) =>
      !source.testOnly && source.reach !== 'imported' && (sharing.held.has(source.package) || source.package === ''),
  );
  return holdsModules || spec.format === 'css' || spec.entry !== undefined || sharing.offered.length > 0;
}

function jobOf({ spec, roots, sharing, extractCss }: Plan, inputs: Inputs): Job {
  const { name, format, entry, minify, global } = spec;
  const common = { name, sharing, minify, extractCss, production: minify };
  if (format !== 'css') return { ...common, format, global, entry: entry === undefined ? undefined : { id: entry } };

  const indexOf = (folder: string): string | undefined =>
    ['scss', 'css']
      .map((ending) => `${folder}/index.${ending}`)
      .find((place) => inputs.stage.files.some(({ source }) => source.place === place));
  const sheets =
    entry === undefined
      ? roots.flatMap(({ folders }) => folders.flatMap(({ importPath }) => indexOf(importPath) ?? []))
      : [entry];
  if (sheets.length === 0) {
    throw new WheelpackError('declaration', {
      package: spec.owner,
      message: `${name} starts from an index.scss or index.css, and the package declares neither.`,
      hint: 'Add one, or give the artifact an entry.',
    });
  }
  const places = new Set(inputs.stage.files.map(({ source }) => source.place));
  const requests = unique(sheets).map(
    (sheet) => [`${sheet}.scss`, `${sheet}.css`].find((place) => places.has(place)) ?? sheet,
  );
  return {
    ...common,
    name: name.replace(/\.css$/, '.js'),
    format: 'umd',
    entry: { source: requests.map((request) => `require(${literal(request)});`).join('\n') },
  };
}

function describe({ spec, roots }: Plan, compiled: Compiled, { catalog }: Inputs): Artifact {
  const { modules, session, script, stylesheet } = compiled;
  const isStylesheet = spec.format === 'css';
  if (isStylesheet && stylesheet === undefined) {
    throw new WheelpackError('compile', {
      package: spec.owner,
      message: `The entry of ${spec.name} brings in no CSS.`,
    });
  }
  const main = isStylesheet ? (stylesheet ?? spec.name) : script;

  // Stylesheets and their fonts are read by a loader, so they are among the files read and not among the modules.
  const styleFiles = compiled.read.filter((file) => /\.(s?css|woff2?|[ot]tf|eot|svg|png)$/.test(file) && isFile(file));
  const used = [...modules, ...styleFiles.map((file) => ({ file, key: null, external: undefined, imports: [] }))];
  const npm = npmPackagesOf(
    used.filter((module) => isFromNpm(module, session)).flatMap(({ file }) => file ?? []),
    catalog.reads,
  );
  const sources = used.flatMap(({ file }) => session.resolver.view.at(file ?? '')?.source ?? []);
  const contributors = new Set(sources.map((source) => source.package));
  const files = compiled.files.filter(({ name }) => !isStylesheet || !/\.js(\.map)?$/.test(name));
  if (npm.length > 0)
    files.push({ name: `${main}.LICENSE.txt`, contents: Buffer.from(licenceText(npm, catalog.reads)) });
  return {
    ...spec,
    main,
    loadOrder: unique([stylesheet ?? main, main]),
    files: sortedBy(files, ({ name }) => name),
    sources: unique(sources.map(({ place }) => place)).sort(),
    externals: unique(modules.flatMap(({ external }) => external?.id ?? [])).sort(),
    python: sortedObject(
      catalog.packages
        .filter((one) => contributors.has(one.name) || roots.includes(one))
        .map(({ name, version }) => [name, version ?? null]),
    ),
    npm: sortedObject(
      [...groupBy(npm, ({ name }) => name)].map(([name, copies]) => [
        name,
        copies.map(({ version }) => version).join(', '),
      ]),
    ),
  };
}
