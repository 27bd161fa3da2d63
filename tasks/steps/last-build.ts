// The cache of whole builds. To ask it needs neither the bundler nor a look at the npm packages' files.
import type { Built } from '../../src/bundle/build.js';
import { BundleCache } from '../../src/bundle/cache.js';
import type { Run } from '../../src/run/run.js';
import { registryScan } from '../registry-scan.js';
import { prepareCompiler, presumedNpm } from './npm.js';

/** The last result if nothing has changed, or else that of `build`, which is kept for the next run. */
export async function unlessUpToDate(run: Run, build: () => Promise<Built>): Promise<Built & { upToDate: boolean }> {
  const [catalog, presumed] = [await run.need(registryScan), await presumedNpm(run)];
  const last = new BundleCache(catalog, presumed, run);
  const cached = last.read();
  if (cached) return { ...cached, upToDate: true };

  const npm = await run.need(prepareCompiler);
  const cache = npm === presumed ? last : new BundleCache(catalog, npm, run);
  const built = await build();
  cache.write(built);
  return { ...built, upToDate: false };
}
