// `new URL(…, import.meta.url)` and Vite's `import.meta.glob`, put in terms that both bundlers read alike.
import path from 'node:path';
import type { CallExpression, NewExpression, Node } from 'estree';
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

export function findFileUses(script: Script): Edit[] {
  return [...script.parents.keys()].flatMap((node) => {
    if (node.type === 'CallExpression' && dottedName(node.callee).startsWith('import.meta.glob')) {
      return { ...rangeOf(node), text: expandGlob(node, script) };
    }
    const isUrl = node.type === 'NewExpression' && dottedName(node.callee) === 'URL';
    return isUrl && dottedName(node.arguments[1]) === 'import.meta.url' ? urlEdits(node, script) : [];
  });
}

function urlEdits(node: NewExpression, { parents, loader, session }: Script): Edit[] {
  const [first] = node.arguments;
  const file = loader.resourcePath;
  if (first?.type === 'TemplateLiteral' && first.expressions.length > 0) {
    const pattern = first.quasis.map(({ value }) => escapeGlob(value.cooked ?? '')).join('*');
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
      { start: end, end: rangeOf(node).end, text: '), location.href)' },
    ];
  }
  const url = textOf(first);
  if (!first || url === undefined || /^([a-z][a-z\d+.-]*:|\/|#)|(^|\/)\.{0,2}$/i.test(url)) return [];
  // As a URL, `a.png` lies beside the module. A bundler would look among the npm packages first.
  const isBeside = !isRelative(url) && session.resolver.inProject(url.replace(/[?#].*/, ''), path.dirname(file), file);
  const request = isBeside ? `./${url}` : url;
  const parent = parents.get(node);
  const isWorker = parent && 'callee' in parent && STARTS_WORKER.test(dottedName(parent.callee));
  return [{ ...rangeOf(first), text: literal(isWorker ? request : AS_FILE + request) }];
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
