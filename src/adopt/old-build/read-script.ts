// Follows a build script's syntax tree to the values that it gives, running none of it.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'acorn';
import { transformSync } from 'esbuild';
import type { CallExpression, Function as FunctionNode, Node, Pattern, Program, Property } from 'estree';
import { scriptSpellings } from '../../catalog/file-types.js';
import { isFile } from '../../support/disk/files.js';
import { peekJson } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';
import { at, Closure, isPlain, isTable, knownCall, knownMethod, Opaque } from './plain-values.js';

type Scope = Record<string, unknown>;

const UNKNOWN = new Opaque('');
const MOST_STEPS = 100_000;
const MOST_DEPTH = 20;

export class ScriptReader {
  /** Each call of a library's function that the script would make. */
  readonly calls: Opaque[] = [];
  /** The calls that it makes only for their effect. */
  readonly effects: Opaque[] = [];
  /** What may change the values, and could not be followed. */
  readonly doubts = new Set<string>();
  readonly files = new Set<string>();
  private steps = 0;
  private depth = 0;

  /** Of the environment, only what a production build sets is there. */
  constructor(
    private readonly cwd: string,
    private readonly env: Readonly<Record<string, string>>,
    private readonly argv: readonly string[],
  ) {}

  /** What the file exports. */
  read(file: string): unknown {
    if (file.endsWith('.json')) return peekJson(file);
    if (this.depth > MOST_DEPTH) return UNKNOWN;
    this.files.add(file);
    this.depth++;
    const module: Scope = { exports: {} };
    const [folder, url] = [path.dirname(file), pathToFileURL(file).href];
    const isMain = this.depth === 1;
    const require = Object.assign(new Closure((name) => this.load(name, folder)), { main: isMain ? module : {} });
    const process = { env: { ...this.env }, argv: ['node', file, ...this.argv], cwd: new Opaque('process.cwd') };
    const names = { module, exports: module.exports, require, process, undefined, __dirname: folder, __filename: file };
    try {
      const { code } = transformSync(readText(file) ?? '', { loader: 'ts', logLevel: 'silent' });
      const tree = parse(code, { ecmaVersion: 'latest', sourceType: 'module' }) as unknown as Program;
      this.run(
        tree.body,
        Object.assign(Object.create(null) as Scope, names, { 'import.meta': { url, dirname: folder, main: isMain } }),
      );
    } catch {
      return UNKNOWN;
    } finally {
      this.depth--;
    }
    return module.exports;
  }

  private load(name: unknown, folder: string): unknown {
    if (typeof name !== 'string') return UNKNOWN;
    const file = name.startsWith('.') ? scriptSpellings(path.resolve(folder, name)).find(isFile) : undefined;
    return file === undefined ? new Opaque(name.replace(/^node:/, '')) : this.read(file);
  }

  /** Gives what a `return` among the statements gives. */
  private run(statements: readonly (Node | null | undefined)[], scope: Scope): { value: unknown } | undefined {
    for (const node of statements) {
      if (node?.type === 'FunctionDeclaration') scope[node.id.name] = this.closure(node, scope);
    }
    for (const node of statements) {
      const returned = node && this.statement(node, scope);
      if (returned) return returned;
    }
    return undefined;
  }

