import path from 'node:path';
import { Environment } from '../python/environments/environment.js';
import {
  interpreterCandidates,
  isStoreStub,
  probeInterpreter,
  type Interpreter,
} from '../python/environments/interpreter.js';
import { prevailing, type GraphNode } from '../python/graph.js';
import { parseNamed, Selection } from '../python/selection.js';
import { normalizeName } from '../python/standards/names.js';
import type { Context } from '../run/step-context.js';
import { Reads } from '../support/disk/reads.js';
import { Problems } from '../support/messages/errors.js';
import { groupBy, sortedBy } from '../support/values/collections.js';
import type { Slot } from '../support/values/cross-run-memory.js';
import { unknownAdvice } from './calmjs/advice.js';
import { SetupKeywords } from './calmjs/keywords.js';
import { calmjs } from './calmjs/modules.js';
import { nunja } from './calmjs/nunja.js';
import { chooseRegistries, chooseScssRegistries } from './calmjs/registries.js';
import { scss } from './calmjs/scss.js';
import type { Convention, Scan, Subject } from './convention.js';
import {
  buildsItself,
  type Catalog,
  type CatalogPackage,
  type Contribution,
  type NamedPackage,
  type SourceFile,
} from './model.js';
import { native } from './native/modules.js';
import { unappliedOptions } from './native/project-settings.js';
import { USUAL_TREATMENT, type Treatment } from './treatment.js';
import { Walker } from './walk.js';

const CONVENTIONS: readonly Convention[] = [calmjs, scss, nunja, native];

const INTERPRETERS: Slot<Map<string, Interpreter>> = { create: () => new Map() };

export async function openEnvironment({ settings, memory }: Context): Promise<Environment> {
  const known = memory.get(INTERPRETERS);
  const candidates = interpreterCandidates(settings.python, settings.workingDir);
  let failure: unknown;
  for (const executable of candidates) {
    try {
      const interpreter = known.get(executable) ?? (await probeInterpreter(executable, settings.workingDir));
      known.set(executable, interpreter);
      return new Environment(interpreter, settings.workingDir);
    } catch (error) {
      if (!isStoreStub(executable)) failure ??= error;
    }
  }
  if (failure) throw failure;
  return new Environment(undefined, settings.workingDir);
}

/** With `installedOnly`, no source tree stands in for an installed distribution. */
export async function scanCatalog(context: Context, { installedOnly = false } = {}): Promise<Catalog> {
  const { settings, log } = context;
  const environment = await openEnvironment(context);
  const reads = new Reads();
  const testers = settings.testWithPackage.map(parseNamed);
  const select = (): Subject => {
    const selection = new Selection(
      installedOnly ? { packages: settings.packages, project: [] } : settings,
      environment,
    );
    const labels = selection.named.map(({ name }) => name);
    return { graph: selection.graphOf([...testers, ...selection.named]), labels, conventions: CONVENTIONS };
  };
  const { graph, labels, conventions } =
    settings.invenio === undefined
      ? select()
      : await (await import('./invenio/site.js')).openSite(environment, settings, reads);
  const warn = log.warn.bind(log);
  const keywords = new SetupKeywords(settings, environment.interpreter?.executable, installedOnly);
  const scan: Scan = {
    keywords,
    settings,
    graph,
    warn,
    reads,
    registries: chooseRegistries(graph, settings, keywords, warn),
    scssRegistries: chooseScssRegistries(graph, settings, keywords),
    walker: new Walker(
      [settings.out, settings.buildDir, settings.coverReportDir, ...(settings.stats ? [settings.stats] : [])],
      warn,
    ),
  };

  const problems = new Problems();
  const read = graph.nodes.map((node) => ({
    node,
    parts: conventions.flatMap(
      (convention) => problems.attempt(node.distribution.name, () => convention.read(node, scan)) ?? [],
    ),
  }));
  const packages = read.map(({ node, parts }) => toPackage(node, parts));
  const byName = new Map(packages.map((one) => [normalizeName(one.name), one]));
  const named = labels.flatMap((name) =>
    [byName.get(normalizeName(name)) ?? []].flat().map((one) => ({ package: one, label: name })),
  );
  const treatment = named.reduce((all, one) => ({ ...all, ...one.package.treatment }), USUAL_TREATMENT);
  const chosen = testers.flatMap(({ name }) => byName.get(normalizeName(name)) ?? []);
  const testsAll = treatment.tests === 'every-package' && testers.length === 0;
  const tested = testers.length > 0 ? chosen : testsAll ? packages : named.map((one) => one.package);
  // A site answers for its own code and for what is installed as editable, not for others' releases.
  const isOwn = (one: CatalogPackage): boolean =>
    one.project !== undefined || one.node.distribution.sourceRoot !== undefined;
  const gating = testsAll ? tested.filter(isOwn) : tested;

  // A version that does not fit matters to us only if it changes the JavaScript.
  for (const { node, problem } of graph.mismatches) {
    const { folders, npm } = byName.get(normalizeName(node.distribution.name)) ?? {};
    if (folders?.length || npm?.length) problems.add(problem);
    else warn(problem);
  }
  // An artifact with an entry holds only what that imports, and an import that is missing fails the build.
  const takesAllModules = ({ package: one }: NamedPackage): boolean =>
    !buildsItself(one) &&
    (one.artifacts.length === 0 || one.artifacts.some(({ entry }) => entry === undefined) || !one.project);
  const missing = named.some(takesAllModules) ? graph.missing : [];
  [...missing, ...unknownAdvice(graph, settings), ...unappliedOptions(named, settings)].forEach(warn);

  const collect = (key: 'files' | 'neighbours'): SourceFile[] =>
    read.flatMap(({ node, parts }) => {
      const withTests = tested.some((one) => one.node === node);
      return parts.flatMap((part) => part[key] ?? []).filter((file) => withTests || !file.testOnly);
    });
  const { files, overridden } = settleIds(collect('files'), packages, problems);
  problems.throwIfAny('declaration');
  const taken = new Set(files.map((file) => file.place));
  const neighbours = [...new Map(collect('neighbours').map((file) => [file.place, file])).values()].filter(
    (file) => !taken.has(file.place),
  );
  return { environment, packages, named, tested, gating, treatment, files, neighbours, overridden, reads };
}

