import type { Registry } from './internals.js';
import { handed, has, nodeRequire, offers, root } from './page.js';

/** A module that the artifact left out. `owner` is the Python package that was meant to supply it. */
export function external(
  id: string,
  owner: string | null,
  globalName: string | null,
  isOptional?: boolean | null,
): unknown {
  var registry = root.__calmjs__ as Registry | undefined;
  if (registry && registry.modules && has(registry.modules, id)) return registry.modules[id];
  if (registry && registry.require && offers(registry, id)) return registry.require(id);
  if (handed[id] !== undefined) return handed[id];
  if (typeof requirejs === 'function' && requirejs.defined && requirejs.defined(id)) return requirejs(id);

  var name = globalName || id;
  var found = (name in root ? [name] : name.split('.')).reduce<unknown>(function (object, key) {
    return object && (object as Record<string, unknown>)[key];
  }, root);
  if (found !== undefined) return found;
  try {
    if (nodeRequire) return nodeRequire(id);
  } catch (error) {
    if ((error as { code?: string }).code !== 'MODULE_NOT_FOUND') throw error;
  }
  if (isOptional) return undefined;
  throw new Error(
    owner
      ? 'This artifact needs "' +
          id +
          '" from the Python package ' +
          owner +
          '. Load the artifact that holds ' +
          owner +
          ' first.'
      : 'This artifact needs "' + id + '" from the page. Define the global ' + name + ' first.',
  );
}
