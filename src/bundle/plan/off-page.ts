// An artifact with no entry runs every module, but a worker's code must run only in the worker.
import path from 'node:path';
import { requestsIn } from '../../catalog/requests-in-text.js';
import { reachable } from '../../support/values/collections.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import { isCompiled } from '../../transpile/unit.js';
import type { Resolver } from '../resolve/resolver.js';

const AS_FILE =
  /\bURL\(\s*["'`]([^"'`\n]+)["'`],\s*import\.meta\.url|["']([^"'\n?]+)\?(?:inline&)?(?:raw|url|(?:shared)?worker)\b/g;

/** The scripts that modules name as files, such as workers, and those that nothing but these imports. */
export function scriptsOffThePage(resolver: Resolver): Set<StagedFile> {
  const all = [...resolver.view.byId.values()].filter(({ source }) => !source.testOnly);
  const scripts = all.filter(({ source }) => isCompiled(source) || /\.(vue|svelte)$/.test(source.place));
  const targets = (from: StagedFile, requests: readonly string[]): StagedFile[] =>
    requests.flatMap((request) => {
      const target = resolver.resolve(request, path.dirname(from.file), from.file);
      return target.kind === 'staged' && isCompiled(target.staged.source) ? target.staged : [];
    });
  const named = scripts
    .filter(({ contents }) => ['import.meta.url', '?raw', '?url', 'worker'].some((word) => contents.includes(word)))
    .flatMap((from) => {
      const names = [...from.contents.toString().matchAll(AS_FILE)].map(([, url, queried]) => url ?? queried ?? '');
      return targets(from, [...names, ...names.map((name) => `./${name}`)]).map((target) => ({ from, target }));
    });
  if (named.length === 0) return new Set();
  const importsOf = (from: StagedFile): StagedFile[] =>
    targets(from, requestsIn(from.contents.toString().replace(AS_FILE, '')));
  const inWorkers = reachable(
    named.map(({ target }) => target),
    importsOf,
  );
  // A worker may import from the module that starts it, which still belongs on the page.
  const starters = named.filter(({ from, target }) => reachable([target], importsOf).has(from)).map(({ from }) => from);
  const onPage = reachable([...starters, ...scripts.filter((script) => !inWorkers.has(script))], importsOf);
  return new Set([...inWorkers].filter((script) => !onPage.has(script)));
}
