// Gives the URL of a file. A loader, since a query on the request would not pass a package's `exports`.
import path from 'node:path';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';
import { ASSET_FOLDER } from '../engine/bundler-job.js';

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, { resolver }) => {
  const contents = (await resolver.view.at(loader.resourcePath)?.compile?.()) ?? input;
  const name = `${ASSET_FOLDER}/${fingerprint([contents]).slice(0, 16)}${path.extname(loader.resourcePath)}`;
  loader.emitFile(name, contents);
  return `module.exports = __webpack_public_path__ + ${literal(name)};`;
});
