import path from 'node:path';
import type { LoaderContext } from 'webpack';
import { provideTool, type ToolName } from '../../npm/tools/tool-cache.js';
import { inBuild } from '../../run/build-folder.js';
import { isFile } from '../../support/disk/files.js';
import { Problems, readableError, type Problem } from '../../support/messages/errors.js';
import { importFrom } from '../../support/tools.js';
import { fingerprint } from '../../support/values/hash.js';
import { Resolver } from '../resolve/resolver.js';
import { View } from '../resolve/visible-files.js';
import type { Inputs, Job } from './bundler-job.js';
import { ConfiguredProcesses } from './configured-processes.js';

/** Marks a bundler error whose readable form a loader has already put in the session. */
export const REPORTED = 'wheelpack-reported';
/** Heads a warning of ours, as JSON. The bundler keeps it with its module, so it is told again when that is reused. */
export const WARNING = 'wheelpack-warning:';

/** The state of one job, which the configuration, the resolver hook and our loaders share. */
export class Session {
  readonly resolver: Resolver;
  readonly problems = new Problems();
  readonly processes: ConfiguredProcesses;
  readonly started = Date.now();
  private readonly tools = new Map<ToolName, Promise<unknown>>();
  /** Where its made-up modules are written. */
  readonly folder: string;
  /** npm files that count as having side effects, whatever their package says. */
  readonly keptInOrder: readonly string[];
  readonly isMinifiedByEngine: boolean;
  /** A loader that is not ours may read anything, and a kept compiler does not say all. The result is not to be cached. */
  hasUnknownReads = false;

  constructor(
    readonly job: Job,
    readonly inputs: Inputs,
    { keptInOrder = [], hasMinifier = false }: { keptInOrder?: readonly string[]; hasMinifier?: boolean } = {},
  ) {
    const isPlain = job.minify === true && !job.keepNames && !job.tests && !job.target?.length;
    this.isMinifiedByEngine = hasMinifier && isPlain && inputs.catalog.treatment.scripts === 'smallest';
    this.keptInOrder = keptInOrder;
    this.processes = inputs.live?.processes ?? new ConfiguredProcesses();
    const entries = inputs.live
      ? path.join(inputs.live.folder, 'entries')
      : inBuild(inputs.context.settings, 'entries');
    this.folder = path.join(entries, fingerprint([job.name, Boolean(job.tests)]).slice(0, 12));
    const view = new View(inputs.stage, inputs.catalog, job.sharing, job.tests !== undefined);
    this.resolver = new Resolver(view, job.sharing, inputs.catalog, inputs.npm.folders, entries);
  }

  /** Loads a tool, which is installed first if need be. */
  tool<T>(name: ToolName, purpose: string): Promise<T> {
    const { npm, context } = this.inputs;
    const loading =
      this.tools.get(name) ??
      provideTool(name, purpose, npm.folders, context).then((folder) => importFrom(folder, name));
    this.tools.set(name, loading);
    return loading as Promise<T>;
  }

  /** Where a staged file is in its package. Any other is where it is. */
  originalOf(file: string): string {
    return this.resolver.view.at(file)?.source.path ?? file;
  }

  /** For a loader's `emitWarning`. */
  asWarning(problem: Problem): Error {
    return new Error(`${WARNING}${Buffer.from(JSON.stringify(this.locate(problem))).toString('hex')};`);
  }

  /** Tells a problem about a staged file as one about the file in its package. */
  locate(problem: Problem): Problem {
    const source = problem.file === undefined ? undefined : this.resolver.view.at(problem.file)?.source;
    return source ? { ...problem, package: source.package, file: source.path } : problem;
  }
}

/** A compiler may outlive a job when watching, so its session is looked up each time. */
export const sessions = new WeakMap<object, Session>();

export type Loader = LoaderContext<Record<string, unknown>>;

/** Whether a file is there. Either way the answer is one that the result depends on. */
export function probe(file: string, loader: Loader, found = isFile(file)): boolean {
  if (found) loader.addDependency(file);
  else loader.addMissingDependency(file);
  return found;
}

/** Wraps a loader, so that it gets its session and its failures reach the user in our words. */
export function defineLoader<Input>(
  work: (input: Input, loader: Loader, session: Session) => string | Promise<string | [code: string, map?: object]>,
) {
  return function (this: Loader, input: Input): void {
    const done = this.async();
    const session = this._compiler && sessions.get(this._compiler.root);
    if (!session) return done(new Error('This loader only works inside wheelpack.'));
    (async () => work(input, this, session))().then(
      (result) =>
        typeof result === 'string'
          ? done(null, result)
          : done(null, result[0], result[1] as Parameters<typeof done>[2]),
      (error: unknown) => {
        const { code, problems } = readableError(error);
        // A missing tool is one fault, however many files need it.
        const file = code === 'npm' ? undefined : this.resourcePath;
        for (const problem of problems) {
          session.problems.add(session.locate({ ...problem, file: problem.file ?? file }));
        }
        done(new Error(REPORTED));
      },
    );
  };
}
