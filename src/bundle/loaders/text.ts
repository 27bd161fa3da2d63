import { contentsOf } from '../../catalog/contents.js';
import { literal } from '../../support/values/js-literal.js';
import { decodeText } from '../../support/values/text.js';
import { isCompiled } from '../../transpile/unit.js';
import { defineLoader } from '../engine/compilation-state.js';

export const raw = true;
export default defineLoader<Buffer>((input, loader, { resolver }) => {
  const source = resolver.view.at(loader.resourcePath)?.source;
  // A script is staged in its compiled form.
  const written = source && isCompiled(source) && loader.loaders.length === 1 ? contentsOf(source) : undefined;
  if (written) loader.cacheable(false);
  return `module.exports = ${literal(decodeText(written ?? input, loader.resourcePath))};`;
});
