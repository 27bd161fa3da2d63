// Runs Less on a thread of its own: a large theme takes it seconds, and memory that only ending the thread gives back.
import { createRequire } from 'node:module';
import path from 'node:path';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';

export interface Order {
  readonly port: MessagePort;
  readonly text: string;
  readonly file: string;
  readonly paths: readonly string[];
}
export interface LessError {
  readonly message: string;
  readonly filename?: string;
  readonly line?: number;
  readonly column?: number;
  readonly extract?: readonly (string | undefined)[];
}
export interface Rendered {
  readonly css: string;
  readonly map?: string;
  readonly imports: readonly string[];
  readonly writers: ReadonlyMap<string, readonly string[]>;
}
/** From the thread. A `load` is answered with a `Loaded`, in order. */
export type Report = { load: [name: string, folder: string] } | { rendered: Rendered } | { error: LessError };
export type Loaded = { readonly filename: string; readonly contents: string } | undefined;

/** As much of Less as we use. */
interface Less {
  FileManager: new () => object;
  visitors: { Visitor: new (visits: object) => { visit(root: object): void } };
  render(text: string, options: object): Promise<Omit<Rendered, 'writers'>>;
}
interface LessUrl {
  readonly value: { readonly value: unknown };
  fileInfo(): { filename?: string };
}

const less = createRequire(path.join(workerData as string, 'package.json'))(workerData as string) as Less;

async function render({ port, text, file, paths }: Order): Promise<Rendered> {
  const waiting: ((loaded: Loaded) => void)[] = [];
  port.on('message', (loaded: Loaded) => waiting.shift()?.(loaded));
  // A theme may import the same files once for each of its components.
  const known = new Map<string, Promise<Loaded>>();
  const files = Object.assign(new less.FileManager(), {
    supports: (name: string, _folder: string, { ext }: { ext?: string }) =>
      !/^([a-z]+:)?\/\//i.test(name) && ext !== '.js',
    // `data-uri()` and `image-size()` read bytes, which Less does well by itself.
    supportsSync: () => false,
    async loadFile(name: string, folder: string): Promise<object> {
      const key = `${folder}\n${name}`;
      if (!known.has(key)) {
        known.set(key, new Promise((resolve) => waiting.push(resolve)));
        port.postMessage({ load: [name, folder] } satisfies Report);
      }
      const loaded = await known.get(key);
      return loaded
        ? { ...loaded }
        : Promise.reject({ type: 'File', message: `Cannot find "${name}".` } as object as Error);
    },
  });
  // The source map leads to where a variable is used. Only the tree knows the file that wrote the url() in it.
  const writers = new Map<string, string[]>();
  const visitUrl = (node: LessUrl): LessUrl => {
    const url = String(node.value.value);
    writers.set(url, [...new Set([...(writers.get(url) ?? []), node.fileInfo().filename ?? file])]);
    return node;
  };
  const install = (
    _less: Less,
    plugins: { addFileManager(one: object): void; addVisitor(one: object): void },
  ): void => {
    plugins.addFileManager(files);
    plugins.addVisitor({
      isPreVisitor: true,
      run: (root: object) => new less.visitors.Visitor({ visitUrl }).visit(root),
    });
  };
  const { css, map, imports } = await less.render(text, {
    filename: file,
    plugins: [{ install }],
    paths,
    sourceMap: { outputSourceFiles: true, disableSourcemapAnnotation: true },
  });
  return { css, map, imports, writers };
}

parentPort?.on('message', (order: Order) => {
  render(order).then(
    (rendered) => order.port.postMessage({ rendered } satisfies Report),
    ({ message, filename, line, column, extract }: LessError) =>
      order.port.postMessage({ error: { message, filename, line, column, extract } } satisfies Report),
  );
});
