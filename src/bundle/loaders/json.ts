import { literal } from '../../support/values/js-literal.js';
import { parseJson } from '../../support/values/json.js';
import { decodeText } from '../../support/values/text.js';
import { defineLoader } from '../engine/compilation-state.js';

export const raw = true;
export default defineLoader<Buffer>((input, { resourcePath, loaderIndex, loaders }) => {
  const text = decodeText(input, resourcePath);
  // In `json!yaml`, newer versions of the other loader give JavaScript already.
  if (loaderIndex < loaders.length - 1 && /^\s*(export default|module\.exports)/.test(text)) return text;
  parseJson(text, resourcePath);
  // Only spaces go: written anew, -0 and 1e999 would change.
  const compact = text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
  // Parsed at run time: in an object literal, a "__proto__" key would set the prototype.
  return `module.exports = JSON.parse(${literal(compact)});`;
});
