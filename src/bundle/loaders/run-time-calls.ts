import type { Identifier, Node } from 'estree';

// As long as the words that they replace, so that no source map has to change.
export const RUN_TIME_REQUIRE = '$wpReq$';
export const RUN_TIME_DEFINE = '$wpDf$';

const AMD_METHODS = ['defined', 'specified', 'toUrl', 'undef', 'config'];

interface Rules {
  /** Whether the bundler will find a module. */
  knows(request: string): boolean;
  /** Under RequireJS the page may define an id that the build has never seen. */
  readonly amd: boolean;
  /** A test under RequireJS may define modules as it runs. */
  readonly test: boolean;
}

export interface RunTimeCall {
  readonly offset: number;
  readonly replacement: string;
}

/** The uses of `require` and `define` that can only be settled at run time. */
export async function findRunTimeCalls(code: string, rules: Rules): Promise<RunTimeCall[]> {
  const [{ parse }, { analyze }] = await Promise.all([import('acorn'), import('eslint-scope')]);
  const read = (sourceType: 'script' | 'module') => {
    const tree = parse(code, {
      ecmaVersion: 'latest',
      sourceType,
      ranges: true,
      allowReturnOutsideFunction: true,
    }) as unknown as Node & { type: 'Program' };
    return { tree, scopes: analyze(tree, { ecmaVersion: 2022, sourceType: 'module', fallback: 'iteration' }).scopes };
  };
  let parsed;
  try {
    parsed = read('module');
  } catch {
    parsed = read('script');
  }
  const parents = parentsIn(parsed.tree);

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
  return parsed.scopes.flatMap((scope) =>
    scope.references.flatMap(({ identifier, resolved }) => {
      const name = identifier as Identifier;
      const parent = parents.get(name);
      if (!parent || !(resolved?.defs ?? []).every(isAmdParameter)) return [];
      const offset = name.range?.[0] ?? 0;
      if (name.name === 'require' && isRunTimeRequire(name, parent, rules)) {
        return { offset, replacement: RUN_TIME_REQUIRE };
      }
      // rspack would drop `requirejs.config(…)` as meaningless in a bundle.
      if (name.name === 'requirejs' && rules.amd && parent.type === 'MemberExpression') {
        return { offset, replacement: RUN_TIME_REQUIRE.padEnd(name.name.length) };
      }
      const nested = scope.variableScope.type === 'function';
      const named =
        parent.type === 'CallExpression' &&
        parent.callee === name &&
        parent.arguments.length > 1 &&
        parent.arguments[0]?.type !== 'ArrayExpression';
      return name.name === 'define' && rules.amd && rules.test && nested && named
        ? { offset, replacement: RUN_TIME_DEFINE }
        : [];
    }),
  );
}

function isRunTimeRequire(name: Node, parent: Node, { knows, amd }: Rules): boolean {
  if (parent.type === 'MemberExpression') {
    return (
      parent.object === name &&
      parent.property.type === 'Identifier' &&
      (amd ? AMD_METHODS : ['defined']).includes(parent.property.name)
    );
  }
  const [first, , errback] = parent.type === 'CallExpression' && parent.callee === name ? parent.arguments : [];
  if (!first) return false;
  if (first.type !== 'ArrayExpression') return !isSettled(first);
  const ids = first.elements.map((element) => element && textOf(element));
  if (!ids.every((id) => typeof id === 'string')) return true;
  return (amd || errback !== undefined) && !ids.every((id) => id === 'require' || knows(id));
}

/** The bundler follows both arms of a condition, and takes in the whole folder for a computed relative path. */
function isSettled(node: Node): boolean {
  if (node.type === 'ConditionalExpression') return isSettled(node.consequent) && isSettled(node.alternate);
  return textOf(node) !== undefined || /^\.\.?\//.test(startOf(node) ?? '');
}

function textOf(node: Node): string | undefined {
  return node.type === 'Literal' || (node.type === 'TemplateLiteral' && node.expressions.length === 0)
    ? startOf(node)
    : undefined;
}

function startOf(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node.type === 'TemplateLiteral') return node.quasis[0]?.value.cooked ?? undefined;
  return node.type === 'BinaryExpression' ? startOf(node.left) : undefined;
}

function parentsIn(tree: Node): Map<Node, Node> {
  const parents = new Map<Node, Node>();
  const pending = [tree];
  for (const node of pending) {
    for (const child of Object.values(node).flat() as (Node | null)[]) {
      if (typeof child?.type !== 'string') continue;
      parents.set(child, node);
      pending.push(child);
    }
  }
  return parents;
}
