import { literal } from '../../support/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';
import { bundleStylesheet, decodeStylesheet, deliver } from './stylesheet.js';

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const scoped = /\.module\.\w+$/.test(loader.resourcePath) || 'modules' in loader.getOptions();
  const { css, classes } = await bundleStylesheet(
    decodeStylesheet(input, loader.resourcePath),
    scoped,
    loader,
    session,
  );
  return `${deliver(css, loader, session)}module.exports = ${literal(classes)};`;
});
