// What a setup.py gives to setup(), read from its syntax tree by Python itself. None of it is run.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { isFolder, readBytes, statOf } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { ownBuild, ownFile } from '../../support/tools.js';
import { fingerprint } from '../../support/values/hash.js';
import { dig, isObject, parseLoosely, peekJson, textAt, textsAt, type JsonObject } from '../../support/values/json.js';

const TIMEOUT_MS = 60_000;

export interface SetupCall {
  readonly values: JsonObject;
  /** The keywords whose values only running it would tell. */
  readonly unread: readonly string[];
}

/** `source` is a source tree or an sdist. Undefined if Python cannot open it. */
export function readSetupCall(
  source: string,
  keywords: readonly string[],
  python: string,
  cacheFolder?: string,
): SetupCall | undefined {
  const keyOf = (answer: unknown): string =>
    fingerprint([
      [ownBuild(), python, keywords, answer],
      ...(isFolder(source)
        ? textsAt(answer, 'files').map((name) => contentsIfFile(path.join(source, name)))
        : [statOf(source)?.ctimeMs]),
    ]);
  const cache = cacheFolder && path.join(cacheFolder, `setup-${fingerprint([source])}.json`);
  const stored = cache && peekJson(cache);
  let answer = dig(stored, 'answer');
  if (answer === undefined || textAt(stored, 'key') !== keyOf(answer)) {
    // -E and -S keep the environment's own modules and .pth files out of it.
    const args = ['-E', '-S', '-B', ownFile('python/source-trees/setup_call.py'), source, ...keywords];
    const { stdout } = spawnSync(python, args, { encoding: 'utf8', timeout: TIMEOUT_MS, windowsHide: true });
    answer = parseLoosely(Buffer.from(stdout?.trim().split('\n').at(-1) ?? ''));
    if (cache && answer) replaceFile(cache, JSON.stringify({ key: keyOf(answer), answer }));
  }
  const values = dig(answer, 'values');
  return isObject(values) ? { values, unread: textsAt(answer, 'unread') } : undefined;
}

function contentsIfFile(file: string): Buffer | undefined {
  return statOf(file)?.isFile() ? readBytes(file) : undefined;
}
