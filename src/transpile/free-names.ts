// A package's `define` and `provide` hold for its own modules in whichever artifact they go into. So there its names
// become ones that no other package uses, which the bundler then fills in.
import type { CatalogPackage } from '../catalog/model.js';
import { fingerprint } from '../support/values/hash.js';

export function privateName(meaning: string | readonly string[]): string {
  return `__wheelpack_${fingerprint([typeof meaning, meaning]).slice(0, 10)}__`;
}

/** For esbuild's `define`: the private names of those that the code may use. */
export function privateNamesIn(code: string, owner: CatalogPackage | undefined): Record<string, string> {
  const declared = [...(owner?.project?.provide ?? []), ...(owner?.project?.define ?? [])];
  return Object.fromEntries(
    declared
      .filter(([name]) => code.includes(name.slice(name.lastIndexOf('.') + 1)))
      .map(([name, meaning]) => [name, privateName(meaning)]),
  );
}
