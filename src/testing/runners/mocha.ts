import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import gulpMocha from 'gulp-mocha';
import Vinyl from 'vinyl';
import { contentsOf } from '../../catalog/contents.js';
import type { Catalog } from '../../catalog/model.js';
import { provideTool } from '../../npm/tools/tool-cache.js';
import { scratchFolder } from '../../run/build-folder.js';
import type { Context } from '../../run/step-context.js';
import { failureOf } from '../../runtime/testing/failures.js';
import type { Emit, TestEvent } from '../../runtime/testing/protocol.js';
import { isRunning, replaceFiles } from '../../support/disk/write.js';
import { messageOf } from '../../support/messages/errors.js';
import { ownFile } from '../../support/tools.js';
import type { Slot } from '../../support/values/cross-run-memory.js';
import { findSuites } from '../suites.js';
import type { Order } from '../worker/main.js';
import { wantsBrowser, type Runner } from './runner.js';
import { socketAddress } from './socket-folder.js';

/** A mocha process that waits to be told what to run, so that it can be started ahead of need. */
class TestProcess {
  private readonly server = net.createServer();
  private readonly connection: Promise<net.Socket | undefined>;
  private readonly exited: Promise<unknown>;

  constructor(withDom = false) {
    const channel = socketAddress();
    // If it cannot listen, the process cannot connect, and that is reported.
    this.server.on('error', () => undefined).listen(channel);
    // Without `noConfig` and `noPackage` mocha would merge the user's .mocharc into our run.
    const mocha = gulpMocha({
      channel,
      withDom,
      reporter: ownFile('testing/worker/reporter.cjs'),
      noConfig: true,
      noPackage: true,
      fullTrace: true,
    });
    const spec = Readable.from([new Vinyl({ path: ownFile('testing/worker/main.js') })]);
    this.exited = pipeline(spec, mocha, async (files: AsyncIterable<unknown>) => {
      for await (const file of files) void file;
    }).catch((error: unknown) => error);
    this.connection = Promise.race([
      new Promise<net.Socket>((resolve) => this.server.once('connection', resolve)),
      this.exited.then(() => undefined),
    ]);
    void this.connection.then((socket) => (socket?.on('error', () => undefined), this.server.close()));
  }

  /** Runs the order, and those that `next` gives for as long as the process is as good as new. */
  async run(order: Order, emit: Emit, next: () => Order | undefined, signal?: AbortSignal): Promise<void> {
    const socket = await this.connection;
    let ended = false;
    let pid: number | undefined;
    const kill = (): void => void (pid !== undefined && isRunning(pid) && process.kill(pid, 'SIGKILL'));
    signal?.addEventListener('abort', kill);
    socket?.write(`${JSON.stringify(order)}\n`);
    try {
      for await (const line of socket && !socket.destroyed ? readline.createInterface({ input: socket }) : []) {
        const message = JSON.parse(line) as TestEvent | number;
        if (typeof message === 'number') pid = message;
        else emit(message);
        if (signal?.aborted) kill();
        if (typeof message === 'number' || message.type !== 'end') continue;
        const another = message.again ? next() : undefined;
        if ((ended = !another)) break;
        socket?.write(`${JSON.stringify(another)}\n`);
      }
    } catch {
      // The process died in mid-sentence, which is reported below.
    }
    signal?.removeEventListener('abort', kill);
    // Timers and sockets that tests left open must not hold up the run.
    if (ended) kill();
    socket?.destroy();
    const reason = await this.exited;
    if (ended) return;
    const how =
      (reason as { signal?: string } | undefined)?.signal ??
      (reason ? messageOf(reason).replace('There were test failures', 'it exited') : 'it exited');
    emit({
      type: 'result',
      result: failureOf(
        '',
        'the test process runs to the end',
        `It ended before the tests did (${how}). The last result above shows how far it came.`,
      ),
    });
    emit({ type: 'end' });
  }

  async stop(): Promise<void> {
    (await this.connection)?.destroy();
    await this.exited;
  }
}

const SPARE: Slot<TestProcess[]> = {
  create: () => [],
  dispose: async (spare) => void (await Promise.all(spare.map((one) => one.stop()))),
};

/** Runs each plan in a Node process that is new or as good as new, `--jobs` at a time. */
export const runInNode: Runner = async ({ plans, scripts, nodeModules, signal }, listener, context) => {
  const { settings, memory } = context;
  const jasmine =
    settings.framework === 'jasmine'
      ? await provideTool('jasmine-core', '--framework jasmine', nodeModules, context)
      : undefined;
  const folder = scratchFolder(settings);
  replaceFiles(
    [...scripts, ['package.json', '{ "type": "module" }'] as const].map(([name, contents]) => [
      path.join(folder, name),
      contents,
    ]),
  );
  const spare = memory.get(SPARE);
  const jobs = settings.jobs ?? os.availableParallelism();
  const queue = [...plans.entries()];
  const work = async (): Promise<void> => {
    let id = '';
    const next = (): Order | undefined => {
      const [index, plan] = (signal?.aborted ? undefined : queue.shift()) ?? [];
      id = String(index);
      // An ES module, RequireJS and Jasmine cannot be loaded anew.
      return (
        plan && {
          plan,
          folder,
          jasmine,
          inTurn:
            plans.length > jobs && !jasmine && !plan.amd && plan.artifacts.every(({ format }) => format !== 'esm'),
        }
      );
    };
    const emit: Emit = (event) => {
      if (settings.bail && event.type === 'result' && event.result.state === 'failed') queue.length = 0;
      listener(event, { id });
    };
    for (let order = next(); order; order = next()) {
      await (spare.pop() ?? new TestProcess()).run(order, emit, next, signal);
    }
  };
  await Promise.all(Array.from({ length: Math.min(jobs, plans.length) }, work));
  fs.rmSync(folder, { recursive: true, force: true });
};

/** Starts a process now, so that the next run waits neither for Node and mocha nor, if a test plainly uses it, the DOM. */
export function startSpareProcess(catalog: Catalog, { memory, settings }: Context): void {
  const spare = memory.get(SPARE);
  if (spare.length > 0 || wantsBrowser(settings)) return;
  const { bundled } = findSuites(catalog.tested, catalog, settings);
  if (bundled.length > 0) spare.push(new TestProcess(bundled.some((file) => contentsOf(file).includes('document.'))));
}

/** Ends the process that `startSpareProcess` began, if no test took it. */
export async function endSpareProcess({ memory }: Context): Promise<void> {
  const spare = memory.get(SPARE).splice(0);
  await Promise.all(spare.map((one) => one.stop()));
}
