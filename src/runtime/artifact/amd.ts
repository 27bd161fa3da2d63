// The modules of an AMD artifact: each a named, lazy `define` for the page's RequireJS.
import { internalsOf } from './bundle-internals.js';
import type { AmdDefine, AmdRequire, Internals, Row } from './internals.js';
import { handed } from './page.js';

interface AmdTable {
  require: AmdRequire | undefined;
  define: AmdDefine;
  internals: Internals;
}

var defined = Object.create(null) as Record<string, boolean>;

/** RequireJS asks for a plugin before any `text!` id, and this one also fetches the texts that no artifact holds. */
function textPlugin(): object {
  return {
    load: function (name: string, load: AmdRequire, done: ((text: string) => void) & { error(error: Error): void }) {
      var url = load.toUrl(name);
      var request = new XMLHttpRequest();
      request.open('GET', url, true);
      request.onreadystatechange = function () {
        if (request.readyState !== 4) return;
        if (request.status >= 200 && request.status < 400) done(request.responseText);
        else done.error(new Error(url + ' HTTP status: ' + request.status));
      };
      request.send(null);
    },
  };
}

/** Another prefix, such as `style!css!`, needs a plugin too, though all that it could load is defined already. */
function bundledOnlyPlugin(): object {
  return {
    normalize: function (name: string) {
      return name;
    },
    load: function (name: string, _load: unknown, done: { error(error: Error): void }) {
      done.error(new Error(name + ' is in no artifact that has been loaded'));
    },
  };
}

function definePlugin(name: string): void {
  if (defined[name] || (typeof requirejs === 'function' && requirejs.specified && requirejs.specified(name))) return;
  defined[name] = true;
  define(name, [], name === 'text' ? textPlugin : bundledOnlyPlugin);
}

export function createTable(rows: Row[], cache: Internals['cache']): AmdTable {
  if (typeof define !== 'function') throw new Error('This is an AMD artifact: load RequireJS before it.');
  var internals = internalsOf(rows, cache);
  var imports = Object.create(null) as Record<string, string[]>;
  internals.facts.imports.forEach(function (pair) {
    imports[pair[0]] = pair[1];
  });
  rows.forEach(function (row) {
    var id = row[0];
    if (id.indexOf('!') > 0) definePlugin(id.slice(0, id.indexOf('!')));
    if (defined[id]) return;
    defined[id] = true;
    var needs = imports[id] || [];
    var factory: Parameters<AmdDefine>[2] = function () {
      // eslint-disable-next-line prefer-rest-params -- this runs in ES5
      var values = arguments;
      for (var at = 0; at < needs.length; at++) handed[needs[at] as string] = values[at];
      return __webpack_require__(row[1]);
    };
    factory.wheelpack = internals;
    define(id, needs, factory);
  });
  return { require: typeof requirejs === 'function' ? requirejs : undefined, define: define, internals: internals };
}

/** Runs an entry once RequireJS has what it needs. If RequireJS itself has asked for this file, it gets the exports. */
export function start(row: Row, cache: Internals['cache']): void {
  var load = createTable([row], cache).require;
  var script = typeof document === 'object' ? document.currentScript : null;
  var asked = script && script.getAttribute('data-requiremodule');
  if (asked && asked !== row[0]) {
    define(asked, [row[0]], function (exported?: unknown) {
      return exported;
    });
  } else if (load && !asked) load([row[0]], function () {});
}
