// The modules of a UMD, ESM or CommonJS artifact, offered as calmjs offers them.
import { internalsOf } from './bundle-internals.js';
import type { Internals, ModuleKey, Registry, Require, Row } from './internals.js';
import { earlier, has, offers } from './page.js';

export interface Table {
  /** Stands in for `require` where the id is computed. */
  require: Require;
  internals: Internals;
  /** Runs every offered module. With `chained`, extends the `modules` of the artifact before. */
  publish(chained: boolean): Registry;
}

function makeRequire(defined: (id: string) => boolean, get: (id: string) => unknown): Require {
  var load: Require = function (ids, callback, errback) {
    if (typeof ids === 'string') return get(ids);
    if (typeof callback !== 'function') throw new TypeError('require([ids]) needs a callback');
    var missing = ids.filter(function (id) {
      return !defined(id);
    });
    if (missing.length === 0 || !errback) return callback.apply(null, ids.map(get));
    var error: Error & { requireModules?: string[] } = new Error('Cannot find module ' + missing.join(', '));
    error.requireModules = missing;
    return errback(error);
  };
  load.defined = defined;
  return load;
}

export function createTable(rows: Row[], cache: Internals['cache']): Table {
  var internals = internalsOf(rows, cache);
  var keys = Object.create(null) as Record<string, ModuleKey>;
  (internals.facts.npm as (Row | [string, ModuleKey])[]).concat(rows).forEach(function (row) {
    keys[row[0]] = row[1];
  });
  var modules: Registry['modules'] = {};

  function defined(id: string): boolean {
    return id in keys || offers(earlier, id);
  }
  function get(id: string): unknown {
    return id in keys ? __webpack_require__(keys[id] as ModuleKey) : earlier && earlier.require && earlier.require(id);
  }
  var offered = makeRequire(defined, get);
  offered.wheelpack = internals;

  return {
    // Code in the artifact also finds what add-ons have added since, as a plugin loader must.
    require: makeRequire(
      function (id) {
        return defined(id) || has(modules, id);
      },
      function (id) {
        return !defined(id) && has(modules, id) ? modules[id] : get(id);
      },
    ),
    internals: internals,
    publish: function (chained) {
      var listed = rows.filter(function (row) {
        return row[2];
      });
      var values = listed.map(function (row) {
        return row[2] === 1 ? __webpack_require__(row[1]) : undefined;
      });
      if (chained && earlier && earlier.modules) modules = earlier.modules;
      listed.forEach(function (row, index) {
        // Defined, not assigned: an id may be __proto__.
        var property: PropertyDescriptor =
          row[2] === 1 ? { value: values[index], writable: true } : { get: get.bind(null, row[0]) };
        property.enumerable = row[2] === 1;
        property.configurable = true;
        Object.defineProperty(modules, row[0], property);
      });
      return { require: offered, modules: modules };
    },
  };
}
