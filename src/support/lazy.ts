import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a library when it is first used, which keeps start-up quick and the caller synchronous. */
export function lazyLibrary<T>(name: string): () => T {
  return once(() => require(name) as T);
}

/** Computes once for each key, and keeps the result for as long as the key lives. */
export function oncePer<Key extends object, T>(compute: (key: Key) => T): (key: Key) => T {
  const results = new WeakMap<Key, T>();
  return (key) => (results.has(key) ? results : results.set(key, compute(key))).get(key) as T;
}

export function once<T>(compute: () => T): () => T {
  // What `compute` holds is let go once it has run.
  let state: { value: T } | (() => T) = compute;
  return () => (typeof state === 'function' ? (state = { value: state() }) : state).value;
}

type OnDemand<Module> = {
  readonly [Name in keyof Module]: Module[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A module's functions. It is loaded when the first of them is called. */
export function onDemand<Module extends object>(load: () => Promise<Module>): OnDemand<Module> {
  const get =
    (_target: object, name: string | symbol) =>
    async (...args: unknown[]): Promise<unknown> =>
      (Reflect.get(await load(), name) as (...given: unknown[]) => unknown)(...args);
  return new Proxy({}, { get }) as OnDemand<Module>;
}
