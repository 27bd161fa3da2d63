import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { sendFile } from '../support/processes/http.js';
import { isLocal, listenOnLoopback, REFUSAL, refuseUpgrade } from './loopback.js';

const MOST_REQUEST_BYTES = 1_000_000;

export interface Routes {
  /** What is served, by its path without the first slash. Nothing is ever read from disk. */
  files(): ReadonlyMap<string, Buffer>;
  /** Answers in JSON, by path. They get the request's JSON body, if it has one. */
  readonly answers: ReadonlyMap<string, (body: unknown) => unknown>;
  /** What a new listener to /events hears first. */
  greeting(): unknown;
  /** Each says whether the request was one for a live page. */
  live(request: IncomingMessage, response: ServerResponse): Promise<boolean>;
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean;
}

export class DevServer {
  private readonly listeners = new Set<ServerResponse>();
  private readonly server = http.createServer((request, response) => {
    this.respond(request, response).catch(() => response.writeHead(400).end('Bad request'));
  });

  constructor(private readonly routes: Routes) {
    this.server.on('upgrade', (request, socket, head) => {
      socket.on('error', () => socket.destroy());
      if (!isLocal(request) || !routes.upgrade(request, socket, head)) refuseUpgrade(socket);
    });
  }

  /** Gives the server's URL. */
  listen(port: number | undefined): Promise<string> {
    return listenOnLoopback(this.server, port);
  }

  announce(event: unknown): void {
    for (const listener of this.listeners) listener.write(`data: ${JSON.stringify(event)}\n\n`);
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { origin } = request.headers;
    if (!isLocal(request)) return void response.writeHead(403, { 'content-type': 'text/plain' }).end(REFUSAL);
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
    } else if (!(await this.routes.live(request, response))) {
      if (route === '') response.setHeader('content-security-policy', "default-src 'self'; img-src data:");
      sendFile(response, this.routes.files(), route || 'index.html');
    }
  }
}
