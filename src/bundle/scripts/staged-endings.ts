// Every staged script ends in .js, so a computed path into a folder of ours must too.
import type { Node } from 'estree';
import { rangeOf, startOf, textOf, type Edit, type Syntax } from './syntax.js';

const OTHER_ENDING = /\.([jt]sx|[cm]?ts|[cm]js)$/;

/** For each `import()` and `require()` of a computed path that starts in such a folder. */
export function findStagedEndings({ parents }: Syntax, code: string, isOurs: (start: string) => boolean): Edit[] {
  return [...parents.keys()].flatMap((node): Edit[] => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
    const request = node.type === 'ImportExpression' ? node.source : isRequire ? node.arguments[0] : undefined;
    const last = request && textOf(request) === undefined && isOurs(startOf(request) ?? '') && lastPartOf(request);
    if (!last) return [];
    const { start, end } = rangeOf(last);
    const written = /\.\w+(?=['"`]?$)/.exec(code.slice(start, end));
    if (last.type === 'TemplateElement' || textOf(last) !== undefined) {
      const at = start + (written?.index ?? 0);
      return written && OTHER_ENDING.test(written[0]) ? [{ start: at, end: at + written[0].length, text: '.js' }] : [];
    }
    return [
      { start, end: start, text: 'String(' },
      { start: end, end, text: `).replace(${OTHER_ENDING}, '.js')` },
    ];
  });
}

function lastPartOf(request: Node): Node | undefined {
  if (request.type === 'BinaryExpression') return request.right;
  // What lowering makes of a template.
  if (request.type === 'CallExpression') return request.arguments.at(-1);
  if (request.type !== 'TemplateLiteral') return undefined;
  const text = request.quasis.at(-1);
  return text?.value.raw ? text : request.expressions.at(-1);
}
