// From the server's answer to the browser's: the same, but that HTML gets our client.
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { addClient, type PageFacts } from '../live/add-client.js';
import { allowingClient, nonceIn } from '../live/policy.js';

const OF_ONE_HOP = ['connection', 'keep-alive', 'transfer-encoding'];
const OF_THE_BYTES = ['content-length', 'content-encoding', 'etag', 'last-modified', 'accept-ranges', 'content-digest'];
const POLICIES = ['content-security-policy', 'content-security-policy-report-only'];
const DECODERS = new Map<string, () => Transform[]>([
  ['identity', () => []],
  ...['gzip', 'x-gzip', 'deflate'].map((name) => [name, () => [zlib.createUnzip()]] as const),
  ['br', () => [zlib.createBrotliDecompress()]],
]);

export interface Relaying extends Pick<PageFacts, 'isLive'> {
  readonly origin: string;
  /** As it was when the request came, so that a change since then reloads the page. */
  readonly epoch: string;
}

/** A page that a browser shows, and not a part that a script asks for. */
export function isForPage({ headers }: IncomingMessage): boolean {
  const destination = headers['sec-fetch-dest'];
  return destination === undefined
    ? !headers['hx-request'] && !headers['x-requested-with']
    : ['document', 'iframe', 'frame'].includes(destination);
}

/** Asks for HTML only in an encoding that we can read. */
export function prepareRequest({ headers }: IncomingMessage): void {
  const accepted = headers['accept-encoding'];
  if (typeof accepted !== 'string' || !headers.accept?.includes('text/html')) return;
  const readable = accepted.split(',').filter((one) => DECODERS.has(one.replace(/;.*/, '').trim()));
  headers['accept-encoding'] = readable.join(',') || 'identity';
}

export function relay(
  answer: IncomingMessage,
  request: IncomingMessage,
  response: ServerResponse,
  how: Relaying,
): void {
  const { statusCode: status = 502, headers: given } = answer;
  const { host = '' } = request.headers;
  const type = given['content-type'] ?? '';
  const headers: OutgoingHttpHeaders = { ...answer.headersDistinct };
  for (const name of OF_ONE_HOP) delete headers[name];
  if (given.location !== undefined && `${given.location}/`.startsWith(`${how.origin}/`)) {
    headers.location = `http://${host}${given.location.slice(how.origin.length)}`;
  }
  // With no word on caching, a browser keeps a script by its age, and a reload would not show an edit to it.
  if (/javascript|css|svg|wasm/.test(type)) headers['cache-control'] ??= 'no-cache';

  const isWhole = request.method !== 'HEAD' && ![204, 205, 206].includes(status) && (status < 300 || status >= 400);
  const isShown = /^text\/html\b/i.test(type) && !/^attachment\b/i.test(given['content-disposition'] ?? '');
  const decoders = isWhole && isShown && DECODERS.get(given['content-encoding']?.toLowerCase() ?? 'identity');
  const steps: Transform[] = [];
  if (decoders) {
    const isPage = isForPage(request);
    const policiesOf = (name: string): string[] => answer.headersDistinct[name] ?? [];
    const nonce = nonceIn(POLICIES.flatMap(policiesOf).join()) ?? randomUUID();
    for (const name of isPage ? POLICIES.filter((one) => one in headers) : []) {
      headers[name] = policiesOf(name).map((policy) => allowingClient(policy, host, nonce));
    }
    for (const name of OF_THE_BYTES) delete headers[name];
    // A copy in the browser's cache would have a client of another time.
    if (isPage && !given['cache-control']?.includes('no-store')) headers['cache-control'] = 'no-cache';
    steps.push(...decoders(), addClient({ host, nonce, epoch: isPage ? how.epoch : undefined, isLive: how.isLive }));
  }
  response.writeHead(status, answer.statusMessage, headers).flushHeaders();
  // A failure on either side closes both, which is how the other learns of it.
  pipeline([answer, ...steps, response], () => undefined);
}
