// Makes the stand-in for a module that the page supplies.
import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';
import { decodeExternal } from '../resolve/requests.js';

export default defineLoader<string>((_input, { resourceQuery }) => {
  const { id, owner, global, isOptional } = decodeExternal(resourceQuery) ?? {};
  return `module.exports = require('@wheelpack/runtime/external.js').external(${[id, owner, global, isOptional].map(literal).join(', ')});`;
});
