// What the Python distribution starts. It puts our code in the user's cache, beside its dependencies, and runs it there.
// scripts/python-payload.ts makes one file of this, which must need no npm package.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { provideParts } from '../npm/own-parts.js';
import { resolveSettings } from '../run/settings.js';
import { errorCode, readableError, WheelpackError } from '../support/errors.js';
import { isFolder } from '../support/files.js';
import { fingerprint } from '../support/hash.js';
import { peekJson, textAt } from '../support/json.js';
import { Log } from '../support/log.js';
import { ownRoot } from '../support/tools.js';
import { userCache } from '../support/user-cache.js';

/** A folder gets its name only once it is whole. Of several runs that make it at once, the first wins. */
function makeOnce(folder: string, fill: (folder: string) => void): string {
  if (isFolder(folder)) return folder;
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const partial = fs.mkdtempSync(`${folder}.partial-`);
  try {
    fill(partial);
    fs.chmodSync(partial, 0o755);
    fs.renameSync(partial, folder);
  } catch (error) {
    fs.rmSync(partial, { recursive: true, force: true });
    if (!isFolder(folder)) throw error;
  }
  return folder;
}

/** A wheel cannot hold links, so the `npm` command beside the Node of the `node` extra does not work. */
function writeCommands(folder: string, npmScripts: string): void {
  const commands = { node: [], npm: [path.join(npmScripts, 'npm-cli.js')], npx: [path.join(npmScripts, 'npx-cli.js')] };
  for (const [name, args] of Object.entries(commands)) {
    const words = [process.execPath, ...args];
    if (process.platform === 'win32') {
      fs.writeFileSync(path.join(folder, `${name}.cmd`), `@"${words.join('" "')}" %*\r\n`);
    } else {
      const line = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
      fs.writeFileSync(path.join(folder, name), `#!/bin/sh\nexec ${line} "$@"\n`, { mode: 0o755 });
    }
  }
}

/** Gives the folder of our package in the cache. */
async function settle(): Promise<string> {
  const manifest = peekJson(path.join(ownRoot(), 'package.json'));
  const [packages, code] = ['packages', 'code'].map((key) => textAt(manifest, 'digests', key));
  const home = path.join(userCache(), 'command', `${packages}-${process.platform}-${process.arch}`);
  const root = makeOnce(path.join(home, `wheelpack-${code}`), (to) => fs.cpSync(ownRoot(), to, { recursive: true }));

  const { WHEELPACK_NPM: npm, PATH = '' } = process.env;
  if (npm) {
    const bin = path.join(home, `bin-${fingerprint([process.execPath, npm])}`);
    process.env.PATH = [makeOnce(bin, (to) => writeCommands(to, npm)), PATH].filter(Boolean).join(path.delimiter);
    delete process.env.WHEELPACK_NPM;
  }
  const has = (flag: string): boolean => process.argv.includes(flag);
  const settings = resolveSettings({ install: !has('--no-install'), quiet: has('--quiet') });
  await provideParts(['build'], { settings, log: new Log(settings.quiet) }, root);
  return root;
}

function report(error: unknown): undefined {
  const hint = 'Set WHEELPACK_CACHE_DIR to a folder that you can write.';
  const known = ['EACCES', 'EPERM', 'EROFS', 'ENOENT', 'ENOTDIR', 'EEXIST'].includes(errorCode(error) ?? '')
    ? new WheelpackError('system', { file: userCache(), message: 'wheelpack cannot keep its cache here.', hint })
    : readableError(error);
  const log = new Log();
  if (process.argv.includes('--json')) log.document({ ok: false, code: known.code, problems: known.problems });
  log.error(known.message);
  process.exitCode = 1;
}

const root = await settle().catch(report);
if (root) await import(pathToFileURL(path.join(root, 'lib', 'src', 'cli.js')).href);
