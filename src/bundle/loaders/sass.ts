// For a chain in which another loader than ours takes the CSS.
import { defineLoader } from '../engine/compilation-state.js';
import { compileSass } from '../styles/sass.js';
import { decodeStylesheet } from '../styles/sheet.js';

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const file = loader.resourcePath;
  const syntax = file.endsWith('.sass') ? 'indented' : 'scss';
  return (await compileSass(decodeStylesheet(input, file), file, syntax, loader, session)).css;
});
