import type { Registry, Require } from './internals.js';
import { root } from './page.js';

/** Stands in for an `import()` of a value: a module if it is the id of one, and else the browser's to load. */
export function importer(own?: () => Require | undefined): (specifier: unknown) => Promise<unknown> {
  return function (specifier) {
    return Promise.resolve().then(function () {
      var name = String(specifier);
      var registry = root.__calmjs__ as Registry | undefined;
      var load = own ? own() : registry && registry.require;
      if (!load || !load.defined || !load.defined(name)) return import(/* webpackIgnore: true */ name);
      return Promise.resolve(load(name)).then(function (value) {
        var exports = Object(value) as { __esModule?: boolean };
        return exports.__esModule ? value : Object.assign({}, typeof value === 'object' && value, { default: value });
      });
    });
  };
}
