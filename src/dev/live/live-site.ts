import type { IncomingMessage, ServerResponse } from 'node:http';
import type { OutputFile } from '../../bundle/artifact.js';
import type { Inputs } from '../../bundle/engine/bundler-job.js';
import { LiveBundler, type LiveBuild } from '../../bundle/live/live-bundler.js';
import type { LiveFile } from '../../bundle/live/live-files.js';
import type { HotUpdate } from '../../bundle/live/live.js';
import type { Plan } from '../../bundle/plan/artifact-plans.js';
import type { Context } from '../../run/step-context.js';
import { OWN_PATH } from '../../runtime/live/protocol.js';
import { once, oncePer } from '../../support/lazy.js';
import { typeOfFile } from '../../support/processes/http.js';
import { groupBy } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { bundleRuntime } from '../../testing/scripts.js';
import { OpenPages } from './open-pages.js';

/** A page that is further behind reloads. */
const KEPT_UPDATES = 8;
const markOf = oncePer((file: Pick<LiveFile, 'contents'>) => fingerprint([file.contents()]));

/** The live files, and what the pages that have them must hear when they change. */
export class LiveSite {
  readonly pages = new OpenPages();
  build: LiveBuild | undefined;
  private readonly bundler: LiveBundler;
  private readonly client = once(() => bundleRuntime('page/live.js'));
  private byName = new Map<string, LiveFile[]>();
  private readonly updateFiles = new Map<string, (readonly OutputFile[])[]>();
  /** The stylesheets that were asked for, by the request's path. */
  private readonly sheets = new Map<string, LiveFile>();
  private unreplaceable = '';
  private mustReload = false;
  private building: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    wants?: (plan: Plan) => boolean,
  ) {
    this.bundler = new LiveBundler(context.settings, (update) => this.offer(update), wants);
  }

  /** Resolves when the files are those of the last update that pages were told of. */
  settled(): Promise<unknown> {
    return this.building;
  }

  named(name: string): readonly LiveFile[] {
    return this.byName.get(name) ?? [];
  }

  rebuild(inputs: Omit<Inputs, 'stage'>, reshaped: boolean): Promise<void> {
    return this.take(this.bundler.build(inputs, reshaped));
  }

  /** Builds for those of the files that need no scan, and gives them. */
  async edit(touched: ReadonlySet<string>): Promise<{ taken: string[]; isBuilt: boolean }> {
    const taken = [...touched].filter((file) => this.bundler.takes(file));
    const building = this.bundler.edit(taken);
    if (building) await this.take(building);
    return { taken, isBuilt: building !== undefined };
  }

  showError(message: string | undefined): void {
    const error = message?.replaceAll(' and run again.', ' and save.');
    if (error !== this.pages.state.error) void this.pages.tell({ error });
  }

  /** Answers a request for our client or for an update. False if it is for neither. */
  async answerOwn(pathname: string, request: IncomingMessage, response: ServerResponse): Promise<boolean> {
    const isClient = pathname === `${OWN_PATH}client.js`;
    const contents = isClient
      ? await this.client()
      : [...this.updateFiles.values()].flat(2).find(({ name }) => pathname.endsWith(`/${name.split('/').at(-1)}`))
          ?.contents;
    if (contents) send({ name: pathname, contents: () => contents }, request, response);
    return contents !== undefined;
  }

  answer(file: LiveFile, rawPath: string, request: IncomingMessage, response: ServerResponse): void {
    if (file.role === 'stylesheet' && !this.sheets.has(rawPath)) {
      this.sheets.set(rawPath, file);
      void this.pages.tell({ styles: this.styleMarks() });
    }
    send(file, request, response);
  }

  close(): void {
    this.pages.close();
    this.bundler.close();
  }

  private take(building: Promise<LiveBuild>): Promise<void> {
    const taking = building.then((build) => {
      for (const warning of build.warnings) this.context.log.warn(warning);
      this.build = build;
      this.byName = groupBy(
        new Map(build.files.map((file) => [`${file.owner} ${file.name}`, file])).values(),
        ({ name }) => name,
      );
      const marks = build.files.flatMap((file) =>
        file.needsReload ? markOf(file) : file.role === 'hot' ? [] : file.name,
      );
      const unreplaceable = fingerprint(marks);
      // Before the first build, a page has none of the live files.
      if (this.mustReload || (unreplaceable !== this.unreplaceable && (this.unreplaceable || this.hasFailed))) {
        this.pages.reload();
      }
      [this.unreplaceable, this.mustReload] = [unreplaceable, false];
      void this.pages.tell({ styles: this.styleMarks(), error: undefined });
    });
    this.building = taking.catch(() => undefined);
    return taking;
  }

  private get hasFailed(): boolean {
    return this.pages.state.error !== undefined;
  }

  private styleMarks(): Record<string, string> {
    const now = ({ name, owner }: LiveFile): LiveFile | undefined =>
      this.named(name).find((one) => one.owner === owner);
    return Object.fromEntries([...this.sheets].map(([url, file]) => [url, markOf(now(file) ?? file)]));
  }

  private async offer({ bundle, hash, step, hasErrors }: HotUpdate): Promise<void> {
    const { bundles } = this.pages.state;
    if (hasErrors || bundles[bundle]?.hash === hash) return;
    const earlier = Object.entries(bundles[bundle]?.updates ?? {}).slice(1 - KEPT_UPDATES);
    const updates = step ? { ...Object.fromEntries(earlier), [step.from]: step.manifest } : {};
    this.updateFiles.set(bundle, [...(this.updateFiles.get(bundle) ?? []), step?.files ?? []].slice(-KEPT_UPDATES));
    this.mustReload ||= step?.reachesWorker ?? false;
    await this.pages.tell({ bundles: { ...bundles, [bundle]: { hash, updates } } });
  }
}

/** With an ETag, a reload takes neither the bytes nor the compiling of what has not changed. */
function send(file: Pick<LiveFile, 'name' | 'contents'>, request: IncomingMessage, response: ServerResponse): void {
  const etag = `"${markOf(file)}"`;
  const headers = { etag, 'cache-control': 'no-cache', 'content-type': typeOfFile(file.name) };
  if (request.headers['if-none-match'] === etag) response.writeHead(304, headers).end();
  else response.writeHead(200, { ...headers, 'content-length': file.contents().length }).end(file.contents());
}
