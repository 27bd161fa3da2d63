// The syntax of CSS modules that esbuild does not know, and would pass over in silence.

/** Comments and strings are matched only to be passed over. */
const OPAQUE = String.raw`/\*[^]*?\*/|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;
const outsideText = (pattern: string): RegExp => new RegExp(`${OPAQUE}|${pattern}`, 'g');
const COMPOSES = outsideText(String.raw`(?<![\w.#-])compose(?:s|-with)\s*:((?:"[^"]*"|'[^']*'|[^;{}"'])*)(?=[;}])`);
const EXPORT = outsideText(String.raw`:export\s*\{((?:"[^"]*"|'[^']*'|[^}"'])*)\}`);
const VALUE = outsideText(String.raw`(@value\b|:import\b)`);

export function hasValues(css: string): boolean {
  return [...css.matchAll(VALUE)].some(([, found]) => found);
}

/** Gives each part of `composes: a from "x", global(b)` a declaration of its own. */
export function forEsbuild(css: string): string {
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
