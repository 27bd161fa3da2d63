import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { decodePath } from '../../catalog/pages/urls.js';
import type { Context } from '../../run/step-context.js';
import { messageOf } from '../../support/messages/errors.js';
import { addClient } from '../live/add-client.js';
import type { LiveSite } from '../live/live-site.js';
import { isLocal, listenOnLoopback, REFUSAL, refuseUpgrade } from '../loopback.js';
import { Addresses } from './addresses.js';
import { isForPage, prepareRequest, relay } from './relay.js';
import { Restarts } from './restarts.js';
import { Upstream } from './upstream.js';

/** Stands in front of the user's server: answers for the live files, and passes all else on. */
export class ProxyServer {
  readonly upstream: Upstream;
  readonly addresses: Addresses;
  readonly restarts: Restarts;
  /** The server has said that it is one of Django's, which keep templates until their reloader notices an edit. */
  cachesTemplates = false;
  private readonly epochs = new WeakMap<IncomingMessage, string>();
  private readonly sockets = new Set<Socket>();
  private readonly server = http.createServer({ requestTimeout: 0, maxHeaderSize: 1 << 17 }, (request, response) => {
    this.respond(request, response).catch((error: unknown) => response.destroy(new Error(messageOf(error))));
  });

  /** Until `ready`, it is not known which requests are ours. */
  constructor(
    url: URL,
    private readonly site: LiveSite,
    private readonly ready: Promise<void>,
    private readonly context: Context,
  ) {
    this.upstream = new Upstream(url, (answer, request, response) => this.relay(answer, request, response));
    this.addresses = new Addresses(site, this.upstream, context);
    this.restarts = new Restarts(this.upstream, site.pages);
    this.server.on('connection', (socket) => this.sockets.add(socket.on('close', () => this.sockets.delete(socket))));
    this.server.on('upgrade', (request, socket, head) => {
      socket.on('error', () => socket.destroy());
      if (!isAllowed(request)) refuseUpgrade(socket);
      else if (!site.pages.accept(request, socket, head)) this.upstream.passUpgrade(request, socket, head);
    });
  }

  async listen(): Promise<string> {
    const url = await listenOnLoopback(this.server, this.context.settings.port, this.upstream.port);
    void this.restarts.follow();
    return url;
  }

  close(): void {
    this.restarts.close();
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!isAllowed(request)) return void response.writeHead(403, { 'content-type': 'text/plain' }).end(REFUSAL);
    const rawPath = (request.url ?? '/').replace(/\?.*/s, '');
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (isRead && (await this.site.answerOwn(decodePath(rawPath), request, response))) return;
    await this.ready;
    const file = isRead ? await this.addresses.find(decodePath(rawPath), request) : undefined;
    if (file) {
      if (request.headers.origin) response.setHeader('access-control-allow-origin', request.headers.origin);
      return this.site.answer(file, rawPath, request, response);
    }
    this.epochs.set(request, this.site.pages.state.epoch);
    prepareRequest(request);
    await this.upstream.pass(request, response).catch((error: unknown) => this.wait(error, request, response));
  }

  private relay(answer: IncomingMessage, request: IncomingMessage, response: ServerResponse): void {
    this.restarts.hasBeenUp = true;
    this.cachesTemplates ||= /^(WSGIServer|daphne)\b/.test(String(answer.headers.server));
    const page = `http://${request.headers.host}${request.url}`;
    const isLive = (address: string): boolean => {
      const url = URL.canParse(address, page) ? new URL(address, page) : undefined;
      return url !== undefined && url.host === new URL(page).host && this.addresses.mayBeLive(decodePath(url.pathname));
    };
    relay(answer, request, response, {
      origin: this.upstream.url.origin,
      epoch: this.epochs.get(request) ?? '',
      isLive,
    });
  }

  /** The page that waits for the server. Our client reloads it. */
  private async wait(error: unknown, request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (response.headersSent) return void response.destroy();
    const { epoch } = this.site.pages.state;
    const isRefused = /^ECONNREFUSED$/.test(String((error as { code?: string }).code));
    // A server that is there and drops this request would have the page reload for ever.
    const isDown = isRefused || (await this.upstream.isListening()) === false;
    if (isDown) this.restarts.wentDown();
    const { origin } = this.upstream.url;
    const text = isDown
      ? `Waiting for the server at ${origin}`
      : `The server at ${origin} gave no answer: ${messageOf(error)}`;
    const isPage = isForPage(request);
    response.writeHead(isDown ? 503 : 502, {
      'content-type': `text/${isPage ? 'html' : 'plain'}; charset=utf-8`,
      'cache-control': 'no-store',
      connection: 'close',
    });
    if (!isPage) return void response.end(text);
    const html = `<!doctype html><title>${isDown ? 'Waiting' : 'No answer'}</title><link rel="icon" href="data:,">
<body style="font:1rem/1.5 system-ui;margin:20vh 2rem;text-align:center"><p>${text.replaceAll('<', '&lt;')}</p><p>This page reloads when the server has started.</p>`;
    addClient({ host: '', nonce: '', epoch, isLive: () => false })
      .end(html)
      .pipe(response);
  }
}

/** A request that names another address is one for a forward proxy, which this is not. */
function isAllowed(request: IncomingMessage): boolean {
  return isLocal(request) && (request.url?.startsWith('/') ?? false);
}