function toPackage(node: GraphNode, parts: readonly Contribution[]): CatalogPackage {
  return {
    name: node.distribution.name,
    version: node.distribution.version,
    node,
    folders: [...new Map(parts.flatMap((part) => part.folders ?? []).map((folder) => [folder.path, folder])).values()],
    npm: parts.flatMap((part) => part.npm ?? []),
    patches: parts.flatMap((part) => part.patches ?? []),
    aliases: new Map(parts.flatMap((part) => [...(part.aliases ?? [])])),
    scssAliases: new Map(parts.flatMap((part) => [...(part.scssAliases ?? [])])),
    loaders: new Map(parts.flatMap((part) => [...(part.loaders ?? [])])),
    artifacts: [
      ...new Map(parts.flatMap((part) => part.artifacts ?? []).map((artifact) => [artifact.name, artifact])).values(),
    ],
    ownBuilds: parts.flatMap((part) => part.ownBuilds ?? []),
    unconfirmed: parts.find((part) => part.unconfirmed)?.unconfirmed,
    treatment: parts.reduce<Partial<Treatment>>((all, part) => ({ ...all, ...part.treatment }), {}),
    outFolder: parts.findLast((part) => part.outFolder)?.outFolder,
    project: parts.findLast((part) => part.project)?.project,
    lostKeywords: parts.find((part) => part.lostKeywords)?.lostKeywords,
  };
}

/** One file for each id: the dependant's, then the later package's, then the later convention's or registry's. */
function settleIds(
  all: readonly SourceFile[],
  packages: readonly CatalogPackage[],
  problems: Problems,
): Pick<Catalog, 'files' | 'overridden'> {
  const files: SourceFile[] = [];
  const overridden: { file: SourceFile; by: SourceFile }[] = [];
  for (const [id, rivals] of groupBy(all, (file) => file.id)) {
    const claimants =
      rivals.length === 1 ? [] : packages.filter((one) => rivals.some((file) => file.package === one.name));
    const winning = prevailing(claimants, (one) => one.node).at(-1)?.name;
    const own = rivals.filter((file) => winning === undefined || file.package === winning);
    // A file that is both a source and part of the tests stays a source.
    const winner =
      own.findLast((file) => !file.testOnly || file.convention === 'native' || file.kind === 'test') ?? own[0];
    if (!winner) continue;
    files.push(winner);
    for (const file of rivals.filter((rival) => rival.path !== winner.path || rival.package !== winner.package)) {
      const twins = file.path !== winner.path && path.dirname(file.path) === path.dirname(winner.path);
      if (file.package === winner.package && (file.convention === 'native' || twins)) {
        problems.add({
          package: file.package,
          file: file.path,
          message: `This file and ${winner.place} both have the id ${id}.`,
          hint: 'Rename one, or add it to "exclude".',
        });
      }
      overridden.push({ file, by: winner });
    }
  }
  return { files: sortedBy(files, (file) => file.id), overridden };
}
