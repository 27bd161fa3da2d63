import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { WebSocket, WebSocketServer } from 'ws';
import { OWN_PATH, type LiveState } from '../../runtime/live/protocol.js';
import { lazyLibrary, once } from '../../support/lazy.js';

const ws = lazyLibrary<typeof import('ws')>('ws');
const MOST_WAIT_MS = 400;
const newEpoch = (): string => randomUUID().slice(0, 8);

/** The pages that have our client. WebSockets, since a browser has only six connections for server-sent events. */
export class OpenPages {
  state: LiveState = { serial: 0, epoch: newEpoch(), bundles: {}, styles: {} };
  private readonly server = once((): WebSocketServer => new (ws().WebSocketServer)({ noServer: true, maxPayload: 64 }));
  private readonly sockets = new Set<WebSocket>();

  get isAnyOpen(): boolean {
    return this.sockets.size > 0;
  }

  /** False if the request is not our client's. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    if (request.url !== `${OWN_PATH}socket`) return false;
    this.server().handleUpgrade(request, socket, head, (page) => {
      this.sockets.add(page.on('error', () => page.terminate()).on('close', () => this.sockets.delete(page)));
      page.send(JSON.stringify(this.state));
    });
    return true;
  }

  /** Resolves once the pages have caught up, or have had the time to. */
  async tell(change: Partial<Omit<LiveState, 'serial'>>): Promise<void> {
    const { serial } = (this.state = { ...this.state, ...change, serial: this.state.serial + 1 });
    const message = JSON.stringify(this.state);
    const caughtUp = (page: WebSocket): Promise<void> =>
      new Promise((resolve) => {
        const onMessage = (data: Buffer): void => (Number(data) >= serial ? done() : undefined);
        const done = (): void => (clearTimeout(timer), page.off('message', onMessage).off('close', done), resolve());
        const timer = setTimeout(done, MOST_WAIT_MS);
        page.on('message', onMessage).on('close', done).send(message);
      });
    await Promise.all([...this.sockets].map(caughtUp));
  }

  reload(): void {
    void this.tell({ epoch: newEpoch() });
  }

  close(): void {
    for (const page of this.sockets) page.terminate();
  }
}
