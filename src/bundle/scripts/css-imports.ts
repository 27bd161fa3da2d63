// `import sheet from './a.css' with { type: 'css' }`, which gives a CSSStyleSheet and puts nothing on the page.
import type { Node } from 'estree';
import { literal } from '../../support/values/js-literal.js';
import type { Script } from './script.js';
import { rangeOf, textOf, type Edit } from './syntax.js';

const AS_CSS = /\btype["']?\s*:\s*["']css["']/;

export function findCssImports({ parents, code }: Script): Edit[] {
  return [...parents.keys()].flatMap((node: Node) => {
    const source = 'source' in node ? node.source : undefined;
    const name = textOf(source);
    if (!source || name === undefined || /^(\w+:|\/\/)/.test(name)) return [];
    const [{ start, end }, whole] = [rangeOf(source), rangeOf(node)];
    if (!AS_CSS.test(code.slice(end, whole.end))) return [];
    return {
      start,
      end: whole.end,
      text: literal(`css?inline&sheet!${name}`) + (node.type === 'ImportExpression' ? ')' : ';'),
    };
  });
}
