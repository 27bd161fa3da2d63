// What these processes have in common. Each answers requests in turn, and ends with its parent.
import { createRequire, register } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';

const require = createRequire(import.meta.url);
export const modules = process.env.NODE_PATH?.split(path.delimiter) ?? [];
const { port1: imports, port2: loaded } = new MessageChannel();
register('./hooks.js', import.meta.url, { data: { modules, loaded }, transferList: [loaded] });
const imported = new Set<string>();

/** The project's own code that has been loaded, and the manifest of each npm package that has. */
export function codeRead(): string[] {
  for (let next; (next = receiveMessageOnPort(imports));) imported.add(next.message as string);
  const files = [...imported, ...Object.keys(require.cache)].map((file) =>
    file.replace(/^(.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+[\\/]).*/, '$1package.json'),
  );
  return [...new Set(files)].filter((file) => !file.startsWith(path.dirname(fileURLToPath(import.meta.url))));
}

export async function importDefault(specifier: string): Promise<unknown> {
  const found = (await import(specifier)) as { default?: { default?: unknown; __esModule?: boolean } };
  return (found.default?.__esModule && found.default.default) || (found.default ?? found);
}

export function answerWith<Setup, Request>(answer: (setup: Setup, request: Request) => Promise<object>): void {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ setup, request }: { setup: Setup; request: Request }) => {
    void answer(setup, request).then((result) => process.send?.(result));
  });
}
