import type { Registry } from './internals.js';

export var root = (typeof globalThis === 'object' ? globalThis : self) as unknown as Record<string, unknown>;

/** The artifact that was loaded before this one. */
export var earlier = root.__calmjs__ as Registry | undefined;

/** Node's own `require`, which RequireJS's must not be taken for. */
export var nodeRequire =
  typeof require === 'function' && 'cache' in require ? (require as (id: string) => unknown) : undefined;

/** What RequireJS has handed to our modules. It may come from a context of its own, which the global one cannot see. */
export var handed = Object.create(null) as Record<string, unknown>;

export function has(object: object, key: string): boolean {
  return Object.prototype.hasOwnProperty.call(object, key);
}

/** Whether a registry's `require` knows an id. One that calmjs built can only be asked for the module itself. */
export function offers(registry: Registry | undefined, id: string): boolean {
  var load = registry && registry.require;
  return load ? (load.defined ? load.defined(id) : load(id) !== undefined) : false;
}
