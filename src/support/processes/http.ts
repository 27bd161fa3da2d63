import type { ServerResponse } from 'node:http';
import path from 'node:path';

const TYPES = new Map(
  Object.entries({
    '.html': 'text/html; charset=utf-8',
    '.js': 'text/javascript; charset=utf-8',
    '.mjs': 'text/javascript; charset=utf-8',
    '.cjs': 'text/javascript; charset=utf-8',
    '.css': 'text/css; charset=utf-8',
    '.json': 'application/json',
    '.map': 'application/json',
    '.svg': 'image/svg+xml',
    '.png': 'image/png',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.gif': 'image/gif',
    '.webp': 'image/webp',
    '.woff2': 'font/woff2',
    '.pdf': 'application/pdf',
    '.wasm': 'application/wasm',
    '.txt': 'text/plain; charset=utf-8',
  }),
);

export function typeOfFile(name: string): string {
  return TYPES.get(path.extname(name)) ?? 'application/octet-stream';
}

/** Answers from memory. `route` is only ever a key, never a path on disk. */
export function sendFile(response: ServerResponse, files: ReadonlyMap<string, Buffer>, route: string): void {
  let name = route.replace(/[?#].*/s, '');
  try {
    name = decodeURIComponent(name);
  } catch {
    // No file has such a name, then.
  }
  const contents = files.get(name);
  const type = contents ? typeOfFile(name) : 'text/plain';
  response
    .writeHead(contents ? 200 : 404, { 'content-type': type, 'cache-control': 'no-store' })
    .end(contents ?? 'Not found');
}
