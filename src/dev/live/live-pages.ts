// For `serve` with no proxy: the pages among the artifacts, and the files that they load.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { decodePath } from '../../catalog/pages/urls.js';
import type { LiveFile } from '../../bundle/live/live-files.js';
import { typeOfFile } from '../../support/processes/http.js';
import { addClient } from './add-client.js';
import type { LiveSite } from './live-site.js';

/** `prefixes` are the paths that the files are served under. False if the request is for none of them. */
export async function answerLive(
  site: LiveSite,
  prefixes: readonly string[],
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const rawPath = (request.url ?? '/').replace(/\?.*/s, '');
  const pathname = decodePath(rawPath);
  if (await site.answerOwn(pathname, request, response)) return true;
  const find = (): LiveFile | undefined =>
    prefixes
      .filter((prefix) => pathname.startsWith(prefix))
      .map((prefix) => pathname.slice(prefix.length))
      .flatMap((name) => {
        // Where names clash, each package's files lie in a folder named after it.
        const [folder, ...below] = name.split('/');
        return [...site.named(below.join('/')).filter(({ owner }) => owner === folder), ...site.named(name)];
      })[0];
  if (!find()) return false;
  await site.settled();
  const file = find();
  if (file?.role === 'page') {
    response.writeHead(200, { 'content-type': typeOfFile(file.name), 'cache-control': 'no-store' });
    const page = { host: request.headers.host ?? '', nonce: '', epoch: site.pages.state.epoch, isLive: () => false };
    addClient(page).end(file.contents()).pipe(response);
  } else if (file) site.answer(file, rawPath, request, response);
  return file !== undefined;
}
