// Writes the values of imported `const enum`s into a compiled script.
import type { Node } from 'estree';
import { applyEdits, keyOf, parseScript, rangeOf, type Edit, type Syntax } from '../bundle/scripts/syntax.js';
import { WheelpackError } from '../support/messages/errors.js';
import { literal } from '../support/values/js-literal.js';
import type { Enums } from './declared-enums.js';
import { OWN_BUILD_HINT } from './extension.js';

/** The enums of the module that is imported so, or with no request, those that the project declares as globals. */
export type EnumsOf = (request?: string) => Enums | undefined;

const isTypeName = (name = ''): boolean => /^[A-Z]/.test(name);

export async function inlineEnums(code: string, file: string, enumsOf: EnumsOf): Promise<string> {
  const syntax = await parseScript(code);
  const valueOf = (enums: Enums, name: string, member: string): string => {
    const value = enums.get(name)?.get(member);
    if (value !== undefined) return `(${value})`;
    const message = `${name}.${member} is of a const enum, and only tsc can tell its value.`;
    throw new WheelpackError('compile', { file, message, hint: `Write the value out. ${OWN_BUILD_HINT}` });
  };

  const edits: Edit[] = [];
  for (const { identifier, name: first, request } of outsideNames(syntax)) {
    let [node, name]: [Node, string | undefined] = [identifier, first];
    for (let access = syntax.parents.get(node); access?.type === 'MemberExpression' && access.object === node;) {
      const [member, user] = [keyOf(access), syntax.parents.get(access)];
      const isCalled =
        user && (('callee' in user && user.callee === access) || ('superClass' in user && user.superClass === access));
      const enums = isTypeName(name) && !isCalled ? enumsOf(request) : undefined;
      if (name && member !== undefined && enums?.get(name)?.has(member)) {
        edits.push({ ...rangeOf(access), text: valueOf(enums, name, member) });
        break;
      }
      [node, name, access] = [access, member, user];
    }
  }

  // One that is passed on becomes an object, for the modules that import it from here.
  for (const statement of syntax.tree.body) {
    if (statement.type !== 'ExportNamedDeclaration') continue;
    const imports = outsideNames(syntax).filter(
      ({ identifier }) => syntax.parents.get(identifier)?.type === 'ExportSpecifier',
    );
    const specifiers = statement.specifiers.map((specifier) => {
      const imported = imports.find(({ identifier }) => identifier === specifier.local);
      const [name = '', request] = statement.source
        ? [nameOf(specifier.local), String(statement.source.value)]
        : [imported?.name, imported?.request];
      const enums = request !== undefined && isTypeName(name) ? enumsOf(request) : undefined;
      const members =
        enums && [...(enums.get(name)?.keys() ?? [])].map((one) => `${literal(one)}: ${valueOf(enums, name, one)}`);
      return { specifier, members };
    });
    for (const { specifier, members } of specifiers.filter((one) => one.members?.length)) {
      const { start, end } = rangeOf(specifier);
      const comma = /^\s*,/.exec(code.slice(end))?.[0].length ?? 0;
      const text = `\nconst __enum${start} = { ${members?.join(', ')} };\nexport { __enum${start} as ${nameOf(specifier.exported)} };`;
      edits.push({ start, end: end + comma, text: '' }, { start: code.length, end: code.length, text });
    }
  }
  return applyEdits(code, edits);
}

function nameOf(node: Node): string | undefined {
  return node.type === 'Identifier' ? node.name : undefined;
}

/** Each use of what the script imports, by the name that it has there, and of what it does not declare. */
function outsideNames({ scopes }: Syntax): { identifier: Node; name?: string; request?: string }[] {
  return scopes.flatMap(({ references }) =>
    references.flatMap((reference) => {
      const identifier = reference.identifier as Node;
      const [definition] = reference.resolved?.defs ?? [];
      if (!definition) return { identifier, name: nameOf(identifier) };
      if (definition.type !== 'ImportBinding') return [];
      const { node, parent } = definition;
      const name = nameOf(node.type === 'ImportSpecifier' ? node.imported : identifier);
      return {
        identifier,
        name: node.type === 'ImportNamespaceSpecifier' ? undefined : name,
        request: String(parent.source.value),
      };
    }),
  );
}
