import fs from 'node:fs';
import path from 'node:path';
import { bundledAmong, filesOf, type OutputFile } from '../bundle/artifact.js';
import { keptApart } from '../bundle/output/name-clashes.js';
import { measure } from '../bundle/output/source-sizes.js';
import type { Run } from '../run/run.js';
import type { Context } from '../run/step-context.js';
import type { SizedArtifact, Status } from '../runtime/page/messages.js';
import type { TestError } from '../runtime/testing/protocol.js';
import type { WheelpackError } from '../support/messages/errors.js';
import { ownFile } from '../support/tools.js';
import { count } from '../support/values/collections.js';
import { fingerprint } from '../support/values/hash.js';
import { prepareTests, testsOf } from '../testing/prepare.js';
import { StackMapper } from '../testing/reports/stack-traces.js';
import { bundleRuntime } from '../testing/scripts.js';
import { RUNNER_NAMES } from '../testing/suites.js';
import { answerLive } from './live/live-pages.js';
import { LiveSite } from './live/live-site.js';
import { describeChange, EditLoop, untilQuit, type Cascade, type Listener, type Round } from './loop.js';
import { Reaches } from './reach.js';
import { DevServer } from './server.js';

/** A page asks for its files there. */
function atPublicPath(files: readonly OutputFile[], publicPath = ''): (readonly [string, Buffer])[] {
  if (!/^\/(?!\/)/.test(publicPath)) return [];
  return files.map(({ name, contents }) => [path.posix.join(publicPath, name).slice(1), contents]);
}

/** Keeps the latest tests and artifacts in memory, and tells open pages about them. */
class Site implements Listener {
  readonly server: DevServer;
  /** Of the artifacts, the pages are also built for hot replacement. */
  readonly live: LiveSite;
  url = '';
  private readonly reaches = new Reaches();
  private files: ReadonlyMap<string, Buffer>;
  private status: Status = { files: [], affected: [], artifacts: '' };
  private built: { mapper: StackMapper; sizes(): SizedArtifact[] } | undefined;

  constructor(
    private readonly page: ReadonlyMap<string, Buffer>,
    private readonly context: Context,
    private readonly cascade: Cascade,
  ) {
    this.live = new LiveSite(context, ({ wish }) => wish.page !== undefined);
    this.files = page;
    this.server = new DevServer({
      files: () => this.files,
      live: (request, response) => answerLive(this.live, this.prefixesFor(request.url), request, response),
      upgrade: (request, socket, head) => this.live.pages.accept(request, socket, head),
      greeting: () => ({ ...this.status, affected: this.status.files.map(({ id }) => id) }),
      answers: new Map<string, (body: unknown) => unknown>([
        ['stack', (error) => this.built?.mapper.map(error as TestError) ?? error],
        ['sizes', () => this.built?.sizes() ?? []],
      ]),
    });
  }

  /** A component that was replaced names public files from the root. */
  private prefixesFor(url = ''): string[] {
    const { publicPath } = this.context.settings;
    const isOwn = this.page.has(url.slice(1).replace(/\?.*/s, ''));
    return ['/artifacts/', publicPath?.replace(/\/?$/, '/') ?? [], isOwn ? [] : '/'].flat();
  }

  /** Pages come first. The tests and the other artifacts still need their round. */
  async edited(touched: ReadonlySet<string>): Promise<readonly string[]> {
    await this.live.edit(touched);
    return [];
  }

  async round({ run, change }: Round): Promise<void> {
    const { cascade } = this;
    const catalog = await run.need(cascade.scan);
    if (this.live.build || catalog.named.some((one) => one.package.artifacts.some(({ page }) => page))) {
      const npm = await cascade.npm(run);
      await this.live.rebuild({ catalog, npm, context: run }, change.everything || change.reshaped);
    }
    const inputs = await run.need(cascade.transpile);
    const artifacts = bundledAmong(await run.need(cascade.build));
    const { bundled: tests, suites } = testsOf(inputs);
    for (const { owner, runner } of suites.filter(({ files }) => files.length > 0)) {
      const message = `serve does not work with ${RUNNER_NAMES[runner]}, so its tests are not on the page.`;
      inputs.context.log.warn({ package: owner.name, message, hint: '"wheelpack watch" runs them.' });
    }
    const affected = this.reaches.affected(tests, change);
    const { plan, scripts, compiled } = await prepareTests({ files: tests, subjects: [], inBrowser: true }, inputs);
    if (compiled) this.reaches.learn(compiled, tests);

    const apart = keptApart(artifacts);
    const outputs = filesOf(apart);
    const pages = apart.filter(({ format }) => format === 'html').map(({ main }) => main);
    const before = this.files;
    this.files = new Map([
      ...atPublicPath(outputs, inputs.context.settings.publicPath),
      ...this.page,
      ...[...scripts].map(([name, contents]) => [`run/${name}`, contents] as const),
      ...outputs.map(({ name, contents }) => [`artifacts/${name}`, contents] as const),
    ]);
    for (const name of pages.filter((one) => !before.has(`artifacts/${one}`))) {
      this.context.log.print(`Serving ${name} at ${new URL(`artifacts/${name}`, this.url).href}`);
    }
    this.built = {
      mapper: new StackMapper(scripts, inputs.catalog),
      sizes: () => artifacts.map((artifact) => measure(artifact, inputs.catalog)),
    };
    this.tell({
      plan,
      isolate: this.context.settings.isolate,
      files: tests.map(({ id, package: owner, place }) => ({ id, package: owner, place })),
      affected: affected.map(({ id }) => id),
      artifacts: fingerprint(outputs.map(({ contents }) => contents)),
    });
    this.context.log.stage(
      'serve',
      `${describeChange(change)}: built, reaching ${count(affected.length, 'test file')}`,
    );
  }

  failed(error: WheelpackError): void {
    this.context.log.error(error.message);
    this.live.showError(error.message);
    this.tell({ ...this.status, affected: [], error: error.message });
  }

  private tell(status: Status): void {
    this.server.announce((this.status = status));
  }
}

export async function serve(context: Run, cascade: Cascade): Promise<void> {
  const page = new Map([
    ...['index.html', 'page.css'].map((name) => [name, fs.readFileSync(ownFile(`runtime/page/${name}`))] as const),
    ['page.js', await bundleRuntime('page/main.js')],
    ['reload.js', await bundleRuntime('page/reload.js')],
  ]);
  const site = new Site(page, context, cascade);
  site.url = await site.server.listen(context.settings.port);
  context.log.print(`Serving the test page at ${site.url}${process.stdin.isTTY ? ' (q quits)' : ''}`);
  const loop = new EditLoop(context, cascade.scan, site);
  loop.request('look');
  await untilQuit({});
  site.server.close();
  site.live.close();
  await loop.stop();
}
