// `serve --proxy`: the edit loop on the user's own site.
import path from 'node:path';
import { filesOf, type Artifact } from '../../bundle/artifact.js';
import { extraFiles } from '../../catalog/contents.js';
import type { Catalog } from '../../catalog/model.js';
import type { Run } from '../../run/run.js';
import { isWithin, namesIn, relativePosix } from '../../support/disk/files.js';
import { filesPublishedIn } from '../../support/disk/own-output.js';
import { displayPath, readableError, usageError, WheelpackError } from '../../support/messages/errors.js';
import { unique } from '../../support/values/collections.js';
import { fingerprint } from '../../support/values/hash.js';
import { LiveSite } from '../live/live-site.js';
import { describeChange, EditLoop, untilQuit, type Cascade, type Listener, type Round } from '../loop.js';
import { isLoopback } from '../loopback.js';
import { writeInPlace } from '../in-place.js';
import { FilesOnDisk } from './on-disk.js';
import { ProxyServer } from './proxy-server.js';
import { ServerCommand } from './server-command.js';
import { ServerFiles, type Kind } from './server-files.js';
import { addressOf } from './upstream.js';

class ProxiedSite implements Listener {
  readonly server: ProxyServer;
  /** Rejects if there is no use in going on. */
  readonly ended: Promise<never>;
  private end: (error: WheelpackError) => void = () => undefined;
  private beReady: () => void = () => undefined;
  private readonly live: LiveSite;
  private readonly disk = new FilesOnDisk();
  private readonly command: ServerCommand;
  private readonly serverFiles: ServerFiles;
  private catalog: Catalog | undefined;
  private hasStarted = false;
  private ownFiles = '';

  constructor(
    url: URL,
    private readonly context: Run,
    private readonly cascade: Cascade,
  ) {
    this.ended = new Promise((_resolve, reject) => (this.end = reject));
    this.live = new LiveSite(context);
    this.server = new ProxyServer(url, this.live, new Promise((resolve) => (this.beReady = resolve)), context);
    this.command = new ServerCommand(context.settings.runnerArgs, context, (ok) => this.commandEnded(ok));
    this.serverFiles = new ServerFiles((file, kind) => this.serverFileEdited(file, kind), context.settings.poll);
  }

  async round({ run, change }: Round): Promise<void> {
    const { cascade, live } = this;
    const catalog = (this.catalog = this.server.addresses.catalog = await run.need(cascade.scan));
    const own = await run.need(cascade.ownBuilds);
    this.followServerFiles(catalog, own);
    if (await cascade.usesEngine(run)) {
      await live.rebuild({ catalog, npm: await cascade.npm(run), context: run }, change.everything || change.reshaped);
      if (live.build && this.disk.isBehind(live.build, catalog, run.settings)) {
        await writeInPlace(await run.need(cascade.bundle), { catalog, context: run }, this.context.log);
        this.disk.wrote(live.build);
        if (this.hasStarted) this.templateEdited();
      }
    }
    const ownFiles = fingerprint(filesOf(own).map(({ contents }) => contents));
    if (ownFiles !== this.ownFiles && this.hasStarted && own.length > 0) live.pages.reload();
    this.ownFiles = ownFiles;
    live.showError(undefined);
    this.context.log.stage('serve', `${describeChange(change)}: built`);
    this.start();
  }

  async edited(touched: ReadonlySet<string>): Promise<readonly string[]> {
    const { catalog, live } = this;
    if (!catalog || catalog.named.some((one) => one.package.ownBuilds.length > 0)) return [];
    const { taken, isBuilt } = await live.edit(touched);
    if (live.build && this.disk.isBehind(live.build, catalog, this.context.settings)) return [];
    if (isBuilt) {
      this.context.log.stage('serve', `${describeChange({ files: new Set(taken), everything: false })}: built`);
    }
    return taken;
  }

  failed(error: WheelpackError): void {
    this.context.log.error(error.message);
    this.live.showError(error.message);
    this.start();
  }

  async close(): Promise<void> {
    this.server.close();
    this.serverFiles.close();
    this.live.close();
    await this.command.stop();
  }

  /** After the first build, since the server may read the manifest as it starts. */
  private start(): void {
    if (!this.hasStarted) this.startCommand();
    this.hasStarted = true;
    this.beReady();
  }

  private startCommand(): void {
    try {
      this.command.start(this.catalog?.environment.interpreter?.executable);
    } catch (error) {
      this.end(readableError(error));
    }
  }

  private commandEnded(ok: boolean): void {
    const command = `"${this.context.settings.runnerArgs.join(' ')}" has ${ok ? 'ended' : 'failed'}`;
    if (this.server.restarts.hasBeenUp) {
      return this.context.log.stage('serve', `${command}, and starts again when a Python file is saved`);
    }
    const message = `${command}, and it never answered at ${this.server.upstream.url.origin}.`;
    this.end(new WheelpackError('system', { message, hint: 'Its own output is above.' }));
  }

  private followServerFiles(catalog: Catalog, own: readonly Artifact[]): void {
    const { workingDir, buildDir, out, coverReportDir, stats } = this.context.settings;
    const packages = catalog.named.map((one) => one.package);
    const roots = unique([workingDir, ...packages.flatMap(({ node }) => node.distribution.sourceRoot ?? [])]);
    const ours = new Set([
      ...[buildDir, out, coverReportDir, stats],
      ...[...catalog.files, ...extraFiles(catalog)]
        .map((file) => file.path)
        .filter((file) => !/\.(html?|py)$/.test(file)),
      ...packages.flatMap(({ artifacts }) => artifacts.flatMap(({ page }) => page?.file ?? [])),
      ...own.flatMap(({ files, inPlace }) => files.map(({ name }) => path.join(inPlace?.build.root ?? '', name))),
    ]);
    const isWritten = (file: string): boolean =>
      packages.some(
        ({ outFolder }) =>
          outFolder &&
          isWithin(file, outFolder.path) &&
          filesPublishedIn(outFolder.path, namesIn(outFolder.path)).includes(relativePosix(outFolder.path, file)),
      );
    this.serverFiles.follow(roots, (file) => ours.has(file) || isWritten(file));
  }

  private serverFileEdited(file: string, kind: Kind): void {
    this.context.log.stage('serve', `${displayPath(file)}: reloading`);
    if (kind === 'template') return this.templateEdited();
    if (kind === 'static') return this.live.pages.reload();
    this.server.restarts.expect();
    this.startCommand();
  }

  private templateEdited(): void {
    if (this.server.cachesTemplates) this.server.restarts.expect();
    else this.live.pages.reload();
  }
}

export async function serveSite(address: string, context: Run, cascade: Cascade): Promise<void> {
  const url = addressOf(address);
  const site = new ProxiedSite(url, context, cascade);
  if (isLoopback(url.host) && site.server.upstream.port === context.settings.port) {
    throw usageError('--port and --proxy name the same port.', 'Leave --port out: --proxy names your own server.');
  }
  const own = await site.server.listen();
  context.log.print(`Serving your site at ${own}, in front of ${url.origin}${process.stdin.isTTY ? ' (q quits)' : ''}`);
  const loop = new EditLoop(context, cascade.scan, site);
  loop.request('look');
  try {
    await Promise.race([untilQuit({}), site.ended]);
  } finally {
    await site.close();
    await loop.stop();
  }
}
