// Runs a runner's program, and answers what its processes ask.
import net from 'node:net';
import readline from 'node:readline';
import { readableError } from '../../support/messages/errors.js';
import { socketAddress } from '../runners/socket-folder.js';
import type { Host } from '../worker/guest/protocol.js';

export type Answers = {
  [Name in keyof Host]: (...args: Parameters<Host[Name]>) => ReturnType<Host[Name]> | Promise<ReturnType<Host[Name]>>;
};

/** Listens for as long as `work` takes, which is given the address. */
export async function serving<T>(answers: Answers, work: (address: string) => Promise<T>): Promise<T> {
  const sockets = new Set<net.Socket>();
  const answer = async (line: string): Promise<object> => {
    try {
      const [name, args] = JSON.parse(line) as [keyof Host, unknown[]];
      return { value: await (answers[name] as (...given: unknown[]) => unknown)(...args) };
    } catch (error) {
      return { error: readableError(error).message };
    }
  };
  const server = net.createServer((socket) => {
    sockets.add(socket);
    readline
      .createInterface({ input: socket })
      .on('error', () => undefined)
      .on('line', (line) => void answer(line).then((found) => socket.write(`${JSON.stringify(found)}\n`)));
  });
  const address = socketAddress();
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(address, resolve));
  try {
    return await work(address);
  } finally {
    for (const socket of sockets) socket.destroy();
    server.close();
  }
}
