// Loads finished artifacts, and makes the test bundle take from them every module that they hold.
import type { AmdRequire, Internals, ModuleKey, Registry, Require } from '../artifact/internals.js';
import { globals } from './framework.js';
import type { ArtifactScript, Host } from './protocol.js';

/** The modules of one artifact. Only ours have internals. */
export interface Holder {
  readonly ids: ReadonlySet<string>;
  readonly internals?: Internals;
  get(id: string): unknown;
}

export function keysOf({ rows, facts }: Internals): Map<string, ModuleKey> {
  return new Map([...facts.npm, ...rows].map(([id, key]) => [id, key]));
}

function holderOf(internals: Internals): Holder {
  const keys = keysOf(internals);
  return { ids: new Set(keys.keys()), internals, get: (id) => internals.load(keys.get(id) ?? id) };
}

export class Artifacts {
  readonly holders: Holder[] = [];

  holding(id: string): Holder | undefined {
    return this.holders.findLast((holder) => holder.ids.has(id));
  }

  /** Lets computed requires in tests find what only an artifact has. */
  asRegistry(): Registry {
    const require: Require = (id) => this.holding(String(id))?.get(String(id));
    require.defined = (id) => this.holding(id) !== undefined;
    return { require, modules: {} };
  }

  async load({ script, format, global }: ArtifactScript, host: Host): Promise<void> {
    if (format === 'amd') return this.loadAmd(script, host);
    const before = { registry: globals.__calmjs__, define: globals.define };
    // With RequireJS in sight, a UMD artifact would wait to be required.
    if (before.define) globals.define = undefined;
    let registry: Partial<Registry> | undefined;
    try {
      if (format === 'umd') await host.script(script);
      const found =
        format === 'umd'
          ? globals.__calmjs__ === before.registry
            ? globals[global]
            : globals.__calmjs__
          : await host[format === 'esm' ? 'module' : 'commonjs'](script);
      registry = found as Partial<Registry> | undefined;
    } finally {
      if (before.define) globals.define = before.define;
    }
    const own = Object.entries(Object.getOwnPropertyDescriptors(registry?.modules ?? {})).filter(
      ([, property]) => !property.get,
    );
    const values = new Map(own.map(([id, property]) => [id, property.value as unknown]));
    const internals = registry?.require?.wheelpack;
    this.holders.push(internals ? holderOf(internals) : { ids: new Set(values.keys()), get: (id) => values.get(id) });
  }

  private async loadAmd(script: string, host: Host): Promise<void> {
    const define = globals.define as (...args: unknown[]) => void;
    const ids = new Set<string>();
    let internals: Internals | undefined;
    const watched = (...args: unknown[]): void => {
      if (typeof args[0] === 'string') ids.add(args[0]);
      internals ??= (args.at(-1) as { wheelpack?: Internals } | undefined)?.wheelpack;
      define(...args);
    };
    globals.define = Object.assign(watched, define);
    try {
      await host.script(script);
    } finally {
      globals.define = define;
    }
    this.holders.push(internals ? holderOf(internals) : { ids, get: (id) => (globals.requirejs as AmdRequire)(id) });
  }

  /** Changes the test bundle's modules so that each asks the artifacts first. */
  takeOver(bundle: Internals, strict: boolean): void {
    const fromNpm = new Set(bundle.facts.npm.map(([, key]) => key));
    const required = new Set(
      bundle.rows.filter(([, key, offered]) => strict && offered && !fromNpm.has(key)).map(([id]) => id),
    );
    const idsByKey = new Map<ModuleKey, string[]>();
    for (const [id, key] of keysOf(bundle)) idsByKey.set(key, [...(idsByKey.get(key) ?? []), id]);
    for (const [key, ids] of idsByKey) {
      const fromSource = bundle.factories[key];
      bundle.factories[key] = (module, exports, load) => {
        const held = ids.find((id) => this.holding(id));
        const lacking = ids.find((id) => required.has(id));
        if (held !== undefined) module.exports = this.holding(held)?.get(held);
        else if (lacking === undefined) fromSource?.call(exports, module, exports, load);
        else {
          throw new Error(
            `No --artifact holds the module "${lacking}". Add the one that does, or pass --sourcepath-method explicit to take what they lack from the sources.`,
          );
        }
      };
    }
  }
}

/** A `__calmjs__` that gives an add-on its base's modules from the test bundle, each when it is first asked for. */
export function supplierOf(internals: Internals, require: Require | undefined): Registry {
  const modules = {};
  for (const [id, key] of internals.rows.filter(([, , offered]) => offered)) {
    const set = (value: unknown): void =>
      void Object.defineProperty(modules, id, { value, enumerable: true, writable: true, configurable: true });
    Object.defineProperty(modules, id, { get: () => internals.load(key), set, enumerable: true, configurable: true });
  }
  return { modules, require };
}
