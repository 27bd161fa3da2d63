// The scripts that a Jest or Vitest configuration runs around the tests. They belong to the tests, whatever their names.
import path from 'node:path';
import { foldersUpTo, isWithin, namesIn, readBytes } from '../../support/disk/files.js';
import type { Reads } from '../../support/disk/reads.js';
import { decodeLoosely } from '../../support/values/text.js';
import { isScript, withoutExtension } from '../file-types.js';

export const RUNNER_CONFIGURATION = /^(jest|vitest|vite)\.config\.([cm]?[jt]s|json)$/;
const SETTING =
  /\b(?:setupFiles(?:AfterEnv)?|globalSetup|globalTeardown)["']?\s*:\s*(\[[^\]]*\]|[^,\n]*(?:,[^,:\n]*\))?)/g;

/** Their paths without endings, as far as the text of a configuration at or above `folder` spells them out. */
export function setupFilesAround(folder: string, root: string | undefined, reads: Reads): Set<string> {
  const homes = root !== undefined && isWithin(folder, root) ? foldersUpTo(folder, root) : [folder];
  const files = homes.flatMap((home) =>
    namesIn(home)
      .filter((name) => name === 'package.json' || RUNNER_CONFIGURATION.test(name))
      .flatMap((name) => {
        const file = path.join(home, name);
        const settings = [...decodeLoosely(readBytes(file) ?? Buffer.alloc(0)).matchAll(SETTING)];
        if (settings.length > 0) reads.add(file);
        return settings
          .flatMap(([, value = '']) => [...value.matchAll(/["'`](?:<rootDir>\/)?([^"'`]+)["'`]/g)])
          .map(([, written = '']) => path.resolve(home, written));
      }),
  );
  return new Set(files.map((file) => (isScript(file) ? withoutExtension(file) : file)));
}
