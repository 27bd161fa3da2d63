import fs from 'node:fs';
import path from 'node:path';
import { isScript } from '../../catalog/file-types.js';
import type { SourceFile } from '../../catalog/model.js';
import { inBuild } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { isFile, isFolder, isWithin, namesIn } from '../../support/disk/files.js';
import { isRunning } from '../../support/disk/write.js';
import type { Problem } from '../../support/messages/errors.js';
import { Stage } from '../../transpile/stage.js';
import type { Artifact } from '../artifact.js';
import { buildArtifacts } from '../build.js';
import { isOneFile, type Inputs, type Job } from '../engine/bundler-job.js';
import { compile, type Compiled } from '../engine/compile.js';
import { ConfiguredProcesses } from '../engine/configured-processes.js';
import { chunkStemOf } from '../engine/entry-points.js';
import type { Plan } from '../plan/artifact-plans.js';
import { liveFilesOf, withoutNeeds, type Joint, type LiveFile } from './live-files.js';
import type { Live } from './live.js';

const BUILT_BY_LOADERS = /\.(vue|svelte|[sp]?css|sass|less)$/;

export interface LiveBuild {
  readonly artifacts: readonly Artifact[];
  readonly files: readonly LiveFile[];
  /** What the chunks that entries share are named after. */
  readonly sharedStems: readonly string[];
  readonly warnings: readonly Problem[];
}

/** Builds the artifacts for development again and again, with the same compilers. */
export class LiveBundler {
  private readonly folder: string;
  private readonly processes = new ConfiguredProcesses();
  private compiled = new Map<string, Compiled>();
  /** Those of the last build, unless that failed. */
  private inputs: Inputs | undefined;
  private hasRun = false;

  constructor(
    settings: Settings,
    private readonly offer: Live['offer'],
    private readonly wants?: (plan: Plan) => boolean,
  ) {
    const home = inBuild(settings, 'live');
    const remove = (name: string): void => fs.rmSync(path.join(home, name), { recursive: true, force: true });
    for (const name of namesIn(home).filter((pid) => !isRunning(Number(pid)))) remove(name);
    this.folder = path.join(home, String(process.pid));
    process.once('exit', () => (this.processes.stop(), remove(String(process.pid))));
  }

  /** `reshaped` says that an import may now mean another file. */
  build({ catalog, npm, context }: Omit<Inputs, 'stage'>, reshaped: boolean): Promise<LiveBuild> {
    const isShipped = ({ testOnly }: SourceFile): boolean => !testOnly;
    const staged = { ...catalog, neighbours: catalog.neighbours.filter(isShipped) };
    // Each script is compiled when it is imported, so a fault in any other does not cover the page.
    const stage = new Stage([], catalog.files.filter(isShipped), staged, context, path.join(this.folder, 'modules'));
    // A compiler does not tell a fault in an import twice, unless it reads the importer again.
    if (reshaped || !this.inputs) {
      this.processes.stop();
      if (this.hasRun) stage.touch();
    }
    return this.bundle({ catalog, npm, context, stage }, undefined);
  }

  /** Whether an edit to this file can change nothing but modules, so that no scan is needed. */
  takes(file: string): boolean {
    const isSource = (isScript(file) || BUILT_BY_LOADERS.test(file)) && !/\.config\.|^\./.test(path.basename(file));
    return isSource && isFile(file) && isFolder(this.folder) && (this.inputs?.stage.has(file) ?? false);
  }

  /** Undefined if the files hold what they held. */
  edit(files: readonly string[]): Promise<LiveBuild> | undefined {
    const { inputs } = this;
    const edited = files.flatMap((file) => {
      const staged = inputs?.stage.renew(file) ?? [];
      return staged.length > 0 ? [file, ...staged] : [];
    });
    return inputs && edited.length > 0 ? this.bundle(inputs, new Set(edited)) : undefined;
  }

  close(): void {
    this.processes.stop();
  }

  private async bundle(given: Inputs, edited: ReadonlySet<string> | undefined): Promise<LiveBuild> {
    const inputs = { ...given, live: { folder: this.folder, processes: this.processes, offer: this.offer, edited } };
    const [before, joints] = [this.compiled, new Map<string, Joint>()];
    [this.inputs, this.compiled, this.hasRun] = [undefined, new Map(), true];
    const compileLive = async (job: Job): Promise<Compiled> => {
      const last = before.get(job.name);
      const compiled = last && edited && !isReached(last, edited) ? last : await compile(liveJob(job), inputs);
      this.compiled.set(job.name, compiled);
      return withoutNeeds(compiled, joints);
    };
    const { artifacts, warnings } = await buildArtifacts(inputs, { compile: compileLive, wants: this.wants });
    this.inputs = given;

    const all = [...this.compiled.values()];
    const hot = new Set(all.flatMap(({ session, files }) => (session.job.hot ? files.map(({ name }) => name) : [])));
    return {
      artifacts,
      warnings,
      files: artifacts.flatMap((artifact) => liveFilesOf(artifact, joints, hot)),
      sharedStems: all.flatMap(({ session: { job } }) => (job.mains.length > 1 ? chunkStemOf(job) : [])),
    };
  }
}

function isReached({ read, folders }: Compiled, edited: ReadonlySet<string>): boolean {
  return (
    read.some((file) => edited.has(file)) || folders.some((one) => [...edited].some((file) => isWithin(file, one)))
  );
}

/** The job as it is built for development. An update is a chunk, so what cannot load one is not hot. */
function liveJob(job: Job): Job {
  return {
    ...job,
    mains: job.mains.map((main) => ({ ...main, hash: false })),
    minify: false,
    keepNames: false,
    production: false,
    target: undefined,
    hot: job.format !== 'cjs' && !isOneFile(job),
  };
}
