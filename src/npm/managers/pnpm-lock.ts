// At any difference between its lock and the manifests, pnpm resolves everything again, and each `latest` moves on.
import { dig, entriesAt, formatJson, isObject, textAt, type JsonObject } from '../../support/values/json.js';
import { INSTALLED_SECTIONS } from '../merging/manifest.js';
import { isMetBy } from '../merging/ranges.js';
import { declaredBy } from '../project/project.js';
import { parseYaml } from '../project/workspaces.js';

/**
 * The lock without the members and dependencies that are gone, and with the edited ranges that it still meets.
 * `manifests` are by their folder, from the lock's.
 */
export function fitPnpmLock(text: string, file: string, manifests: ReadonlyMap<string, JsonObject>): string {
  const lock = parseYaml(text, file);
  // Before version 6, the ranges are kept apart from the versions.
  if (!isObject(lock) || !(Number(lock.lockfileVersion) >= 6)) return text;
  const fit = (importer: unknown, manifest: JsonObject | undefined): JsonObject => {
    const declared = declaredBy(manifest);
    const sections = INSTALLED_SECTIONS.filter((section) => dig(importer, section)).map((section) => {
      const kept = entriesAt(importer, section).flatMap(([name, locked]) => {
        const [spec, version] = [declared.get(name), textAt(locked, 'version')];
        if (spec === undefined) return [];
        const overridden = entriesAt(lock, 'overrides').some(([selector]) => `${selector}@`.startsWith(`${name}@`));
        const met = !overridden && isMetBy(spec, { name, version: /^\d[^(]*/.exec(version ?? '')?.[0] }, name);
        return [[name, met ? { specifier: spec, version } : locked]];
      });
      return [section, Object.fromEntries(kept)];
    });
    return { ...Object.fromEntries(entriesAt(importer)), ...Object.fromEntries(sections) } as JsonObject;
  };
  if (!lock.importers) return formatJson(fit(lock, manifests.get('.')));
  const importers = entriesAt(lock, 'importers')
    .filter(([folder]) => manifests.has(folder))
    .map(([folder, importer]) => [folder, fit(importer, manifests.get(folder))]);
  return formatJson({ ...lock, importers: Object.fromEntries(importers) as JsonObject });
}
