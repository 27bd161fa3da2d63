import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorCode, WheelpackError } from '../support/messages/errors.js';
import { sendFile } from '../support/processes/http.js';

const USUAL_PORT = 8787;
const MOST_REQUEST_BYTES = 1_000_000;
const LOOPBACK = /^(127\.0\.0\.1|\[::1\]|([\w-]+\.)*localhost)(:\d+)?$/i;

export interface Routes {
  /** What is served, by its path without the first slash. Nothing is ever read from disk. */
  files(): ReadonlyMap<string, Buffer>;
  /** Answers in JSON, by path. They get the request's JSON body, if it has one. */
  readonly answers: ReadonlyMap<string, (body: unknown) => unknown>;
  /** What a new listener to /events hears first. */
  greeting(): unknown;
}

export class DevServer {
  private readonly listeners = new Set<ServerResponse>();
  private readonly server = http.createServer((request, response) => {
    this.respond(request, response).catch(() => response.writeHead(400).end('Bad request'));
  });

  constructor(private readonly routes: Routes) {}

  /** Gives the server's URL. */
  async listen(port: number | undefined): Promise<string> {
    const attempt = (number: number): Promise<void> =>
      new Promise((resolve, reject) => this.server.once('error', reject).listen(number, '127.0.0.1', resolve));
    await attempt(port ?? USUAL_PORT).catch((error: unknown) => {
      if (port === undefined) return attempt(0);
      throw new WheelpackError('system', {
        message: `Cannot listen on port ${port} (${errorCode(error)}).`,
        hint: 'Choose another with --port, or --port 0 for any free one.',
      });
    });
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  announce(event: unknown): void {
    for (const listener of this.listeners) listener.write(`data: ${JSON.stringify(event)}\n\n`);
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { host = '', origin } = request.headers;
    // The Host check stops a foreign name that was pointed at this machine; the Origin check, a foreign page.
    if (!LOOPBACK.test(host) || (origin !== undefined && !LOOPBACK.test(origin.replace(/^https?:\/\//, '')))) {
      response.writeHead(403, { 'content-type': 'text/plain' }).end('This server answers only to localhost.');
      return;
    }
    if (origin !== undefined) response.setHeader('access-control-allow-origin', origin);
    response.setHeader('x-content-type-options', 'nosniff');
    const route = (request.url ?? '/').slice(1).replace(/\?.*/s, '');
    const answer = this.routes.answers.get(route);
    if (route === 'events') {
      response
        .writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
        .write(`data: ${JSON.stringify(this.routes.greeting())}\n\n`);
      this.listeners.add(response.on('close', () => this.listeners.delete(response)));
    } else if (answer) {
      let body = '';
      for await (const chunk of request.setEncoding('utf8')) {
        if ((body += String(chunk)).length > MOST_REQUEST_BYTES) throw new Error('Too large');
      }
      const text = JSON.stringify(answer(body ? JSON.parse(body) : undefined));
      response.writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' }).end(text);
    } else {
      if (route === '') response.setHeader('content-security-policy', "default-src 'self'; img-src data:");
      sendFile(response, this.routes.files(), route || 'index.html');
    }
  }
}
