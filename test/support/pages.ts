import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { visit } from './browser.js';

const TYPES = {
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/**
 * Opens each page in one Chromium, with `folder` at the site's root, and gives what it puts in `window.result`.
 * A page that throws, logs an error or misses a file gives `{ result, trouble }` instead.
 */
export async function resultsOf(folder: string, pages: Record<string, string>) {
  let trouble: string[] = [];
  const server = http.createServer((request, response) => {
    const name = decodeURIComponent(new URL(request.url, 'http://localhost').pathname);
    const [file, page] = [path.join(folder, name), pages[/^\/pages\/(.*)\/$/.exec(name)?.[1]]];
    if (page !== undefined || ['/', '/favicon.ico'].includes(name)) {
      response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(`<!doctype html>${page ?? ''}`);
    } else if (fs.existsSync(file) && fs.statSync(file).isFile()) {
      const type = TYPES[path.extname(name)] ?? 'application/octet-stream';
      response.writeHead(200, { 'content-type': type }).end(fs.readFileSync(file));
    } else {
      trouble.push(`404 ${name}`);
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const site = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  try {
    return await visit(site, async (page) => {
      page.on('pageerror', (error) => trouble.push(error.message));
      page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
      await page.route(
        (url) => url.origin !== site && url.protocol.startsWith('http'),
        (route) => (trouble.push(`left the site for ${route.request().url()}`), route.abort()),
      );
      const results = {};
      for (const name of Object.keys(pages)) {
        trouble = [];
        await page.goto(`${site}/pages/${name}/`);
        const result = await page.evaluate(`(async () => {
          for (let n = 0; n < 400 && window.result === undefined; n++) await new Promise((go) => setTimeout(go, 25));
          return Promise.race([window.result, new Promise((go) => setTimeout(go, 30000, 'no answer'))]).catch(String);
        })()`);
        results[name] = trouble.length > 0 ? { result, trouble } : result;
      }
      return results as Record<string, unknown>;
    });
  } finally {
    server.closeAllConnections();
    server.close();
  }
}
