import type { BundleRequire, Internals, ModuleKey, ModuleRecord } from '../artifact/internals.js';
import { keysOf } from './artifacts.js';
import type { Harness } from './harness.js';

export function harness(): Harness {
  const found = (globalThis as { __wheelpack__?: Harness }).__wheelpack__;
  if (!found) throw new Error('gulp-wheelpack/testing works only in tests that wheelpack runs.');
  return found;
}

/** The test bundle, then the artifacts that we built. */
function bundles(): Internals[] {
  const { bundle, artifacts } = harness();
  return [bundle?.table?.().internals, ...artifacts.holders.map(({ internals }) => internals)].filter(
    (found) => found !== undefined,
  );
}

export function resolveId(id: string): string {
  const known = keysOf(bundles()[0] ?? ({ rows: [], facts: { npm: [] } } as unknown as Internals));
  const parts = /^\.\.?\//.test(id)
    ? [...(harness().currentFile() ?? '').split('/').slice(0, -1), ...id.split('/')]
    : [id];
  const joined = parts
    .reduce<string[]>(
      (above, part) => (part === '..' ? above.slice(0, -1) : part === '.' ? above : [...above, part]),
      [],
    )
    .join('/');
  return (
    [joined, joined.replace(/\.[cm]?[jt]sx?$/, ''), `${joined}/index`].find((candidate) => known.has(candidate)) ??
    joined
  );
}

/** Where each bundle keeps its shared copy of a module. */
export function sharedCopies(id: string): { cache: Internals['cache']; key: ModuleKey }[] {
  const found = bundles().flatMap((bundle) =>
    [keysOf(bundle).get(id) ?? []].flat().map((key) => ({ cache: bundle.cache, key })),
  );
  if (found.length === 0) throw new Error(`Cannot find the module "${id}".`);
  return found;
}

/** A new world of modules. Those of Python packages run again in it; npm modules are shared with everyone. */
export function freshCopies(given: Readonly<Record<string, unknown>>): (id: string) => unknown {
  const replacements = new Map(Object.entries(given).map(([id, value]) => [resolveId(id), value]));
  const all = bundles();
  const named = new Map(all.map((bundle) => [bundle, [...keysOf(bundle), ...bundle.facts.externals]]));
  for (const id of replacements.keys()) {
    if (![...named.values()].flat().some(([known]) => known === id)) {
      throw new Error(`Cannot replace "${id}": no module has that id or imports it.`);
    }
  }
  const copies = new Map<Internals, Map<ModuleKey, ModuleRecord>>(all.map((bundle) => [bundle, new Map()]));
  const isPythons = (bundle: Internals, key: ModuleKey): boolean =>
    bundle.rows.some((row) => row[1] === key) && !bundle.facts.npm.some((row) => row[1] === key);
  const homeOf = (id: string): Internals | undefined => {
    const holder = harness().artifacts.holding(id);
    if (holder && !holder.internals) {
      throw new Error(`Cannot load a fresh copy of "${id}": its artifact does not allow it. Test it from source.`);
    }
    return holder?.internals ?? all.find((bundle) => keysOf(bundle).has(id));
  };

  const get = (id: string): unknown => {
    if (replacements.has(id)) return replacements.get(id);
    const home = homeOf(id);
    const key = home && keysOf(home).get(id);
    if (!home || key === undefined) throw new Error(`Cannot find the module "${id}".`);
    return isPythons(home, key) ? run(home, key) : home.load(key);
  };
  const run = (bundle: Internals, key: ModuleKey): unknown => {
    const existing = copies.get(bundle)?.get(key);
    if (existing) return existing.exports;
    const module = { id: key, exports: {} };
    copies.get(bundle)?.set(key, module);
    const load = (wanted: ModuleKey): unknown => {
      const ids = (named.get(bundle) ?? []).filter(([, known]) => known === wanted).map(([id]) => id);
      const id =
        ids.find((one) => replacements.has(one)) ??
        ids.find((one) => all.some((other) => other.rows.some((row) => row[0] === one)));
      return id === undefined ? bundle.load(wanted) : get(id);
    };
    bundle.factories[key]?.call(
      module.exports,
      module,
      module.exports,
      Object.assign(load, bundle.load) as BundleRequire,
    );
    return module.exports;
  };
  return get;
}
