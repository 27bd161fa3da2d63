import net, { type AddressInfo } from 'node:net';
import type { Page } from 'playwright-core';
import { processesWith, until, type Workspace } from './workspace.js';

export async function freePort() {
  const server = net.createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Runs `serve` until its first round has ended. `stop` also checks that it leaves no process behind. */
export async function serving(ws: Workspace, flags: string, command: string[] = []) {
  const words = [...ws.flags, ...(command.length > 0 ? ['--', ...command] : [])];
  const engine = ws.flags.splice(0);
  const run = ws.start(`serve --port 0 ${flags}`, ...words);
  ws.flags.push(...engine);
  const stop = async (signal: NodeJS.Signals = 'SIGINT') => {
    run.child.kill(signal);
    await run.ended;
    await until(() => processesWith(ws.root).length === 0);
  };
  const [url] = await until(
    () => /: built|^error/m.test(run.output) && /http:[^\s,]+/.exec(run.stdout),
    () => run.output,
  ).catch((error) => stop().then(() => Promise.reject(error)));
  return { run, url, stop };
}

export function replaceIn(ws: Workspace, file: string, from: string, to: string) {
  if (!ws.read(file).includes(from)) throw new Error(`${file} has no ${from}`);
  ws.write({ [file]: ws.read(file).replace(from, to) });
}

/** Waits for an expression to have a value, also across reloads. */
export async function reaches(page: Page, expression: string, expected: unknown) {
  let last: unknown;
  await until(
    async () => (last = await page.evaluate(expression).catch(String)) === expected,
    () => `${expression} to be ${expected}. It is ${last}`,
  );
}

export const textOf = (selector: string) => `document.querySelector('${selector}')?.textContent`;
export const colourOf = (selector: string) => `getComputedStyle(document.querySelector('${selector}')).color`;

/** Marks the page as it is loaded now. */
export async function mark(page: Page) {
  await page.waitForLoadState();
  await page.evaluate('window.marked = true');
  return {
    stays: () => page.evaluate('window.marked === true'),
    goes: () => reaches(page, 'window.marked', undefined),
  };
}
