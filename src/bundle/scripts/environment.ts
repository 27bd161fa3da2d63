// What a script expects of Node or of the machine, neither of which a page has.
import type { Node } from 'estree';
import type { SourceFile } from '../../catalog/model.js';
import { definedNames, environmentNames, providedNames } from '../engine/free-names.js';
import type { Script } from './script.js';
import { dottedName, keyOf, rangeOf, type Edit } from './syntax.js';

const NODE_ONLY: Readonly<Record<string, string>> = {
  Buffer: 'Add the npm package buffer, and import { Buffer } from it.',
  process: 'Test for it with typeof, or give what is read from it a value under define.',
  setImmediate: 'Use setTimeout.',
};

/** Warns of what will be undefined on the page. A test keeps Node's own `process.env`, which takes an edit. */
export function checkEnvironment(script: Script, source: SourceFile): Edit[] {
  const { scopes, parents, loader, session, code } = script;
  const known = { ...environmentNames(session), ...definedNames(session), ...providedNames(session) };
  const free = (scopes[0]?.through ?? []).map(({ identifier }) => identifier as Node & { name: string });
  const tables = [...free, ...[...parents.keys()].filter(({ type }) => type === 'MetaProperty')]
    .flatMap((node) => parents.get(node) ?? [])
    .filter((node) => /^(process|import\.meta)\.env$/.test(dottedName(node)));
  const keysOf = (table: Node): (string | undefined)[] => {
    const parent = parents.get(table);
    if (parent?.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern') {
      return parent.id.properties.map((property) => keyOf(property));
    }
    return [parent?.type === 'MemberExpression' && parent.object === table ? keyOf(parent) : undefined];
  };
  const isKnown = (name: string): boolean => name in known;
  if (source.testOnly) {
    return tables
      .filter((table) => dottedName(table) === 'process.env' && !isKnown(`process.env.${keysOf(table)[0]}`))
      .map((table) => ({ ...rangeOf(table), text: 'Object(globalThis.process || { env: {} }).env' }));
  }

  const warned = new Set<string>();
  const warn = (name: string, node: Node, message: string, hint?: string): void => {
    if (!warned.has(name)) loader.emitWarning(session.asWarning({ ...script.placeOf(node), message, hint }));
    warned.add(name);
  };
  for (const table of tables.filter((one) => dottedName(one) in environmentNames(session))) {
    for (const name of keysOf(table).flatMap((key) => (key === undefined ? [] : `${dottedName(table)}.${key}`))) {
      if (isKnown(name)) continue;
      const hint = `Give it a value under [tool.wheelpack]: define = { "${name}" = "'text'" }, or "undefined".`;
      warn(name, table, `${name} is undefined: the machine's environment never goes into a bundle.`, hint);
    }
  }
  for (const node of session.job.format === 'cjs' ? [] : free) {
    const member = dottedName(parents.get(node));
    if (!Object.hasOwn(NODE_ONLY, node.name) || node.name in known || member in known) continue;
    // Code that asks where it runs, or that supplies the name itself, knows what it is doing.
    if (new RegExp(`typeof \\(?(${node.name}|module|exports|window)\\b|\\.${node.name} ?=[^=]`).test(code)) continue;
    warn(node.name, node, `${node.name} is part of Node, and a page does not have it.`, NODE_ONLY[node.name]);
  }
  return [];
}
