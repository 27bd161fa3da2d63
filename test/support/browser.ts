import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { chromium, type Page } from 'playwright-core';

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];
const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
};

export const launch = () => chromium.launch({ executablePath: process.env.CHROME_BIN, args: QUIET });

/** Opens a URL in Chromium. `errors` collects what the page throws. */
export async function visit<T>(url: string, work: (page: Page, errors: string[]) => Promise<T>) {
  const browser = await launch();
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(url);
    // `evaluate` has no time limit of its own.
    const limit = new Promise<never>((_resolve, reject) =>
      setTimeout(() => reject(new Error(`The page hangs. ${errors}`)), 100_000).unref(),
    );
    return await Promise.race([work(page, errors), limit]);
  } finally {
    await browser.close();
  }
}

/** Serves a folder on loopback, and opens `html` as a page of another folder, as a site would have it. */
export async function showPage<T>(folder: string, html: string, work: (page: Page, errors: string[]) => Promise<T>) {
  const server = http.createServer((request, response) => {
    const name = decodeURIComponent(new URL(request.url, 'http://localhost').pathname);
    const file = path.join(folder, name);
    const contents =
      name === '/site/page.html'
        ? `<!doctype html><body>${html}`
        : fs.existsSync(file) && fs.statSync(file).isFile() && fs.readFileSync(file);
    response
      .writeHead(contents ? 200 : 404, {
        'content-type': TYPES[path.extname(name)] ?? 'application/octet-stream',
        'access-control-allow-origin': '*',
      })
      .end(contents || '');
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  try {
    return await visit(`http://127.0.0.1:${(server.address() as AddressInfo).port}/site/page.html`, work);
  } finally {
    server.close();
  }
}

export const scripts = (...files: string[]) => files.map((file) => `<script src="/${file}"></script>`).join('');
