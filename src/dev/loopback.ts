// What keeps a development server to the browser on this machine.
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { errorCode, WheelpackError } from '../support/messages/errors.js';

const USUAL_PORT = 8787;
const LOOPBACK = /^(127\.0\.0\.1|\[::1\]|([\w-]+\.)*localhost)(:\d+)?$/i;
export const REFUSAL = 'This server answers only to localhost.';

export function isLoopback(host: string): boolean {
  return LOOPBACK.test(host);
}

/** The Host check stops a foreign name that was pointed at this machine; the Origin check, a foreign page. */
export function isLocal({ headers: { host = '', origin, 'sec-fetch-site': site } }: IncomingMessage): boolean {
  // A page with "Referrer-Policy: no-referrer" posts its own forms so.
  const isOwnPage = origin === undefined || (origin === 'null' && site === 'same-origin');
  return isLoopback(host) && (isOwnPage || isLoopback(origin.replace(/^https?:\/\//, '')));
}

export function refuseUpgrade(socket: Duplex): void {
  socket.end(`HTTP/1.1 403 Forbidden\r\nconnection: close\r\ncontent-length: ${REFUSAL.length}\r\n\r\n${REFUSAL}`);
}

/** Gives the server's URL. `taken` is a port that another server is about to want. */
export async function listenOnLoopback(server: Server, port: number | undefined, taken?: number): Promise<string> {
  const attempt = (number: number): Promise<void> =>
    new Promise((resolve, reject) => server.once('error', reject).listen(number, '127.0.0.1', resolve));
  await attempt(port ?? (taken === USUAL_PORT ? 0 : USUAL_PORT)).catch((error: unknown) => {
    if (port === undefined) return attempt(0);
    throw new WheelpackError('system', {
      message: `Cannot listen on port ${port} (${errorCode(error)}).`,
      hint: 'Choose another with --port, or --port 0 for any free one.',
    });
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}
