// All that we know of karma is in this file.
import fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import os from 'node:os';
import path from 'node:path';
import karma from 'karma';
import type { Settings } from '../../run/options.js';
import type { Context } from '../../run/step-context.js';
import { failureOf } from '../../runtime/testing/failures.js';
import type { TestEvent } from '../../runtime/testing/protocol.js';
import { messageOf, usageError, WheelpackError } from '../../support/messages/errors.js';
import { sendFile } from '../../support/processes/http.js';
import { importTool } from '../../support/tools.js';
import { entriesAt, textAt, textsAt } from '../../support/values/json.js';
import { bundleRuntime } from '../scripts.js';
import { BROWSER_NAMES, findBrowser, openBrowser, unknownBrowser, type OpenBrowser } from './browsers.js';
import type { Runner, Work } from './runner.js';
import { openRemoteBrowser } from './webdriver.js';

const BASE = '/wheelpack/';
const PATIENCE_MS = 120_000;

interface Launcher {
  name: string;
  on(event: 'start' | 'kill', listener: (argument: never) => void): void;
  _done(error?: string): void;
}
type Decorator = (launcher: Launcher) => void;

export const runInBrowsers: Runner = async (work, listener, context) => {
  const settings = { ...context.settings, browser: withDisplayInMind(context) };
  // Not in the build folder: karma reads paths as patterns, and a sandboxed browser may not see a hidden folder.
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-'));
  const opened: OpenBrowser[] = [];
  const launchFailures: string[] = [];
  const launcherFor = (name: string): unknown => {
    function launch(this: Launcher, base: Decorator, captureTimeout: Decorator, args: unknown): void {
      base(this);
      captureTimeout(this);
      this.name = name;
      let browser: OpenBrowser | undefined;
      let closing = false;
      this.on('start', (url: string) => {
        const flags = textsAt(args, 'flags');
        browser = settings.webdriver
          ? openRemoteBrowser(settings.webdriver, name, url, flags)
          : openBrowser(name, url, fs.mkdtempSync(path.join(scratch, 'profile-')), flags);
        opened.push(browser);
        void browser.failed.then((reason) => {
          if (!closing) launchFailures.push(`${name} ended unexpectedly.\n${reason}`);
          if (!closing) this._done('crashed');
        });
      });
      this.on('kill', (done: () => void) => {
        closing = true;
        void Promise.resolve(browser?.close()).then(() => (this._done(), done()));
      });
    }
    return [
      'type',
      Object.assign(launch, { $inject: ['baseLauncherDecorator', 'captureTimeoutLauncherDecorator', 'args'] }),
    ];
  };

  try {
    const launchers = Object.fromEntries(BROWSER_NAMES.map((name) => [`launcher:${name}`, launcherFor(name)]));
    const options = await configure(work, launchers, scratch, settings);
    const ends = new Map<string, number>();
    const errors: string[] = [];
    await new Promise<void>((resolve, reject) => {
      const server = new karma.Server(options, () => resolve());
      server.on('browser_info', ({ id, name }: { id: string; name: string }, info: { wheelpack?: string }) => {
        if (info.wheelpack === undefined) return;
        const event = JSON.parse(info.wheelpack) as TestEvent;
        ends.set(id, (ends.get(id) ?? 0) + Number(event.type === 'end'));
        listener(event, { id, browser: name });
      });
      server.on('browser_error', (_browser: unknown, error: unknown) =>
        errors.push(textAt(error, 'message') ?? String(error)),
      );
      server.on('load_error', (type: string, name: string) =>
        launchFailures.push(`karma cannot load the ${type} "${name}".`),
      );
      server.start().catch(reject);
    });
    const expected = textsAt(options, 'browsers').length;
    if (ends.size < expected) {
      const message = launchFailures.join('\n') || errors.join('\n') || 'The browser did not open the test page.';
      throw new WheelpackError('test', {
        message,
        hint: settings.webdriver
          ? "Check the server, and that its browsers reach this machine's 127.0.0.1."
          : 'Check that the browser starts by itself.',
      });
    }
    if ([...ends.values()].some((count) => count < work.plans.length)) {
      const reason = [...errors, ...launchFailures].join('\n') || 'It stopped before the tests did.';
      listener({ type: 'result', result: failureOf('', 'the browser runs to the end', reason) }, { id: 'karma' });
    }
  } finally {
    await Promise.all(opened.map((browser) => browser.close()));
    fs.rmSync(scratch, { recursive: true, force: true });
  }
};

/** On a Linux machine with no display, as in CI, a browser with a window cannot start. */
function withDisplayInMind({ settings, log }: Context): string[] {
  const blind =
    process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY && !settings.webdriver;
  return settings.browser.map((name) => {
    if (!blind || !BROWSER_NAMES.includes(`${name}Headless`)) return name;
    log.warn({ message: `There is no display, so ${name} runs headless.` });
    return `${name}Headless`;
  });
}

async function configure(
  { plans, scripts, nodeModules }: Work,
  launchers: object,
  scratch: string,
  settings: Settings,
): Promise<karma.Config> {
  if (settings.webdriver !== undefined && !/^https?:\/\/./.test(settings.webdriver)) {
    throw usageError('--webdriver takes a URL, such as http://127.0.0.1:4444.');
  }
  const adapter = path.join(scratch, 'adapter.js');
  fs.writeFileSync(adapter, await bundleRuntime('testing/karma.js'));
  const serve = (request: IncomingMessage, response: ServerResponse, next: () => void): void => {
    const name = request.url?.startsWith(BASE) ? request.url.slice(BASE.length) : undefined;
    if (name === undefined) next();
    else sendFile(response, scripts, name);
  };
  const frameworks = await Promise.all(
    settings.extraFrameworks.map((name) => importTool<object>(`karma-${name}`, '--extra-frameworks', nodeModules)),
  );
  const generated: Record<string, unknown> = {
    basePath: settings.workingDir,
    browsers: settings.browser.length > 0 ? [...settings.browser] : ['ChromeHeadless'],
    files: [{ pattern: adapter, watched: false }],
    frameworks: [...settings.extraFrameworks],
    plugins: [{ ...launchers, 'middleware:wheelpack': ['value', serve] }, ...frameworks],
    beforeMiddleware: ['wheelpack'],
    client: { captureConsole: false, wheelpack: { base: BASE, plans } },
    // karma's default is every interface. It moves to the next port if this one is taken.
    listenAddress: '127.0.0.1',
    hostname: '127.0.0.1',
    reporters: [],
    logLevel: settings.debug ? 'DEBUG' : 'OFF',
    singleRun: true,
    autoWatch: false,
    captureTimeout: PATIENCE_MS,
    browserNoActivityTimeout: Math.max(PATIENCE_MS, 2 * (settings.timeout ?? 0)),
    pingTimeout: PATIENCE_MS,
  };
  const options = settings.karma?.(generated) ?? generated;
  const custom = new Map(entriesAt(options, 'customLaunchers'));
  for (const name of textsAt(options, 'browsers').map((browser) => textAt(custom.get(browser), 'base') ?? browser)) {
    if (!BROWSER_NAMES.includes(name) && !settings.karma) throw unknownBrowser(name);
    if (BROWSER_NAMES.includes(name) && !settings.webdriver) findBrowser(name);
  }
  try {
    return await karma.config.parseConfig(null, options, { promiseConfig: true, throwErrors: true });
  } catch (error) {
    throw new WheelpackError('test', {
      message: `karma refused its configuration: ${messageOf(error)}`,
      hint: 'Check what the "karma" option makes of it.',
    });
  }
}
