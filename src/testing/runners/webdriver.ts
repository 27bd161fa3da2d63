// The three requests of the WebDriver protocol that it takes to show a page: https://www.w3.org/TR/webdriver2/
import { messageOf } from '../../support/messages/errors.js';
import { dig, textAt } from '../../support/values/json.js';
import { describeBrowser, type OpenBrowser } from './browsers.js';

const REQUEST_TIMEOUT_MS = 300_000;

export function openRemoteBrowser(
  server: string,
  name: string,
  page: string,
  moreFlags: readonly string[],
): OpenBrowser {
  const base = new URL(server);
  const credentials = base.username && `Basic ${btoa(decodeURIComponent(`${base.username}:${base.password}`))}`;
  const send = async (method: string, route: string, body?: object): Promise<unknown> => {
    const response = await fetch(`${base.origin}${base.pathname.replace(/\/$/, '')}${route}`, {
      method,
      headers: { 'content-type': 'application/json', ...(credentials && { authorization: credentials }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    });
    const value = dig(await response.json(), 'value');
    if (!response.ok) throw new Error(textAt(value, 'message') ?? response.statusText);
    return value;
  };

  const { family, flags } = describeBrowser(name);
  const args = [...flags.filter((flag) => !flag.startsWith('--remote-debugging')), ...moreFlags];
  const alwaysMatch = {
    browserName: family,
    pageLoadStrategy: 'none',
    [family === 'chrome' ? 'goog:chromeOptions' : 'moz:firefoxOptions']: { args },
  };
  const session = send('POST', '/session', { capabilities: { alwaysMatch } }).then(
    (value) => `/session/${textAt(value, 'sessionId')}`,
  );
  return {
    failed: new Promise((resolve) => {
      session
        .then((route) => send('POST', `${route}/url`, { url: page }))
        .catch((error: unknown) =>
          resolve(
            `The WebDriver server at ${base.origin} gave no browser: ${messageOf((error as Error).cause ?? error)}`,
          ),
        );
    }),
    close: () => session.then((route) => send('DELETE', route)).catch(() => undefined),
  };
}
