// A stylesheet as a module that adds it to the page.
import type { LoaderContext } from 'webpack';
import { WheelpackError } from '../../support/messages/errors.js';
import { literal } from '../../support/values/js-literal.js';
import { OWN_BUILD_HINT } from '../extension.js';
import type { Round } from '../round.js';
import { bundleStylesheet, PUBLIC_PATH } from '../stylesheets.js';

export default function addStyle(this: LoaderContext<{ round(): Round }>): Promise<string> {
  const [round, file] = [this.getOptions().round(), this.resourcePath];
  return round.attempt(async () => {
    if (/\.modules?\.css$/.test(file)) {
      const message = 'CSS modules are not built for an extension.';
      throw new WheelpackError('compile', { file, message, hint: OWN_BUILD_HINT });
    }
    const { css, files } = await bundleStylesheet(file, round, PUBLIC_PATH);
    for (const { name, contents } of files) this.emitFile(name, contents);
    const text = css.split(PUBLIC_PATH).map(literal).join(' + __webpack_public_path__ + ');
    return `document.head.appendChild(document.createElement('style')).textContent = ${text};`;
  });
}
