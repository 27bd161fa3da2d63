// The syntax of CSS modules that esbuild does not know, and would pass over in silence.
import { WheelpackError } from '../../support/messages/errors.js';

/** Comments and strings are matched only to be passed over. */
const OPAQUE = String.raw`/\*[^]*?\*/|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;
const outsideText = (pattern: string): RegExp => new RegExp(`${OPAQUE}|${pattern}`, 'g');
const COMPOSES = outsideText(String.raw`(?<![\w.#-])compose(?:s|-with)\s*:((?:"[^"]*"|'[^']*'|[^;{}"'])*)(?=[;}])`);
const EXPORT = outsideText(String.raw`:export\s*\{((?:"[^"]*"|'[^']*'|[^}"'])*)\}`);
const VALUE = outsideText(String.raw`(@value\b|:import\b)`);

/** Gives each part of `composes: a from "x", global(b)` a declaration of its own. */
export function forEsbuild(css: string, file: string): string {
  const unknown = [...css.matchAll(VALUE)].find(([, found]) => found)?.[1];
  if (unknown !== undefined) {
    throw new WheelpackError('compile', {
      file,
      message: `${unknown} is not supported in a CSS module.`,
      hint: 'Use a custom property, or a variable of Sass or Less.',
    });
  }
  return css.replace(COMPOSES, (text, list: string | undefined) => {
    const parts = list?.match(/(?:"[^"]*"|'[^']*'|[^,])+/g);
    return parts?.map((part) => `composes:${part.replace(/global\((.*?)\)/, '$1 from global')}`).join(';') ?? text;
  });
}

/** Blanks each `:export` block, and gives its values. */
export function takeExports(css: string): { css: string; values: Record<string, string> } {
  const values: Record<string, string> = {};
  const rest = css.replace(EXPORT, (text, block: string | undefined) => {
    if (block === undefined) return text;
    const bare = block.replace(new RegExp(OPAQUE, 'g'), (found) => (found.startsWith('/*') ? '' : found));
    for (const [, name = '', value = ''] of bare.matchAll(/([^\s:;]+)\s*:((?:"[^"]*"|'[^']*'|[^;])*)/g)) {
      values[name] = value.trim();
    }
    return text.replace(/./g, ' ');
  });
  return { css: rest, values };
}
