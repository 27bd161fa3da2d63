// `gulp-wheelpack/testing`: fresh copies of modules, with some of their dependencies replaced.
import { freshCopies, harness, resolveId, sharedCopies } from './fresh.js';

/** What to use in place of modules, by id. An ES module's default export goes under `default`. */
export type Replacements = Readonly<Record<string, unknown>>;

/**
 * A fresh copy of a module, and of the Python packages' modules below it, in which `replacements` stand in.
 * Nobody else sees the copy. An id may be relative to the test file.
 */
export function load<T = unknown>(id: string, replacements: Replacements = {}): T {
  return freshCopies(replacements)(resolveId(id)) as T;
}

/** A fresh copy of the stand-in for `id` in a `__mocks__` folder: beside a module, or anywhere for an npm package. */
export function mock<T = unknown>(id: string): T {
  const resolved = resolveId(id);
  const beside = resolved.replace(/[^/]*$/, '__mocks__/$&');
  const ids =
    harness()
      .bundle?.table?.()
      .internals.rows.map(([known]) => known) ?? [];
  const found = ids.find((known) => known === beside) ?? ids.find((known) => known.endsWith(`/__mocks__/${resolved}`));
  if (found === undefined) throw new Error(`There is no mock for "${id}". Add ${beside}.js.`);
  return load<T>(found);
}

/** Makes the next `require` of these modules run them again. The old copies come back when the test ends. */
export function reset(...ids: readonly string[]): void {
  for (const { cache, key } of ids.map(resolveId).flatMap(sharedCopies)) {
    const old = cache[key];
    delete cache[key];
    harness().cleanups.push(() => void (cache[key] = old));
  }
}

export interface SuiteModules<T> {
  /** The modules to load, under the names that the suite will use. */
  readonly modules: { readonly [Name in keyof T]: string };
  /** Ids to take from `__mocks__` folders. Naming one in `modules` too gives that same mock. */
  readonly mocks?: readonly string[];
  /** Called for each test, so that its stubs are new too. */
  readonly replace?: () => Replacements;
}

/** A `describe` whose modules are loaded before its body runs, and loaded afresh for each of its tests. */
export function describeWith<T extends object = Record<string, unknown>>(
  title: string,
  wanted: SuiteModules<T>,
  body: (modules: T) => void,
): void {
  const { describe, beforeEach } = globalThis as unknown as import('./framework.js').Globals;
  const modules = {} as T;
  const mocks = (wanted.mocks ?? []).map(resolveId);
  const ids = Object.entries<string>(wanted.modules).map(([name, id]) => [name, resolveId(id)] as const);
  const refresh = (): void => {
    const get = freshCopies({ ...Object.fromEntries(mocks.map((id) => [id, mock(id)])), ...wanted.replace?.() });
    Object.assign(modules, Object.fromEntries(ids.map(([name, id]) => [name, get(id)])));
  };
  describe(title, function () {
    refresh();
    beforeEach(refresh);
    body.call(this, modules);
  });
}
