// The scripts of the last test run, which spare a run with the same inputs the bundler.
import { keyOfInputs } from '../bundle/cache.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { inBuild } from '../run/build-folder.js';
import { areUnchanged } from '../support/disk/reads.js';
import { readStored, store } from '../support/disk/stored.js';
import type { Problem } from '../support/messages/errors.js';
import { fingerprint } from '../support/values/hash.js';
import type { Scripts } from './runners/runner.js';

export interface TestScripts {
  readonly scripts: Scripts;
  readonly warnings: readonly Problem[];
  readonly cacheable: boolean;
}

interface Stored extends TestScripts {
  readonly read: readonly [file: string, signature: string][];
}

/** `particulars` are all that the scripts depend on beside the inputs of a build. */
export async function cachedScripts(
  slot: string,
  particulars: readonly unknown[],
  { catalog, npm, context: { settings, memory } }: Inputs,
  make: () => Promise<TestScripts>,
): Promise<TestScripts> {
  // A watcher keeps its compiler, and needs the module graph.
  const inputs = memory.warm ? undefined : keyOfInputs(catalog, npm, settings);
  if (inputs === undefined) return make();
  const [key, file] = [fingerprint([inputs, ...particulars]), inBuild(settings, 'cache', `${slot}.bin`)];
  const stored = readStored<Stored>(file, key);
  if (stored && areUnchanged(stored.read)) return stored;

  const made = await make();
  if (made.cacheable) store(file, key, { ...made, read: catalog.reads.entries() });
  return made;
}
