import { decodeText } from '../../support/text.js';
import { literal } from '../literal.js';
import { defineLoader } from '../session.js';

export const raw = true;
export default defineLoader<Buffer>(
  (input, { resourcePath }) => `module.exports = ${literal(decodeText(input, resourcePath))};`,
);
