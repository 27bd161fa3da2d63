import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a library when it is first used, which keeps start-up quick and the caller synchronous. */
export function lazyLibrary<T>(name: string): () => T {
  return once(() => require(name) as T);
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
