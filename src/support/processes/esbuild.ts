import { lazyLibrary, once } from '../lazy.js';

const library = lazyLibrary<typeof import('esbuild')>('esbuild');

/** esbuild, with its process started. Left to its default, Go spends half the time on a small file collecting garbage. */
export const esbuild = once(() => {
  const given = process.env.GOGC;
  process.env.GOGC ??= '800';
  // Whoever uses it next hears of a failure.
  library()
    .transform('')
    .catch(() => undefined);
  if (given === undefined) delete process.env.GOGC;
  return library();
});
