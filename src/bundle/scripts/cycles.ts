// Finds the import cycles that break as the modules load: those in which a module uses, at its top level, a class or
// constant of one that has not run yet.
import path from 'node:path';
import type { Node } from 'estree';
import { oncePer } from '../../support/lazy.js';
import type { Problem } from '../../support/messages/errors.js';
import { positionAt } from '../../support/values/text.js';
import { originalPosition } from '../../transpile/source-maps.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import { isCompiled } from '../../transpile/unit.js';
import type { Resolver } from '../resolve/resolver.js';
import { parseScript, rangeOf, textOf } from './syntax.js';

/** As esbuild writes them. */
const STATIC_IMPORT = /^(?:import|export)\b(?:[^;"'()=]*?\bfrom)? "([^"\n]+)"/gm;
const CONDITIONAL = /^(If|Try|Switch|For\w*|While)Statement$|^(Conditional|Logical|Chain)Expression$|^ExportSpecifier$/;

/** Follows the modules in the order that they run, from `starts` on. Gives the first cycle that breaks, and its start. */
export type CycleFinder = (
  starts: readonly StagedFile[],
) => Promise<{ problem: Problem; start: StagedFile } | undefined>;

/** What one search has parsed and resolved serves the next. */
export function cycleFinder(resolver: Resolver): CycleFinder {
  const targetOf = (request: string | undefined, from: StagedFile): StagedFile | undefined => {
    const target = resolver.resolve(request ?? '', path.dirname(from.file), from.file);
    return target.kind === 'staged' && target.chain === undefined ? target.staged : undefined;
  };
  const syntaxOf = oncePer((one: StagedFile) => parseScript(one.contents.toString()));

  /** The module whose class, `let` or `const` an export is. */
  const homeOf = async (name: string, one: StagedFile | undefined, depth = 0): Promise<StagedFile | undefined> => {
    if (!one || !isCompiled(one.source) || depth > 20) return undefined;
    const { tree, scopes } = await syntaxOf(one);
    const local = (variable: string): Promise<StagedFile | undefined> | StagedFile | undefined => {
      const [definition] = scopes[1]?.set.get(variable)?.defs ?? [];
      if (definition?.type === 'ImportBinding') {
        return homeOf(importedName(definition.node), targetOf(textOf(definition.parent.source), one), depth + 1);
      }
      const isLexical =
        definition?.type === 'ClassName' || (definition?.type === 'Variable' && definition.parent.kind !== 'var');
      return isLexical ? one : undefined;
    };
    for (const node of tree.body) {
      if (node.type === 'ExportDefaultDeclaration' && name === 'default') {
        return node.declaration.type === 'ClassDeclaration' ? one : undefined;
      }
      if (node.type !== 'ExportNamedDeclaration') continue;
      const { declaration, specifiers, source } = node;
      const declared = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [declaration];
      if (declared.some((item) => item?.id.type === 'Identifier' && item.id.name === name)) return local(name);
      const inner = specifiers.find(({ exported }) => nameOf(exported) === name)?.local;
      if (inner) return source ? homeOf(nameOf(inner), targetOf(textOf(source), one), depth + 1) : local(nameOf(inner));
    }
    for (const node of tree.body) {
      if (node.type !== 'ExportAllDeclaration' || node.exported) continue;
      const home = await homeOf(name, targetOf(textOf(node.source), one), depth + 1);
      if (home) return home;
    }
    return undefined;
  };

  const [seen, done, open] = [new Set<StagedFile>(), new Set<StagedFile>(), new Set<StagedFile>()];
  const check = async (one: StagedFile, chain: readonly StagedFile[]): Promise<Problem | undefined> => {
    const { scopes, parents } = await syntaxOf(one);
    const isCertain = (node: Node | undefined): boolean =>
      !node || (!CONDITIONAL.test(node.type) && isCertain(parents.get(node)));
    for (const { defs, references, name } of scopes[1]?.variables ?? []) {
      const [definition] = defs;
      const use = references.find(
        ({ from, identifier }) => from.variableScope === scopes[1] && isCertain(identifier as Node),
      );
      if (definition?.type !== 'ImportBinding' || !use) continue;
      const home = await homeOf(importedName(definition.node), targetOf(textOf(definition.parent.source), one));
      if (!home || home === one || done.has(home)) continue;
      const text = one.contents.toString();
      const { line, column } = positionAt(text, rangeOf(use.identifier as Node).start);
      const loop = chain.slice(chain.findIndex((member) => open.has(member)));
      return {
        file: one.file,
        ...originalPosition(text, line, column),
        message: `An import cycle makes this module run before ${home.source.id}, whose ${name} it needs at once:\n  ${[...loop, ...loop.slice(0, 1)].map(({ source }) => source.id).join(' > ')}`,
      };
    }
    return undefined;
  };

  const importsOf = oncePer((one: StagedFile): StagedFile[] =>
    [...(isCompiled(one.source) ? one.contents.toString().matchAll(STATIC_IMPORT) : [])].flatMap(
      ([, request]) => targetOf(request, one) ?? [],
    ),
  );
  return async (starts) => {
    for (const state of [seen, done, open]) state.clear();
    // A stack of our own, since a chain of imports may be thousands long.
    const stack: { module?: StagedFile; waiting: StagedFile[] }[] = [{ waiting: starts.toReversed() }];
    for (let top; (top = stack.at(-1));) {
      const next = top.waiting.pop();
      // A fault in a script that is compiled only now is the bundler's to report.
      if (next?.compile && !(await next.compile().catch(() => undefined))) return undefined;
      if (next && !seen.has(next)) stack.push({ module: next, waiting: importsOf(next).toReversed() });
      else if (next && !done.has(next)) open.add(next);
      if (next) {
        seen.add(next);
        continue;
      }
      const { module } = top;
      const problem =
        module &&
        open.size > 0 &&
        (await check(
          module,
          stack.flatMap((frame) => frame.module ?? []),
        ));
      if (problem) return { problem, start: stack[1]?.module ?? module };
      stack.pop();
      if (module) done.add(module);
      if (module) open.delete(module);
    }
    return undefined;
  };
}

function nameOf(node: Node): string {
  return node.type === 'Identifier' ? node.name : (textOf(node) ?? '');
}

function importedName(node: Node): string {
  return node.type === 'ImportSpecifier'
    ? nameOf(node.imported)
    : node.type === 'ImportDefaultSpecifier'
      ? 'default'
      : '*';
}
