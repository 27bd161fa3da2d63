// A project's own builds, as artifacts: each runs unless nothing that it may read or has written has changed.
import path from 'node:path';
import { builtInPlace, type Artifact } from '../bundle/artifact.js';
import type { Catalog, NamedPackage, OwnBuild } from '../catalog/model.js';
import { WheelPlaces } from '../python/source-trees/wheel-places.js';
import type { Run } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import { readBytes, relativePosix, statOf } from '../support/disk/files.js';
import { looksBuilt } from '../support/disk/looks-built.js';
import { LISTING, signatureOf } from '../support/disk/reads.js';
import { WheelpackError } from '../support/messages/errors.js';
import { count, listed } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { claimFor } from './claim.js';
import { isEditable, isHashed, isLoaded, liesLikeOutput, matcherOf } from './file-kinds.js';
import { FrontEnd } from './front-end.js';
import { inputsOf, namedAmong, programsAmong, valuesOf, variablesIn } from './inputs.js';
import type { Observed } from './observe.js';
import { RecordFile, stateOf, type BuildRecord, type FileState } from './record.js';
import { Tree } from './tree.js';

type States = ReadonlyMap<string, FileState>;
type Outcome = Omit<BuildRecord, 'project'>;

export async function runOwnBuilds(catalog: Catalog, run: Run): Promise<Artifact[]> {
  await claimFor(catalog, run);
  const artifacts: Artifact[] = [];
  for (const named of catalog.named) {
    const jobs = named.package.ownBuilds
      .filter(({ isExtension }) => !isExtension)
      .map((build) => new Job(build, named, catalog, run));
    try {
      for (const [index, job] of jobs.entries()) {
        artifacts.push(await job.artifact(jobs.slice(0, index), jobs.slice(index + 1)));
      }
    } finally {
      for (const job of jobs.toReversed()) job.undo?.();
    }
  }
  return artifacts;
}

class Job {
  private readonly frontEnd: FrontEnd;
  private readonly tree: Tree;
  private readonly file: RecordFile;
  private last: Outcome | undefined;
  /** Under `--check`, puts the project back as it was. */
  undo: (() => void) | undefined;

  constructor(
    private readonly build: OwnBuild,
    private readonly named: NamedPackage,
    private readonly catalog: Catalog,
    private readonly context: Context,
  ) {
    catalog.reads.add(path.join(build.folder, 'package.json'));
    this.frontEnd = new FrontEnd(build);
    this.tree = new Tree(build.root, this.frontEnd.folders, [
      context.settings.buildDir,
      context.settings.coverReportDir,
    ]);
    this.file = new RecordFile(build, context.settings);
    this.last = this.file.read();
  }

  private get outputs(): string[] {
    return [...(this.last?.outputs.keys() ?? [])];
  }

  async artifact(earlier: readonly Job[], later: readonly Job[]): Promise<Artifact> {
    const { build, tree, last } = this;
    const { settings, log } = this.context;
    const before = this.inputs(earlier, later, last?.inputs);
    const isCurrent = settings.cache && last !== undefined && this.isCurrent(last, before, later);
    const outcome = isCurrent ? last : await this.run(before, earlier, later);
    if (this.context.memory.warm) {
      const names = [...outcome.outputs.keys(), ...(outcome.ignoredInputs?.keys() ?? [])];
      this.catalog.reads.add(...names.map((name) => tree.pathOf(name)));
    }
    const files = [...outcome.outputs.keys()].map((name) => ({
      name,
      contents: readBytes(tree.pathOf(name)) ?? Buffer.alloc(0),
    }));
    log.stage('own-build', `${count(files.length, 'file')}${isCurrent ? ', up to date' : ''}`);
    const name = `${relativePosix(build.root, build.folder) || '.'}: ${(build.command ?? build.scripts).join(' ')}`;
    return builtInPlace(name, this.named.label, files, {
      build,
      stale: outcome.stale,
      inputs: [...outcome.inputs.keys()],
    });
  }

  /** As they are now. `watch` hears of them too. */
  private inputs(earlier: readonly Job[], later: readonly Job[], known: States | undefined): States {
    const { tree, catalog } = this;
    const listing = tree.list({ withIgnored: false });
    const built = new Set([this, ...later].flatMap((job) => job.outputs));
    const names = inputsOf(
      this.frontEnd,
      tree,
      listing,
      earlier.flatMap((job) => job.outputs),
      this.context.settings,
    );
    const states = new Map(
      names.filter((name) => !built.has(name)).map((name) => [name, stateOf(tree.pathOf(name), known?.get(name))]),
    );
    if (this.context.memory.warm) {
      const folders = listing.folders.map((name) => path.resolve(tree.root, name) + LISTING);
      catalog.reads.restore(folders.map((folder) => [folder, signatureOf(folder)]));
      catalog.reads.restore([...states].map(([name, { signature }]) => [tree.pathOf(name), signature]));
    }
    return states;
  }

  private keyWith(variables: readonly string[]): string {
    const { outputs, inputs, root } = this.build;
    return fingerprint([outputs, inputs, this.context.settings.allowScripts, ...valuesOf(variables, root)]);
  }

  private isCurrent(last: Outcome, inputs: States, later: readonly Job[]): boolean {
    const builtLater = new Set(later.flatMap((job) => job.outputs));
    const then = [...last.inputs].filter(([name]) => !builtLater.has(name));
    return (
      last.key === this.keyWith(last.variables) &&
      then.length === inputs.size &&
      then.every(([name, { digest }]) => inputs.get(name)?.digest === digest) &&
      // A later build may go on working on them, and then answers for them.
      [...last.outputs, ...(last.ignoredInputs ?? [])].every(
        ([name, old]) => builtLater.has(name) || stateOf(this.tree.pathOf(name), old).digest === old.digest,
      )
    );
  }

