// A script's tree and scopes, for the few files that hold something a bundler would get wrong.
import vm from 'node:vm';
import type { Scope } from 'eslint-scope';
import type { Node, Program } from 'estree';

export interface Syntax {
  readonly tree: Program;
  readonly scopes: readonly Scope[];
  /** Every node but the tree itself, with its parent. */
  readonly parents: ReadonlyMap<Node, Node>;
}

/** Text to put in place of the code from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export async function parseScript(code: string): Promise<Syntax> {
  const [{ parse }, { analyze }] = await Promise.all([import('acorn'), import('eslint-scope')]);
  const read = (sourceType: 'script' | 'module'): Syntax => {
    const options = { ecmaVersion: 'latest', sourceType, ranges: true, allowReturnOutsideFunction: true } as const;
    const tree = parse(code, options) as unknown as Program;
    const { scopes } = analyze(tree, { ecmaVersion: 2022, sourceType: 'module', fallback: 'iteration' });
    return { tree, scopes, parents: parentsIn(tree) };
  };
  try {
    return read('module');
  } catch {
    return read('script');
  }
}

/** Whether it could be CommonJS. It is only parsed. */
export function isFunctionBody(code: string): boolean {
  try {
    return Boolean(vm.compileFunction(code));
  } catch {
    return false;
  }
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

export function rangeOf(node: Node): { start: number; end: number } {
  const [start, end] = node.range ?? [0, 0];
  return { start, end };
}

/** Keeps each line where it is, so that the source map still holds. */
export function applyEdits(code: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start)
    .reduce(
      (text, edit) =>
        text.slice(0, edit.start) +
        edit.text +
        code.slice(edit.start, edit.end).replace(/[^\n]/g, '') +
        text.slice(edit.end),
      code,
    );
}

/** The value of a string that is written out. */
export function textOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Literal' || (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    ? startOf(node)
    : undefined;
}

/** What a string, even a computed one, is known to start with. */
export function startOf(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node.type === 'TemplateLiteral') return node.quasis[0]?.value.cooked ?? undefined;
  // What lowering makes of a template.
  if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression' && keyOf(node.callee) === 'concat') {
    return startOf(node.callee.object);
  }
  return node.type === 'BinaryExpression' ? startOf(node.left) : undefined;
}

export function keyOf(node: Node | undefined): string | undefined {
  if (node?.type !== 'MemberExpression' && node?.type !== 'Property') return undefined;
  const key = node.type === 'Property' ? node.key : node.property;
  return key.type === 'Identifier' && !node.computed ? key.name : textOf(key);
}

/** A name such as `import.meta.url`, or nothing for any other expression. */
export function dottedName(node: Node | undefined): string {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type === 'MetaProperty') return `${node.meta.name}.${node.property.name}`;
  return node?.type === 'MemberExpression' ? `${dottedName(node.object)}.${keyOf(node)}` : '';
}
