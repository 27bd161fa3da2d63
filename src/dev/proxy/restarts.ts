import { setTimeout as sleep } from 'node:timers/promises';
import type { OpenPages } from '../live/open-pages.js';
import type { Upstream } from './upstream.js';

const POLL_MS = 100;
/** The reloaders of Django, Flask and uvicorn look at their files once a second, at the slowest. */
const NOTICED_MS = 1500;

/** Reloads the pages when the server has something new to say. */
export class Restarts {
  hasBeenUp = false;
  private isDown = false;
  private isClosed = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly upstream: Upstream,
    private readonly pages: OpenPages,
  ) {}

  async follow(): Promise<void> {
    for (; !this.isClosed; await sleep(POLL_MS, undefined, { ref: false })) {
      if (this.hasBeenUp && !this.pages.isAnyOpen) continue;
      const isUp = await this.upstream.isListening();
      if (isUp === false) this.wentDown();
      if (!isUp) continue;
      if (this.isDown) this.pages.reload();
      [this.isDown, this.hasBeenUp] = [false, true];
    }
  }

  wentDown(): void {
    clearTimeout(this.timer);
    this.isDown = true;
  }

  /** For an edit that the server notices by itself. Some keep their port open as they restart, and show no gap. */
  expect(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.isDown || this.pages.reload(), NOTICED_MS).unref();
  }

  close(): void {
    this.isClosed = true;
  }
}
