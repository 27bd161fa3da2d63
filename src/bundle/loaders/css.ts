import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';
import { liveCall } from '../live/hot-context.js';
import { withEscapes } from '../output/ascii.js';
import { isCssModule } from '../styles/composes.js';
import { decodeStylesheet } from '../styles/sheet.js';
import { bundleStylesheet, cssExpression, deliver, deliverAsItIs, toCss } from '../styles/stylesheet.js';

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const file = loader.resourcePath;
  const options = loader.getOptions();
  const scoped = isCssModule(file) || 'modules' in options;
  const language = 'less' in options ? 'less' : !('sass' in options) ? 'css' : file.endsWith('.sass') ? 'sass' : 'scss';
  const sheet = await toCss(decodeStylesheet(input, file), language, file, loader, session);
  const plain = scoped || 'inline' in options ? undefined : deliverAsItIs(sheet, loader, session);
  if (plain !== undefined) return plain;
  const bundled = await bundleStylesheet(sheet, scoped, loader, session, 'inline' in options);
  if ('sheet' in options) return `(module.exports = new CSSStyleSheet()).replaceSync(${cssExpression(bundled)});`;
  if ('inline' in options) return `module.exports = ${cssExpression(bundled)};`;
  const accept = session.job.hot ? `\n${liveCall('style', 'acceptStylesheet')};` : '';
  return `${deliver([bundled], loader, session)}module.exports = ${withEscapes(literal(bundled.classes))};${accept}`;
});
