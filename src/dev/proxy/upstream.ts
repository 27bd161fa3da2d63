import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import net from 'node:net';
import type { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createProxyServer } from 'httpxy';
import { usageError } from '../../support/messages/errors.js';

const MOST_PROBE_MS = 10_000;

export interface Probed {
  readonly status: number;
  readonly type: string;
  readonly body: Buffer;
}

export function addressOf(given: string): URL {
  const text = /^\w+:\/\//.test(given)
    ? given
    : `http://${/^:?\d+$/.test(given) ? `127.0.0.1:${given.replace(':', '')}` : given}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`) {
    throw usageError(
      `--proxy takes the address of a server, with no path, and not "${given}".`,
      'Write it as in --proxy http://127.0.0.1:8000.',
    );
  }
  return url;
}

/** The user's own server, which is the one address that requests go to. It sees the Host that the browser sent. */
export class Upstream {
  readonly port: number;
  private readonly hostname: string;
  private readonly proxy: ReturnType<typeof createProxyServer>;

  constructor(
    readonly url: URL,
    onResponse: (answer: IncomingMessage, request: IncomingMessage, response: ServerResponse) => void,
  ) {
    this.hostname = url.hostname.replace(/^\[|\]$/g, '');
    this.port = Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
    // A connection that is kept open would block a server that has one thread.
    const target = { protocol: url.protocol, hostname: this.hostname, port: this.port };
    this.proxy = createProxyServer({ target, agent: false, selfHandleResponse: true });
    this.proxy.on('proxyRes', (answer, request, response) => onResponse(answer, request, response));
  }

  /** Rejects if the server gives no answer. */
  pass(request: IncomingMessage, response: ServerResponse): Promise<void> {
    return this.proxy.web(request, response);
  }

  passUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    this.proxy.ws(request, socket as net.Socket, {}, head).catch(() => socket.destroy());
  }

  /** What it would answer to this request. Undefined if it gives no answer. */
  probe({ url: path, headers: { host, cookie = '' } }: IncomingMessage): Promise<Probed | undefined> {
    const options = { hostname: this.hostname, port: this.port, path, headers: { host, cookie }, agent: false };
    return new Promise<Probed>((resolve, reject) => {
      (this.url.protocol === 'https:' ? https : http)
        .get({ ...options, signal: AbortSignal.timeout(MOST_PROBE_MS) }, (answer) => {
          const { statusCode: status = 0, headers } = answer;
          buffer(answer).then((body) => resolve({ status, type: headers['content-type'] ?? '', body }), reject);
        })
        .on('error', reject);
    }).catch(() => undefined);
  }

  /** It sends no request, so that the server has nothing to log. Undefined if the server is too busy to tell. */
  isListening(): Promise<boolean | undefined> {
    return new Promise((resolve) => {
      const socket = net.connect({ host: this.hostname, port: this.port, timeout: 1000 });
      socket.on('error', () => resolve(false)).on('timeout', () => (socket.destroy(), resolve(undefined)));
      // A server closes its side once it has come to this connection. Until then another would only fill its queue.
      socket.on('connect', () => socket.end().resume().setTimeout(0)).on('close', () => resolve(true));
    });
  }
}