  private statement(node: Node, scope: Scope): { value: unknown } | undefined {
    const exports = at(scope.module, 'exports') as Scope;
    switch (node.type) {
      case 'ReturnStatement':
        return { value: node.argument ? this.value(node.argument, scope) : undefined };
      case 'BlockStatement':
        return this.run(node.body, scope);
      case 'TryStatement':
        return this.run(node.block.body, scope);
      case 'IfStatement': {
        const test = this.value(node.test, scope);
        // What an unknown condition guards is most often a watch mode or an error.
        if (test instanceof Opaque) this.doubts.add('an "if" whose condition is computed');
        return this.run([test && !(test instanceof Opaque) ? node.consequent : node.alternate], scope);
      }
      case 'ForOfStatement': {
        const items = this.value(node.right, scope);
        if (!Array.isArray(items)) this.doubts.add('a loop over what is computed');
        for (const item of Array.isArray(items) ? items : []) {
          if (node.left.type === 'VariableDeclaration') this.bind(node.left.declarations[0]?.id, item, scope);
          this.run([node.body], scope);
        }
        break;
      }
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) this.bind(id, init ? this.value(init, scope) : undefined, scope);
        break;
      case 'ImportDeclaration': {
        const loaded = this.load(node.source.value, String(scope.__dirname));
        for (const one of node.specifiers) {
          const name =
            one.type === 'ImportSpecifier' && one.imported.type === 'Identifier' ? one.imported.name : undefined;
          const whole = one.type === 'ImportDefaultSpecifier' && isTable(loaded) ? (loaded.default ?? loaded) : loaded;
          scope[one.local.name] = name === undefined ? whole : member(loaded, name);
        }
        break;
      }
      case 'ExportDefaultDeclaration':
        exports.default = this.value(node.declaration as Node, scope);
        break;
      case 'ExportNamedDeclaration':
        this.run([node.declaration], scope);
        Object.assign(exports, scope, { default: exports.default });
        break;
      case 'ExpressionStatement': {
        const values = [this.value(node.expression, scope)].flat();
        if (node.expression.type !== 'AssignmentExpression') {
          this.effects.push(...values.filter((one) => one instanceof Opaque));
        }
        break;
      }
      case 'FunctionDeclaration':
      case 'ClassDeclaration':
      case 'EmptyStatement':
        break;
      default:
        this.doubts.add(`a statement that cannot be followed (${node.type})`);
    }
    return undefined;
  }

  private bind(target: Pattern | null | undefined, value: unknown, scope: Scope): void {
    if (target?.type === 'Identifier') scope[target.name] = value;
    else if (target?.type === 'AssignmentPattern') {
      this.bind(target.left, value ?? this.value(target.right, scope), scope);
    } else if (target?.type === 'ArrayPattern') {
      target.elements.forEach((one, index) => this.bind(one, member(value, index), scope));
    } else if (target?.type === 'ObjectPattern') {
      for (const one of target.properties) {
        if (one.type === 'Property') this.bind(one.value, member(value, this.key(one, scope)), scope);
      }
    } else if (target?.type === 'MemberExpression') {
      const [object, key] = [this.value(target.object, scope), this.key({ ...target, key: target.property }, scope)];
      if (isTable(object) && typeof key === 'string' && key !== '__proto__') object[key] = value;
      else if (Array.isArray(object) && typeof key === 'number') object[key] = value;
      else this.doubts.add('an assignment to what is computed');
    }
  }

  private key({ key, computed }: { key: Node; computed: boolean } | Property, scope: Scope): unknown {
    return !computed && key.type === 'Identifier' ? key.name : this.value(key, scope);
  }

  private closure(node: FunctionNode, outer: Scope): Closure {
    return new Closure((...args) => {
      if (this.depth > MOST_DEPTH) return UNKNOWN;
      const scope = Object.create(outer) as Scope;
      this.depth++;
      node.params.forEach((parameter, index) => this.bind(parameter, args[index], scope));
      const result =
        node.body.type === 'BlockStatement' ? this.run(node.body.body, scope)?.value : this.value(node.body, scope);
      this.depth--;
      return result;
    });
  }

  private list(nodes: readonly (Node | null)[], scope: Scope): unknown[] {
    return nodes.flatMap((node) =>
      node?.type === 'SpreadElement' ? this.value(node.argument, scope) : [node && this.value(node, scope)],
    );
  }

  private value(node: Node, scope: Scope): unknown {
    if (++this.steps > MOST_STEPS) return UNKNOWN;
    const of = (inner: Node): unknown => this.value(inner, scope);
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier':
        return node.name in scope ? scope[node.name] : new Opaque(node.name);
      case 'MetaProperty':
        return scope['import.meta'];
      case 'TemplateLiteral':
        return joined(
          node.quasis.flatMap(({ value }, index) => [
            value.cooked,
            ...node.expressions.slice(index, index + 1).map(of),
          ]),
        );
      case 'ArrayExpression':
        return this.list(node.elements, scope);
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties
            .flatMap((one): [unknown, unknown][] => {
              if (one.type === 'Property') return [[joined([this.key(one, scope)]), of(one.value)]];
              const spread = of(one.argument);
              return isTable(spread) ? Object.entries(spread) : spread instanceof Opaque ? [['…', spread]] : [];
            })
            .map(([key, value]) => (key instanceof Opaque ? ['…', key] : [key, value])),
        );
      case 'MemberExpression':
        return member(of(node.object), this.key({ ...node, key: node.property }, scope));
      case 'ChainExpression':
        return of(node.expression);
      case 'AwaitExpression':
        return of(node.argument);
      case 'ImportExpression':
        return this.load(of(node.source), String(scope.__dirname));
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        return this.closure(node, scope);
      case 'CallExpression':
      case 'NewExpression':
        return this.call(node, scope);
      case 'AssignmentExpression': {
        const value = node.operator === '=' ? of(node.right) : UNKNOWN;
        this.bind(node.left, value, scope);
        return value;
      }
      case 'ConditionalExpression': {
        const test = of(node.test);
        return test instanceof Opaque ? UNKNOWN : of(test ? node.consequent : node.alternate);
      }
      case 'LogicalExpression': {
        const left = of(node.left);
        if (left instanceof Opaque) return UNKNOWN;
        return { '&&': left, '||': !left, '??': left == null }[node.operator] ? of(node.right) : left;
      }
      case 'UnaryExpression': {
        const value = of(node.argument);
        return node.operator === 'void'
          ? undefined
          : node.operator === '!' && !(value instanceof Opaque)
            ? !value
            : UNKNOWN;
      }
      case 'BinaryExpression': {
        const [left, right] = [of(node.left), of(node.right)];
        if (node.operator === '+') {
          return typeof left === 'string' || typeof right === 'string' ? joined([left, right]) : UNKNOWN;
        }
        return (left === right ? !(left instanceof Opaque) : isPlain([left, right])) && /^[=!]==?$/.test(node.operator)
          ? (left === right) === node.operator.startsWith('=')
          : UNKNOWN;
      }
      default:
        return UNKNOWN;
    }
  }

  private call({ callee, arguments: given }: CallExpression, scope: Scope): unknown {
    const args = this.list(given, scope);
    const target = callee.type === 'MemberExpression' ? this.value(callee.object, scope) : undefined;
    const method =
      callee.type === 'MemberExpression' ? this.key({ ...callee, key: callee.property }, scope) : undefined;
    // The build is taken to succeed.
    if (method === 'catch') return target;
    if ((method === 'then' || method === 'finally') && args[0] instanceof Closure) {
      if (target instanceof Opaque) this.effects.push(target);
      return args[0].read(target);
    }
    const known = knownMethod(target, String(method), args);
    if (known) return known.value;
    const called = method === undefined ? this.value(callee, scope) : member(target, method);
    if (called === undefined) return new Opaque(String(method ?? ''));
    if (called instanceof Closure) return called.read(...args);
    const result = called instanceof Opaque ? knownCall(called.name, args, this.cwd) : UNKNOWN;
    if (result instanceof Opaque) this.calls.push(result);
    return result;
  }
}

function member(object: unknown, key: unknown): unknown {
  if (key instanceof Opaque) return UNKNOWN;
  if (object instanceof Opaque) return key === 'default' ? object : new Opaque(`${object.name}.${String(key)}`);
  if (typeof object === 'string') {
    return key === 'pathname' && URL.canParse(object) ? new URL(object).pathname : UNKNOWN;
  }
  return object && Object.hasOwn(object, String(key)) ? (object as Scope)[String(key)] : undefined;
}

/** A variable of the environment that is not set here would be in a real build, so the text is not known. */
function joined(parts: readonly unknown[]): unknown {
  return parts.every((part) => ['string', 'number', 'boolean'].includes(typeof part)) ? parts.join('') : UNKNOWN;
}
