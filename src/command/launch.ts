// What the Python distribution starts. It puts our code in the user's cache, beside its dependencies, and runs it there.
// scripts/python-payload.ts makes one file of this, which must need no npm package.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { complete, isWhole, takeInventory } from '../npm/tools/inventory.js';
import { provideParts } from '../npm/tools/own-parts.js';
import { resolveSettings } from '../run/settings.js';
import { filesBelow } from '../support/disk/files.js';
import { cacheError, userCache } from '../support/disk/user-cache.js';
import { replaceFile } from '../support/disk/write.js';
import { readableError } from '../support/messages/errors.js';
import { Log } from '../support/messages/log.js';
import { ownRoot } from '../support/tools.js';
import { peekJson, textAt } from '../support/values/json.js';

const INVENTORY = 'inventory.json';
const COMMANDS = { node: undefined, npm: 'npm-cli.js', npx: 'npx-cli.js' };

/**
 * A wheel cannot hold links, so the `npm` command beside the Node of the `node` extra does not work. Ours find both
 * through variables, so that they serve every environment.
 */
function writeCommands(folder: string): void {
  fs.mkdirSync(folder);
  for (const [name, script] of Object.entries(COMMANDS)) {
    if (process.platform === 'win32') {
      const first = script ? ` "%WHEELPACK_NPM_SCRIPTS%\\${script}"` : '';
      fs.writeFileSync(path.join(folder, `${name}.cmd`), `@"%WHEELPACK_NODE%"${first} %*\r\n`);
    } else {
      const first = script ? ` "$WHEELPACK_NPM_SCRIPTS/${script}"` : '';
      fs.writeFileSync(path.join(folder, name), `#!/bin/sh\nexec "$WHEELPACK_NODE"${first} "$@"\n`, { mode: 0o755 });
    }
  }
}

/** Each file arrives whole and the inventory last, so runs that do this at once need no lock. */
function copyCode(root: string): void {
  fs.mkdirSync(root, { recursive: true });
  const partial = fs.mkdtempSync(`${root}.partial-`);
  try {
    // Not with the modes of an environment, which may be read-only.
    for (const name of filesBelow(ownRoot())) {
      replaceFile(path.join(partial, name), fs.readFileSync(path.join(ownRoot(), name)));
    }
    writeCommands(path.join(partial, 'bin'));
    const fetch = (name: string, target: string): void => fs.renameSync(path.join(partial, name), target);
    complete(root, path.join(root, INVENTORY), takeInventory(partial), fetch);
  } finally {
    fs.rmSync(partial, { recursive: true, force: true });
  }
}

/** Gives the folder of our package in the cache. */
async function settle(): Promise<string> {
  const manifest = peekJson(path.join(ownRoot(), 'package.json'));
  const [packages, code] = ['packages', 'code'].map((key) => textAt(manifest, 'digests', key));
  const home = path.join(userCache(), 'command', `${packages}-${process.platform}-${process.arch}`);
  const root = path.join(home, `wheelpack-${code}`);
  if (!isWhole(root, path.join(root, INVENTORY))) copyCode(root);

  const { WHEELPACK_NPM: npm, PATH = '' } = process.env;
  if (npm) {
    process.env.PATH = [path.join(root, 'bin'), PATH].filter(Boolean).join(path.delimiter);
    Object.assign(process.env, { WHEELPACK_NODE: process.execPath, WHEELPACK_NPM_SCRIPTS: npm });
    delete process.env.WHEELPACK_NPM;
  }
  const has = (flag: string): boolean => process.argv.includes(flag);
  const settings = resolveSettings({ install: !has('--no-install'), quiet: has('--quiet') });
  await provideParts(['build'], { settings, log: new Log(settings.quiet) }, root);
  return root;
}

function report(error: unknown): undefined {
  const known = readableError(cacheError(error, "wheelpack's code"));
  const log = new Log();
  if (process.argv.includes('--json')) log.document({ ok: false, code: known.code, problems: known.problems });
  log.error(known.message);
  process.exitCode = 1;
}

const root = await settle().catch(report);
if (root) await import(pathToFileURL(path.join(root, 'lib', 'src', 'cli.js')).href);
