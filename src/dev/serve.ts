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
import { EditLoop, untilQuit, type Cascade, type Listener, type Round } from './loop.js';
import { Reaches } from './reach.js';
import { DevServer } from './server.js';
import { describeChange } from './watch.js';

/** A browser takes it into the body, even after `</html>`. */
const RELOAD = Buffer.from('<script src="/reload.js"></script>');

/** A page asks for its files there. */
function atPublicPath(files: readonly OutputFile[], publicPath = ''): (readonly [string, Buffer])[] {
  if (!/^\/(?!\/)/.test(publicPath)) return [];
  return files.map(({ name, contents }) => [path.posix.join(publicPath, name).slice(1), contents]);
}

/** Keeps the latest tests and artifacts in memory, and tells open pages about them. */
class Site implements Listener {
  readonly server: DevServer;
  url = '';
  private readonly reaches = new Reaches();
  private files: ReadonlyMap<string, Buffer>;
  private status: Status = { files: [], affected: [], artifacts: '' };
  private built: { mapper: StackMapper; sizes(): SizedArtifact[] } | undefined;

  constructor(
    private readonly page: ReadonlyMap<string, Buffer>,
    private readonly context: Context,
  ) {
    this.files = page;
    this.server = new DevServer({
      files: () => this.files,
      greeting: () => ({ ...this.status, affected: this.status.files.map(({ id }) => id) }),
      answers: new Map<string, (body: unknown) => unknown>([
        ['stack', (error) => this.built?.mapper.map(error as TestError) ?? error],
        ['sizes', () => this.built?.sizes() ?? []],
      ]),
    });
  }

  async round({ inputs, change, build }: Round): Promise<void> {
    const artifacts = bundledAmong(await build());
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
      ...outputs.map(({ name, contents }) => {
        const served = pages.includes(name) ? Buffer.concat([contents, RELOAD]) : contents;
        return [`artifacts/${name}`, served] as const;
      }),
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
  const site = new Site(page, context);
  site.url = await site.server.listen(context.settings.port);
  context.log.print(`Serving the test page at ${site.url}${process.stdin.isTTY ? ' (q quits)' : ''}`);
  const loop = new EditLoop(context, cascade, site);
  loop.request('look');
  await untilQuit({});
  site.server.close();
  await loop.stop();
}
