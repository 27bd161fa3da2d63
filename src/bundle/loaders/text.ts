import { decodeText } from '../../support/text.js';
import { literal } from '../../support/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';

export const raw = true;
export default defineLoader<Buffer>(
  (input, { resourcePath }) => `module.exports = ${literal(decodeText(input, resourcePath))};`,
);
