import path from 'node:path';
import { MessageChannel, Worker } from 'node:worker_threads';
import { provideTool } from '../../npm/tools/tool-cache.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { ownFile } from '../../support/tools.js';
import { remembered } from '../../support/values/collections.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { findFile, type Dialect } from './find-file.js';
import type { LessError, Loaded, Order, Rendered, Report } from './less-worker.js';
import { readStylesheet, type Sheet } from './sheet.js';

const LESS: Dialect = {
  fields: ['less', 'style'],
  accepts: /(?<!\.[cm]?js)$/,
  spellings: (name) => [`${name}.less`, name, `${name}/index.less`],
};
const IDLE_MS = 300;

interface Thread {
  readonly worker: Worker;
  busy: number;
  timer?: NodeJS.Timeout;
}

/** By the folder of their Less. */
const threads = new Map<string, Thread>();

export async function compileLess(text: string, file: string, loader: Loader, session: Session): Promise<Sheet> {
  const { npm, context } = session.inputs;
  const less = await provideTool('less', 'Less', npm.folders, context);
  // Less does not say which files these functions read.
  const noting = (code: string): string => {
    if (/data-uri\(|image-(size|width|height)\(/.test(code)) loader.cacheable(false);
    return code;
  };
  // Less names the importer only by its folder.
  const importers = new Map([[path.dirname(file), file]]);
  const load = (name: string, folder: string): Loaded => {
    const found = findFile(name, importers.get(path.resolve(folder)) ?? file, LESS, loader, session);
    if (found === undefined) return undefined;
    importers.set(path.dirname(found), found);
    return { filename: found, contents: noting(readStylesheet(found, session)) };
  };
  const paths = [path.dirname(session.originalOf(file)), ...session.resolver.nodeModules];
  const { css, map, imports, writers } = await render(less, { text: noting(text), file, paths }, load);
  for (const imported of imports.filter((one) => path.isAbsolute(one))) loader.addDependency(imported);
  const parsed = map ? (JSON.parse(map) as SourceMap) : undefined;
  const sources = parsed?.sources.map((source) => path.resolve(path.dirname(file), source ?? '')) ?? [];
  return { css, map: parsed && { ...parsed, sources }, writers };
}

async function render(
  less: string,
  order: Omit<Order, 'port'>,
  load: (name: string, folder: string) => Loaded,
): Promise<Rendered> {
  const thread = remembered(threads, less, (): Thread => {
    const worker = new Worker(ownFile('bundle/styles/less-worker.js'), { workerData: less, execArgv: [] });
    worker
      .setMaxListeners(0)
      .on('error', () => threads.delete(less))
      .unref();
    return { worker, busy: 0 };
  });
  const { port1: ours, port2: port } = new MessageChannel();
  clearTimeout(thread.timer);
  thread.busy++;
  try {
    return await new Promise<Rendered>((resolve, reject) => {
      thread.worker.once('error', reject).postMessage({ ...order, port }, [port]);
      ours.on('message', (report: Report) => {
        if ('rendered' in report) return resolve(report.rendered);
        if ('error' in report) return reject(explained(report.error));
        try {
          ours.postMessage(load(...report.load));
        } catch (error) {
          reject(error as Error);
        }
      });
    });
  } finally {
    ours.close();
    const end = (): void => void (threads.delete(less), thread.worker.terminate());
    if (--thread.busy === 0) thread.timer = setTimeout(end, IDLE_MS).unref();
  }
}

function explained({ message, filename, line, column, extract }: LessError): WheelpackError {
  return new WheelpackError('compile', {
    file: filename,
    line,
    column: column === undefined ? undefined : column + 1,
    message: `${message}\n  ${extract?.[1]?.trim() ?? ''}`.trim(),
    hint: 'Correct it and run again.',
  });
}
