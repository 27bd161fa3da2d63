// The Python distribution carries our code but not our dependencies. Those come in parts, each when it is first needed.
// All parts are cut from one lock file, so they fit together in one node_modules, in the folder above our code.
import fs from 'node:fs';
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { isFile, namesIn } from '../../support/disk/files.js';
import { takeLock } from '../../support/disk/lock.js';
import { cacheError } from '../../support/disk/user-cache.js';
import { WheelpackError } from '../../support/messages/errors.js';
import type { Log } from '../../support/messages/log.js';
import { ownRoot } from '../../support/tools.js';
import { dig, peekJson } from '../../support/values/json.js';
import { explainDownload } from '../managers/failures.js';
import { complete, isWhole, takeInventory } from './inventory.js';
import { SharedInstaller } from './shared-installer.js';

/** `holds` picks from our dependencies, and the first part to pick one gets it. */
export const PARTS = {
  lint: { purpose: 'linting', holds: /^(eslint|globals)$/ },
  test: { purpose: 'tests', holds: /^(chai|gulp-mocha|jsdom|mocha|nise|sinon)$/ },
  browser: { purpose: 'tests in a browser', holds: /^karma/ },
  coverage: { purpose: 'coverage', holds: /^istanbul-/ },
  serve: { purpose: 'serving', holds: /^(httpxy|ws)$/ },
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

/** Does nothing where npm installed us, whole, and writes nothing where the parts are there and sound. */
export async function provideParts(parts: readonly Part[], caller: Caller, root = ownRoot()): Promise<void> {
  const home = path.dirname(root);
  const modules = path.join(home, 'node_modules');
  for (const part of parts) {
    const [lock, record] = [lockOfPart(root, part), path.join(modules, `.has-${part}`)];
    if (!isFile(lock) || isWhole(modules, record)) continue;
    const what = `wheelpack's npm packages for ${PARTS[part].purpose}`;
    const damaged = isFile(record);
    if (!caller.settings.install) {
      const message = `${what} are ${damaged ? `damaged in ${home}` : 'not installed'}.`;
      throw new WheelpackError('npm', { message, hint: 'Run once without --no-install, and they install themselves.' });
    }
    let release: (() => void) | undefined;
    try {
      release = await takeLock(path.join(home, '.locks'), () => say(caller, 'wait', 'another run is installing'));
      if (isWhole(modules, record)) continue;
      say(caller, 'tools', `installing ${what} in ${home}, ${damaged ? 'since they were damaged' : 'once'}`);
      await caller.log.progress('downloading', () => install(lock, record, home, what, caller.settings));
    } catch (error) {
      throw cacheError(error, what);
    } finally {
      release?.();
    }
  }
}

/** On stderr, since it is not known yet whether stdout is kept for a document. */
function say({ settings }: Caller, stage: string, text: string): void {
  if (!settings.quiet) console.error(`${stage.padEnd(13)} ${text}`);
}

async function install(lock: string, record: string, home: string, what: string, settings: Settings): Promise<void> {
  const remove = (folder: string): void => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  for (const name of namesIn(home).filter((one) => one.startsWith('.partial-'))) remove(path.join(home, name));
  const partial = fs.mkdtempSync(path.join(home, '.partial-'));
  try {
    fs.writeFileSync(path.join(partial, 'package.json'), JSON.stringify(dig(peekJson(lock), 'packages', '')));
    const installer = new SharedInstaller(partial, settings);
    // The lock has each package's path in a registry, and the user's settings say which.
    const registry = await installer.registry();
    const inRegistry = (key: string, value: unknown): unknown =>
      key === 'resolved' && typeof value === 'string' ? (registry ? registry + value : undefined) : value;
    fs.writeFileSync(path.join(partial, 'package-lock.json'), JSON.stringify(peekJson(lock), inRegistry));
    const request = { scripts: false, locked: true, legacyPeers: false, copyFolders: false };
    const { ok, output } = await installer.install(request);
    if (!ok) throw new WheelpackError('npm', explainDownload(`Installing ${what}`, output));
    const [fresh, modules] = [path.join(partial, 'node_modules'), path.join(home, 'node_modules')];
    // Each start looks at these files, so those that are only for compilers and debuggers stay out.
    const inventory = takeInventory(fresh, /\.(d\.)?[cm]?ts$/);
    moveNew(fresh, modules);
    complete(modules, record, inventory, (name, target) => fs.renameSync(path.join(fresh, name), target));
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
