// The Python distribution carries our code but not our dependencies. Those come in parts, each when it is first needed.
// All parts are cut from one lock file, so they fit together in one node_modules, in the folder above our code.
import fs from 'node:fs';
import path from 'node:path';
import type { Settings } from '../run/options.js';
import { WheelpackError } from '../support/errors.js';
import { isFile, namesIn } from '../support/files.js';
import { dig, peekJson } from '../support/json.js';
import { takeLock } from '../support/lock.js';
import type { Log } from '../support/log.js';
import { ownRoot } from '../support/tools.js';
import { explainFailure } from './failures.js';
import { Installer } from './installer.js';

/** `holds` picks from our dependencies, and the first part to pick one gets it. */
export const PARTS = {
  lint: { purpose: 'linting', holds: /^(eslint|globals)$/ },
  test: { purpose: 'tests', holds: /^(chai|gulp-mocha|jsdom|mocha|nise|sinon)$/ },
  browser: { purpose: 'tests in a browser', holds: /^karma/ },
  coverage: { purpose: 'coverage', holds: /^istanbul-/ },
  // Only a gulpfile needs gulp, and it gets us from npm.
  build: { purpose: 'building', holds: /^(?!gulp$|@types\/)/ },
};

export type Part = keyof typeof PARTS;

interface Caller {
  readonly settings: Settings;
  readonly log: Log;
}

export function lockOfPart(root: string, part: string): string {
  return path.join(root, 'parts', `${part}.json`);
}

/** What running tests with these settings takes. */
export function provideTestParts(caller: Caller): Promise<void> {
  const { browser, webdriver, coverage } = caller.settings;
  const inBrowser = browser.length > 0 || webdriver !== undefined;
  return provideParts(['test', inBrowser ? 'browser' : [], coverage ? 'coverage' : []].flat() as Part[], caller);
}

/** Does nothing where npm installed us, whole. */
export async function provideParts(parts: readonly Part[], caller: Caller, root = ownRoot()): Promise<void> {
  const home = path.dirname(root);
  for (const part of parts) {
    const [lock, stamp] = [lockOfPart(root, part), path.join(home, 'node_modules', `.has-${part}`)];
    if (!isFile(lock) || isFile(stamp)) continue;
    const what = `wheelpack's npm packages for ${PARTS[part].purpose}`;
    if (!caller.settings.install) {
      const hint = 'Run once without --no-install, and they install themselves.';
      throw new WheelpackError('npm', { message: `${what} are not installed.`, hint });
    }
    const release = await takeLock(path.join(home, '.locks'), () => say(caller, 'wait', 'another run is installing'));
    try {
      if (isFile(stamp)) continue;
      say(caller, 'tools', `installing ${what} in ${home}, once`);
      await caller.log.progress('downloading', () => install(lock, home, what, caller.settings));
      fs.writeFileSync(stamp, '');
    } finally {
      release();
    }
  }
}

/** On stderr, since it is not known yet whether stdout is kept for a document. */
function say({ settings }: Caller, stage: string, text: string): void {
  if (!settings.quiet) console.error(`${stage.padEnd(13)} ${text}`);
}

async function install(lock: string, home: string, what: string, settings: Settings): Promise<void> {
  const remove = (folder: string): void => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  for (const name of namesIn(home).filter((one) => one.startsWith('.partial-'))) remove(path.join(home, name));
  const partial = fs.mkdtempSync(path.join(home, '.partial-'));
  try {
    fs.writeFileSync(path.join(partial, 'package.json'), JSON.stringify(dig(peekJson(lock), 'packages', '')));
    const installer = new Installer('npm', undefined, partial, path.join(settings.workingDir, '.npmrc'), settings);
    // The lock has each package's path in a registry, and the user's settings say which.
    const registry = await installer.registry();
    const inRegistry = (key: string, value: unknown): unknown =>
      key === 'resolved' && typeof value === 'string' ? (registry ? registry + value : undefined) : value;
    fs.writeFileSync(path.join(partial, 'package-lock.json'), JSON.stringify(peekJson(lock), inRegistry));
    const request = { scripts: false, locked: true, legacyPeers: false, copyFolders: false };
    const { ok, output } = await installer.install(request);
    if (!ok) {
      throw new WheelpackError('npm', {
        message: explainFailure(`Installing ${what}`, output, { hint: '' }).message,
        hint: 'They are downloaded once from the npm registry. Check the network, and any registry or proxy in .npmrc.',
      });
    }
    moveNew(path.join(partial, 'node_modules'), path.join(home, 'node_modules'));
  } finally {
    remove(partial);
  }
}

/** Each package arrives whole or not at all, and those that other runs are using stay as they are. */
function moveNew(from: string, to: string): void {
  fs.mkdirSync(to, { recursive: true });
  for (const name of namesIn(from).filter((one) => one !== '.package-lock.json')) {
    const [source, target] = [path.join(from, name), path.join(to, name)];
    if (name === '.bin' || name.startsWith('@')) moveNew(source, target);
    else if (!fs.lstatSync(target, { throwIfNoEntry: false })) fs.renameSync(source, target);
  }
}
