import type { Identifier, Node } from 'estree';
import { rangeOf, startOf, textOf, type Edit, type Syntax } from './syntax.js';

// As long as the words that they replace, so that no source map has to change.
export const RUN_TIME_REQUIRE = '$wpReq$';
export const RUN_TIME_DEFINE = '$wpDf$';
export const RUN_TIME_IMPORT = '$wpIm$';

const AMD_METHODS = ['defined', 'specified', 'toUrl', 'undef', 'config'];

interface Rules {
  /** Whether the bundler will find a module. */
  knows(request: string): boolean;
  /** Whether a computed request that starts so reaches into a folder of an npm package. */
  isNpmFolder(start: string): boolean;
  /** Under RequireJS the page may define an id that the build has never seen. */
  readonly amd: boolean;
  /** A test under RequireJS may define modules as it runs. */
  readonly test: boolean;
}

/** The uses of `require` and `define` that can only be settled at run time. */
export function findRunTimeCalls({ scopes, parents }: Syntax, rules: Rules): Edit[] {
  /** An AMD factory's `require` parameter is the real thing. Any other variable of that name is the module's own. */
  const isAmdParameter = (definition: { type: string; node: Node }): boolean => {
    const call = parents.get(definition.node);
    return (
      definition.type === 'Parameter' &&
      call?.type === 'CallExpression' &&
      call.callee.type === 'Identifier' &&
      ['define', 'require'].includes(call.callee.name)
    );
  };
  return scopes.flatMap((scope) =>
    scope.references.flatMap(({ identifier, resolved }) => {
      const name = identifier as Identifier;
      const parent = parents.get(name);
      if (!parent || !(resolved?.defs ?? []).every(isAmdParameter)) return [];
      const range = rangeOf(name);
      if (name.name === 'require' && isRunTimeRequire(name, parent, rules)) {
        return { ...range, text: RUN_TIME_REQUIRE };
      }
      // rspack would drop `requirejs.config(…)` as meaningless in a bundle.
      if (name.name === 'requirejs' && rules.amd && parent.type === 'MemberExpression') {
        return { ...range, text: RUN_TIME_REQUIRE.padEnd(name.name.length) };
      }
      const nested = scope.variableScope.type === 'function';
      const named =
        parent.type === 'CallExpression' &&
        parent.callee === name &&
        parent.arguments.length > 1 &&
        parent.arguments[0]?.type !== 'ArrayExpression';
      return name.name === 'define' && rules.amd && rules.test && nested && named
        ? { ...range, text: RUN_TIME_DEFINE }
        : [];
    }),
  );
}

function isRunTimeRequire(name: Node, parent: Node, { knows, isNpmFolder, amd }: Rules): boolean {
  if (parent.type === 'MemberExpression') {
    return (
      parent.object === name &&
      parent.property.type === 'Identifier' &&
      (amd ? AMD_METHODS : ['defined']).includes(parent.property.name)
    );
  }
  const [first, , errback] = parent.type === 'CallExpression' && parent.callee === name ? parent.arguments : [];
  if (!first) return false;
  if (first.type !== 'ArrayExpression') return !isSettled(first, isNpmFolder);
  const ids = first.elements.map((element) => element && textOf(element));
  if (!ids.every((id) => typeof id === 'string')) return true;
  return (amd || errback !== undefined) && !ids.every((id) => id === 'require' || knows(id));
}

/** The bundler follows both arms of a condition, and takes in the whole folder for a computed relative path. */
function isSettled(node: Node, isFolder: (start: string) => boolean): boolean {
  if (node.type === 'ConditionalExpression') {
    return [node.consequent, node.alternate].every((arm) => isSettled(arm, isFolder));
  }
  const start = startOf(node) ?? '';
  return textOf(node) !== undefined || /^\.\.?\//.test(start) || isFolder(start);
}

/** Each `import()` of a value that no folder of modules answers. */
export function findRunTimeImports({ parents }: Syntax, code: string, isFolder: (start: string) => boolean): Edit[] {
  return [...parents.keys()].flatMap((node) => {
    if (node.type !== 'ImportExpression') return [];
    const { start } = rangeOf(node);
    const argument = rangeOf(node.source).start;
    const before = code.slice(start, argument);
    if (before.includes('webpackIgnore')) return [];
    const isUrl = /^(\/|https?:|blob:)/.test(startOf(node.source) ?? '') || before.includes('@vite-ignore');
    if (!isUrl && isSettled(node.source, isFolder)) return [];
    return isUrl || node.options
      ? { start: argument, end: argument, text: '/* webpackIgnore: true */ ' }
      : { start, end: start + RUN_TIME_IMPORT.length, text: RUN_TIME_IMPORT };
  });
}
