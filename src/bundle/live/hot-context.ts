import type { Node } from 'estree';
import { literal } from '../../support/values/js-literal.js';
import type { Script } from '../scripts/script.js';
import { dottedName, keyOf, rangeOf, textOf, type Edit } from '../scripts/syntax.js';

/** A call of one of our functions for live bundles, for the module that it stands in. */
export function liveCall(file: string, name: string, ...args: readonly string[]): string {
  return `require('@wheelpack/live/${file}.js').${name}(${['__webpack_module__', ...args].join(', ')})`;
}

/** Gives `import.meta.hot` its meaning, and turns the paths that it accepts into the bundler's ids. */
export function findHotContexts({ parents, session }: Script): Edit[] {
  if (!session.job.hot) return [];
  const accepted = (context: Node): Node[] => {
    const member = parents.get(context);
    const call = member && parents.get(member);
    const [first] = keyOf(member) === 'accept' && call?.type === 'CallExpression' ? call.arguments : [];
    return first?.type === 'ArrayExpression' ? first.elements.flatMap((one) => one ?? []) : first ? [first] : [];
  };
  return [...parents.keys()]
    .filter((node) => node.type === 'MemberExpression' && dottedName(node) === 'import.meta.hot')
    .flatMap((context) => [
      { ...rangeOf(context), text: liveCall('context', 'contextOf') },
      ...accepted(context)
        .filter((node) => textOf(node) !== undefined)
        .map((node) => ({ ...rangeOf(node), text: `require.resolve(${literal(textOf(node))})` })),
    ]);
}
