// gulp does not know tsx. This lets it load gulpfile.ts, quietly, on every Node that we support.
import { createRequire } from 'node:module';
import { register } from 'tsx/esm/api';

register();
// gulp tries `require` first, and falls back to `import()` on this error alone.
createRequire(import.meta.url).extensions['.ts'] = () => {
  throw Object.assign(new Error('gulpfile.ts is an ES module'), { code: 'ERR_REQUIRE_ESM' });
};
