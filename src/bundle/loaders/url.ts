// Gives the URL of a file. A loader, since a query on the request would not pass a package's `exports`.
import path from 'node:path';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';
import { ASSET_FOLDER, isOneFile } from '../engine/bundler-job.js';
import { dataUrlOf } from '../engine/data-urls.js';

const NEEDS_OTHERS = /(@import\s*["']|\burl\(\s*["']?)(?!["'\s/#]|\w+:)/;

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const { resolver, job } = session;
  if (
    /\.(s[ac]ss|less)$/.test(loader.resourcePath) ||
    (loader.resourcePath.endsWith('.css') && NEEDS_OTHERS.test(input.toString()))
  ) {
    const message =
      'Its URL gives this stylesheet as it is written: not compiled, and without the files that it names.';
    const hint = 'Import it, or take its text with ?inline.';
    loader.emitWarning(session.asWarning({ file: session.originalOf(loader.resourcePath), message, hint }));
  }
  const contents = (await resolver.view.at(loader.resourcePath)?.compile?.()) ?? input;
  if (isOneFile(job)) return `module.exports = ${literal(dataUrlOf(loader.resourcePath, contents))};`;
  const name = `${ASSET_FOLDER}/${fingerprint([contents]).slice(0, 16)}${path.extname(loader.resourcePath)}`;
  loader.emitFile(name, contents);
  return `module.exports = __webpack_public_path__ + ${literal(name)};`;
});