  private async run(before: States, earlier: readonly Job[], later: readonly Job[]): Promise<Outcome> {
    const { build, frontEnd, tree, last, catalog, context } = this;
    frontEnd.check();
    const [{ allTools }, { Observer }, { runScript }] = await Promise.all([
      import('./provide.js'),
      import('./observe.js'),
      import('./run-script.js'),
    ]);
    const toolchain = await allTools(frontEnd, catalog.environment, context);
    // An install may write a lock file.
    const started = this.inputs(earlier, later, before);
    if (context.settings.check) {
      const [putBack, old] = [(await import('./unchanged.js')).keepUnchanged(tree, context), this.outputs];
      this.undo = () => putBack([...old, ...this.outputs]);
    }
    if (last) this.remember({ ...last, key: undefined });
    const observation = {
      ...{ build, tree, last },
      places: new WheelPlaces(build.root, this.named.package.name),
      others: new Set([...earlier, ...later].flatMap((job) => job.outputs)),
      run: (again: boolean) => runScript(frontEnd, toolchain, again, context),
    };
    const observed = await new Observer(observation, context).observe();
    const { touched, wroteOutputs, ignored, ...seen } = observed;
    const edited = this.editedMeanwhile(started, observed);
    this.remember({ ...seen, key: undefined, inputs: started, variables: [] });
    this.refuseEmpty(wroteOutputs, touched);

    const inputs = this.inputs(earlier, later, started);
    const programs = programsAmong([...inputs.keys()], frontEnd, tree);
    const variables = variablesIn(frontEnd, programs);
    const ignoredInputs = this.ignoredInputs(
      namedAmong(ignored, frontEnd, programs),
      observed,
      observation.others,
      last,
    );
    // For `watch`, which is then to go round again.
    catalog.reads.restore(edited.map((name) => [tree.pathOf(name), 'unknown']));
    return this.remember({
      ...seen,
      inputs,
      ignoredInputs,
      variables,
      key: edited.length > 0 ? undefined : this.keyWith(variables),
    });
  }

  /** Of the `named` files, those that no build wrote and that `inputs` does not take away. */
  private ignoredInputs(
    named: readonly string[],
    { outputs, stale, touched }: Observed,
    others: ReadonlySet<string>,
    last: Outcome | undefined,
  ): States {
    const away = this.build.inputs.flatMap((pattern) => (pattern.startsWith('!') ? matcherOf([pattern.slice(1)]) : []));
    const isBuilt = (name: string): boolean =>
      outputs.has(name) ||
      others.has(name) ||
      stale.includes(name) ||
      (touched.has(name) && !last?.ignoredInputs?.has(name));
    return new Map(
      named
        .filter((name) => !isBuilt(name) && !away.some((matches) => matches(name)))
        .map((name) => [name, stateOf(this.tree.pathOf(name))]),
    );
  }

  private remember(outcome: Outcome): Outcome {
    if (!this.undo) this.file.write(outcome);
    return (this.last = outcome);
  }

  /** The files that changed during the run, and that a person may have changed after the script had read them. */
  private editedMeanwhile(before: States, { touched, outputs }: Observed): string[] {
    const { build, tree, last } = this;
    const isDeclared = build.outputs.length > 0 ? matcherOf(build.outputs) : (): boolean => false;
    const sourceFolders = new Set(
      [...before.keys()].filter((name) => isEditable(name)).map((name) => path.posix.dirname(name)),
    );
    const isSuspect = (name: string): boolean => {
      const old = before.get(name) ?? last?.outputs.get(name);
      if (!isEditable(name) || isDeclared(name) || isHashed(name) || outputs.get(name)?.disposable) return false;
      if (old?.digest === stateOf(tree.pathOf(name)).digest) return false;
      if (before.has(name)) return !looksBuilt(tree.pathOf(name));
      return !liesLikeOutput(name) && sourceFolders.has(path.posix.dirname(name));
    };
    const removed = [...before.keys()].filter(
      (name) => !liesLikeOutput(name) && signatureOf(tree.pathOf(name)) === 'absent',
    );
    return [...[...touched].filter(isSuspect), ...removed];
  }

  private refuseEmpty(wroteOutputs: boolean, touched: ReadonlySet<string>): void {
    const { build, frontEnd, outputs } = this;
    const wrote = touched.size > 0 ? `It wrote ${listed([...touched])}.` : 'It wrote no file in the project.';
    const empty = build.outputs.filter((pattern) => !outputs.some(matcherOf([pattern])));
    if (empty.length > 0) {
      throw new WheelpackError('compile', {
        ...build.placeOf('outputs'),
        message: `After ${frontEnd.label}, there is no file for "${empty.join('", "')}". ${wrote}`,
        hint: 'Correct "outputs". Its paths start at the folder of pyproject.toml.',
      });
    }
    const loaded = build.outputs.length > 0 ? [] : outputs.filter(isLoaded);
    if (loaded.length > 0 && loaded.every((name) => statOf(this.tree.pathOf(name))?.size === 0)) {
      throw new WheelpackError('compile', {
        ...build.placeOf(build.command ? 'command' : 'script'),
        message: `All that ${frontEnd.label} wrote for a page is empty: ${listed(loaded)}.`,
        hint: 'Read its output: a step may have failed unnoticed, as one before a | does. If empty is right, name the files in "outputs".',
      });
    }
    if (wroteOutputs) return;
    throw new WheelpackError('compile', {
      ...build.placeOf(build.command ? 'command' : 'script'),
      message: `Nothing to ship was written by ${frontEnd.label}. ${wrote}`,
      hint: 'Name the script that builds the front end. If this is it, name its files in "outputs".',
    });
  }
}
