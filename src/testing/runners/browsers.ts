import fs from 'node:fs';
import path from 'node:path';
import { usageError, WheelpackError } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { findProgram, startProgram } from '../../support/processes/programs.js';
import { lastLines } from '../../support/values/text.js';
import { socketFolder } from './socket-folder.js';

/** A browser that has been told to open a page. */
export interface OpenBrowser {
  /** Resolves with the reason if it ends by itself. */
  readonly failed: Promise<string>;
  close(): Promise<unknown>;
}

interface Family {
  readonly variable: string;
  readonly programs: readonly string[];
  readonly howToGet: string;
  flags(headless: boolean): string[];
  /** Prepares an empty profile, and gives the flags that choose it. */
  profile(folder: string): string[];
}

const FIREFOX_PREFERENCES = {
  'app.normandy.enabled': false,
  'app.update.enabled': false,
  'browser.aboutwelcome.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
  'dom.max_script_run_time': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'services.settings.server': 'data:,',
  'termsofuse.bypassNotification': true,
};

const onWindows = (...parts: string[]): string[] =>
  ['ProgramFiles', 'ProgramFiles(x86)', 'LOCALAPPDATA']
    .flatMap((variable) => process.env[variable] ?? [])
    .map((folder) => path.join(folder, ...parts));

const FAMILIES: Readonly<Record<'chrome' | 'firefox', Family>> = {
  chrome: {
    variable: 'CHROME_BIN',
    programs: [
      ...['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser', 'chrome'],
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      ...onWindows('Google', 'Chrome', 'Application', 'chrome.exe'),
    ],
    howToGet: 'Install Chrome or Chromium (on Debian: apt install chromium)',
    flags: (headless) => [
      ...[
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        '--disable-quic',
        '--no-first-run',
      ],
      ...[
        '--no-default-browser-check',
        '--disable-background-timer-throttling',
        '--disable-renderer-backgrounding',
        '--disable-dev-shm-usage',
      ],
      ...(headless ? ['--headless', '--disable-gpu', '--remote-debugging-port=0'] : []),
      // Chromium refuses to start as root with its sandbox on.
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
    profile: (folder) => [`--user-data-dir=${folder}`],
  },
  firefox: {
    variable: 'FIREFOX_BIN',
    programs: [
      'firefox',
      'firefox-esr',
      '/Applications/Firefox.app/Contents/MacOS/firefox',
      ...onWindows('Mozilla Firefox', 'firefox.exe'),
    ],
    howToGet: 'Install Firefox (on Debian: apt install firefox-esr)',
    flags: (headless) => (headless ? ['-headless'] : []),
    profile(folder) {
      const lines = Object.entries(FIREFOX_PREFERENCES).map(
        ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
      );
      fs.writeFileSync(path.join(folder, 'user.js'), lines.join(''));
      return ['-no-remote', '-profile', folder];
    },
  },
};

export const BROWSER_NAMES = ['ChromeHeadless', 'Chrome', 'ChromiumHeadless', 'Chromium', 'FirefoxHeadless', 'Firefox'];

export function describeBrowser(name: string): { family: keyof typeof FAMILIES; flags: string[] } {
  const family = name.startsWith('Firefox') ? 'firefox' : 'chrome';
  return { family, flags: FAMILIES[family].flags(name.endsWith('Headless')) };
}

export function unknownBrowser(name: string): WheelpackError {
  return usageError(
    `Unknown browser "${name}".`,
    didYouMean(name, BROWSER_NAMES) ?? `Choose from ${BROWSER_NAMES.join(', ')}.`,
  );
}

export function findBrowser(name: string): string {
  const { variable, programs, howToGet } = FAMILIES[describeBrowser(name).family];
  const given = process.env[variable];
  const found = (given ? [given.includes(path.sep) ? path.resolve(given) : given] : programs)
    .map((program) => findProgram(program))
    .find(Boolean);
  if (found) return found;
  const message = given
    ? `${variable} is set to ${given}, which is not a program.`
    : `No browser was found for ${name}.`;
  throw new WheelpackError('test', {
    message,
    hint: `${howToGet}, or set ${variable} to where it is. Without --browser, tests run in Node.`,
  });
}

/** `profile` is an empty folder, which is removed when the browser ends. */
export function openBrowser(name: string, url: string, profile: string, moreFlags: readonly string[]): OpenBrowser {
  const { family, flags } = describeBrowser(name);
  const program = startProgram(findBrowser(name), [...flags, ...FAMILIES[family].profile(profile), ...moreFlags, url], {
    scratch: profile,
    env: { ...process.env, TMPDIR: socketFolder() },
  });
  return {
    failed: program.ended.then(({ output }) => lastLines(output, 5)),
    close: () => program.stop(),
  };
}
