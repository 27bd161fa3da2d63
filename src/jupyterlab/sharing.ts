// Which packages come from the page, which are bundled and offered to other extensions, and which are only bundled.
import semver from 'semver';
import { entriesAt, isObject } from '../support/values/json.js';
import type { Core } from './core.js';
import type { Extension } from './extension.js';

/** As module federation takes it. */
export interface Shared {
  import?: string | false;
  singleton?: boolean;
  requiredVersion?: string | false;
  strictVersion?: boolean;
  version?: string;
}

/** `main` is the source of the module that other extensions get when they import this one. */
export function sharedBy(
  { manifest, name, version }: Extension,
  core: Core,
  main: string | undefined,
): Map<string, Shared> {
  const dependencies = new Map(entriesAt(manifest.value, 'dependencies').map(([one, spec]) => [one, String(spec)]));
  const shared = new Map<string, Shared>([...dependencies.keys()].map((one) => [one, {}]));
  for (const one of [...core.ranges.keys(), ...core.singletons]) {
    // A page warns of each version that is out of range, so the project's own range is added to that of the list.
    const ranges = [core.ranges.get(one), dependencies.get(one)].filter((range) => range && semver.validRange(range));
    const [listed = '', own = listed] = ranges;
    const requiredVersion = listed && (semver.subset(listed, own) ? own : `${listed} || ${own}`);
    shared.set(one, {
      import: false,
      singleton: core.singletons.has(one),
      ...(requiredVersion && { requiredVersion }),
    });
  }
  for (const [one, how] of entriesAt(manifest.value, 'jupyterlab', 'sharedPackages')) {
    if (!isObject(how)) {
      shared.delete(one);
      continue;
    }
    const { bundled, ...rest } = how;
    const entry: Shared = { ...shared.get(one), ...rest };
    if (bundled === false) entry.import = false;
    else if (bundled === true && entry.import === false) delete entry.import;
    shared.set(one, entry);
  }
  if (main !== undefined) shared.set(name, { import: main, version, singleton: true });
  return shared;
}
