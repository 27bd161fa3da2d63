// Joins React's own refresh package to the bundler. It must run before react-dom does.
import { afterUpdate, type HotModule } from './bundler.js';

interface Refresh {
  injectIntoGlobalHook(scope: object): void;
  register(type: unknown, id: string): void;
  createSignatureFunctionForTransform(): unknown;
  isLikelyComponentType(value: unknown): boolean;
  performReactRefresh(): unknown;
}
interface Hook {
  inject(renderer: { scheduleRefresh?: unknown }): unknown;
}
declare const require: (request: string) => Refresh;

const refresh = require('@wheelpack/refresh');
refresh.injectIntoGlobalHook(globalThis);

/** A React that the page brings, or Preact under its name, would take a refresh in silence and do nothing. */
let canRefresh = false;
const hook = (globalThis as unknown as { __REACT_DEVTOOLS_GLOBAL_HOOK__: Hook }).__REACT_DEVTOOLS_GLOBAL_HOOK__;
const { inject } = hook;
hook.inject = (renderer) => {
  canRefresh ||= typeof renderer.scheduleRefresh === 'function';
  return inject.call(hook, renderer);
};

export const signature = (): unknown => refresh.createSignatureFunctionForTransform();
export const register = (module: HotModule, type: unknown, name: string): void =>
  refresh.register(type, `${module.id} ${name}`);

function componentsOf({ exports }: HotModule): [string, unknown][] {
  try {
    const all = exports instanceof Promise ? [] : Object.entries(exports as object);
    return all.every(([, value]) => refresh.isLikelyComponentType(value)) ? all : [];
  } catch {
    // It passes on a name from a module that has not run yet.
    return [];
  }
}

/** A module that exports nothing but components can be replaced without its importers. */
export function acceptComponents(module: HotModule): void {
  const components = componentsOf(module);
  const names = components.map(([name]) => name).join();
  const before = module.hot.data?.components;
  for (const [name, type] of components) register(module, type, `export ${name}`);
  if (components.length > 0) {
    module.hot.accept();
    module.hot.dispose((legacy) => (legacy.components = names));
  }
  if (before !== undefined && (before !== names || !canRefresh)) module.hot.invalidate();
  if (module.hot.data) afterUpdate(refresh.performReactRefresh);
}
