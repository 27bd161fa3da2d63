// `new URL(…, import.meta.url)` and Vite's `import.meta.glob`, put in terms that both bundlers read alike.
import path from 'node:path';
import type { CallExpression, NewExpression, Node } from 'estree';
import { isScript } from '../../catalog/file-types.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { escapeGlob } from '../../support/values/escape.js';
import { literal } from '../../support/values/js-literal.js';
import { filesMatching } from '../resolve/folders.js';
import { AS_FILE } from '../resolve/requests.js';
import { isRelative } from '../resolve/resolver.js';
import type { Script } from './script.js';
import { dottedName, keyOf, rangeOf, textOf, type Edit } from './syntax.js';

/** The calls for which a bundler makes a script of its own. */
const STARTS_WORKER = /^(Worker|SharedWorker|navigator\.serviceWorker\.register)$/;
const IMPORT = /^\s*(?:import|export)\b(?:[^;'"]*?\bfrom)?\s*["'](?!\/|\w+:)([^"']+)["']/m;

export function findFileUses(script: Script): Edit[] {
  return [...script.parents.keys()].flatMap((node) => {
    if (node.type === 'CallExpression' && dottedName(node.callee).startsWith('import.meta.glob')) {
      return { ...rangeOf(node), text: expandGlob(node, script) };
    }
    if (node.type === 'CallExpression' && dottedName(node.callee) === 'import.meta.resolve') {
      return resolveEdits(node, script);
    }
    const isUrl = node.type === 'NewExpression' && dottedName(node.callee) === 'URL';
    return isUrl && dottedName(node.arguments[1]) === 'import.meta.url' ? urlEdits(node, script) : [];
  });
}

/** Any other name is left to the browser, which looks beside the bundle. */
function resolveEdits(call: CallExpression, script: Script): Edit[] {
  const { resourcePath } = script.loader;
  const name = textOf(call.arguments[0]) ?? '';
  if (!isRelative(name) || !script.session.resolver.knows(name, path.dirname(resourcePath), resourcePath)) return [];
  checkCopy(name, call, script);
  return [{ ...rangeOf(call), text: `new URL(${literal(AS_FILE + name)}, import.meta.url).href` }];
}

/** A script that is only named gets copied, and its imports then lead nowhere. */
function checkCopy(request: string, node: Node, { loader, session, placeOf }: Script): void {
  const target = session.resolver.resolve(request, path.dirname(loader.resourcePath), loader.resourcePath);
  if (target.kind !== 'staged' || !isScript(target.staged.source.place)) return;
  const imported = IMPORT.exec(target.staged.contents.toString())?.[1];
  if (imported === undefined) return;
  const message = `${request} is copied by itself, so its import of "${imported}" will fail if it is run.`;
  const hint = `For a worker, write new Worker(new URL(${literal(request)}, import.meta.url)) in one expression. Otherwise make it the entry of an artifact.`;
  loader.emitWarning(session.asWarning({ ...placeOf(node), message, hint }));
}

function urlEdits(node: NewExpression, script: Script): Edit[] {
  const { parents, loader, session } = script;
  const [first] = node.arguments;
  const file = loader.resourcePath;
  if (first && textOf(first) === undefined) {
    const pattern = patternOf(first).replace(/(?<!\\)\*+/g, '*');
    if (!/^[^*/:][^*:]*\//.test(pattern)) return [];
    const prefix = isRelative(pattern) ? '' : './';
    const rows = filesMatching([prefix + pattern], loader, session).map(
      ({ key, request }) =>
        `${literal(key.slice(prefix.length))}: new URL(${literal(AS_FILE + request)}, import.meta.url)`,
    );
    const { start, end } = rangeOf(first);
    return [
      {
        start: rangeOf(node).start,
        end: start,
        text: `new URL(function (name) { return { ${rows.join(', ')} }[name] || name; }(`,
      },
      { start: end, end: rangeOf(node).end, text: '), import.meta.url)' },
    ];
  }
  const url = textOf(first);
  if (!first || url === undefined || /^([a-z][a-z\d+.-]*:|\/|#)/i.test(url)) return [];
  // A folder is no file to bring along, and the bundler must not take it for one.
  if (/(^|\/)\.{0,2}$/.test(url)) return [{ ...rangeOf(node.callee), text: '(0, URL)' }];
  // As a URL, `a.png` lies beside the module. A bundler would look among the npm packages first.
  const isBeside = !isRelative(url) && session.resolver.inProject(url.replace(/[?#].*/, ''), path.dirname(file), file);
  const request = isBeside ? `./${url}` : url;
  const parent = parents.get(node);
  const isWorker = parent && 'callee' in parent && STARTS_WORKER.test(dottedName(parent.callee));
  if (!isWorker) checkCopy(request, node, script);
  return [{ ...rangeOf(first), text: literal(isWorker ? request : AS_FILE + request) }];
}

/** A computed string as a glob. */
function patternOf(node: Node): string {
  if (node.type === 'TemplateLiteral') return node.quasis.map(({ value }) => escapeGlob(value.cooked ?? '')).join('*');
  if (node.type === 'BinaryExpression' && node.operator === '+') return patternOf(node.left) + patternOf(node.right);
  // What lowering makes of a template.
  if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression' && keyOf(node.callee) === 'concat') {
    return [node.callee.object, ...node.arguments].map(patternOf).join('');
  }
  const text = textOf(node);
  return text === undefined ? '*' : escapeGlob(text);
}

function expandGlob(call: CallExpression, script: Script): string {
  const refuse = (what: string): never => {
    const hint =
      'It takes patterns that start with ./ or ../ or /, and the options eager, import and query, written out.';
    throw new WheelpackError('compile', {
      ...script.placeOf(call),
      message: `import.meta.glob cannot take ${what}.`,
      hint,
    });
  };
  const [first, second] = call.arguments;
  const patterns = (first?.type === 'ArrayExpression' ? first.elements : [first]).map(
    (node) => textOf(node) ?? refuse('a computed pattern'),
  );
  for (const pattern of patterns) if (!/^(!|\.{0,2}\/)/.test(pattern)) refuse(`the pattern "${pattern}"`);
  const given = !second ? [] : second.type === 'ObjectExpression' ? second.properties : refuse('computed options');
  const options = new Map(
    given.map((one: Node) => {
      const key = keyOf(one) ?? '';
      const isKnown = ['eager', 'import', 'query', 'as'].includes(key);
      return one.type === 'Property' && one.value.type === 'Literal' && isKnown
        ? [key, one.value.value]
        : refuse(`the option "${key}" in this form`);
    }),
  );
  const eager = options.get('eager') === true || dottedName(call.callee).endsWith('Eager');
  const query = String(options.get('query') ?? options.get('as') ?? '').replace(/^\??(?=.)/, '?');
  const name = options.get('import') ?? (options.has('as') ? 'default' : '*');
  // A resource is a CommonJS module, whose value is its default export.
  const asModule =
    "function (m) { return m && m.__esModule ? m : Object.assign({}, typeof m === 'object' && m, { default: m }); }";
  const member = name === '*' ? '' : `[${literal(String(name))}]`;
  const rows = filesMatching(patterns, script.loader, script.session).map(({ key, request }) => {
    const id = literal(request + query);
    const lazy = `function () { return import(${id}).then(function (m) { return m${member}; }); }`;
    return `${literal(key)}: ${eager ? `(${asModule})(require(${id}))${member}` : lazy}`;
  });
  return `Object({ ${rows.join(', ')} })`;
}
