import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { showPage } from './browser.js';
import { application } from './packages.js';
import { within, type Files, type Workspace } from './workspace.js';

/** A project with these files in `web/`, whose index.html is an artifact with `keys`. */
export const site = (files: Files, keys = '', top = '') =>
  application(
    `${top}\n[tool.wheelpack.artifacts."index.html"]\nentry = "web/index.html"\n${keys}`,
    within('web', files),
  );

/** A picture of this width, too large to become a data URL by itself. */
export const picture = (width: number) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="9">${'<rect width="1" height="1"/>'.repeat(400)}</svg>`;

export interface Opened {
  readonly result: unknown;
  /** What was thrown, logged as an error, or not found. */
  readonly trouble: string[];
  readonly requests: string[];
}

/**
 * One Chromium, with the workspace served at the site's root, so that `dist` is a prefix.
 * `open` takes a path in the workspace, with `file:` before it to read it from disk.
 */
export function browse<T>(ws: Workspace, work: (open: (name: string) => Promise<Opened>, page: Page) => Promise<T>) {
  return showPage(ws.root, '', (page, trouble) => {
    const site = new URL(page.url()).origin;
    const requests: string[] = [];
    page.on(
      'request',
      (request) => /^(http|file)/.test(request.url()) && requests.push(request.url().replace(site, '')),
    );
    page.on('console', (message) => {
      const { url } = message.location();
      if (message.type() === 'error' && !url.endsWith('/favicon.ico')) {
        trouble.push(`${message.text()} ${url.slice(0, 99)}`);
      }
    });
    return work(async (name) => {
      trouble.length = requests.length = 0;
      await page.goto(name.startsWith('file:') ? pathToFileURL(ws.path(name.slice(5))).href : `${site}/${name}`);
      const result = await page.evaluate('window.result?.()');
      return { result, trouble: [...trouble], requests: [...requests] };
    }, page);
  });
}
