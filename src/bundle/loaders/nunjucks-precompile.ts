// Precompiles a template with the nunjucks that the package installs, whose runtime will render it.
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { importTool } from '../../support/tools.js';
import { literal } from '../../support/values/js-literal.js';
import { decodeText } from '../../support/values/text.js';
import { defineLoader } from '../engine/compilation-state.js';

interface Nunjucks {
  precompileString(text: string, options: { name: string; wrapper(templates: { template: string }[]): string }): string;
}

export const raw = true;
export default defineLoader<Buffer>(async (input, loader, session) => {
  const name = String(loader.getOptions().name);
  const text = decodeText(input, loader.resourcePath);
  const nunjucks = await importTool<Nunjucks>('nunjucks', 'Precompiling molds', session.inputs.npm.folders);
  try {
    const template = nunjucks.precompileString(text, { name, wrapper: ([one]) => one?.template ?? '' });
    return `(window.nunjucksPrecompiled = window.nunjucksPrecompiled || {})[${literal(name)}] = (function () {\n${template}\n})();`;
  } catch (error) {
    const line = Number(/Line (\d+)/.exec(messageOf(error))?.[1] ?? (error as { lineno?: number }).lineno) || undefined;
    throw new WheelpackError('compile', {
      line,
      message: `The template does not compile: ${messageOf(error).split('\n').at(-1)?.trim()}`,
      hint: 'Correct it and run again.',
    });
  }
});
