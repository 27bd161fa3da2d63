// An npm package's index may pass on hundreds of modules, which a bundler reads only to leave them out.
import path from 'node:path';
import { oncePer } from '../../support/lazy.js';
import { npmNameOf } from '../../support/tools.js';
import { remembered } from '../../support/values/collections.js';
import { dig, peekJson } from '../../support/values/json.js';
import { offersAll } from '../engine/bundler-job.js';
import type { Session } from '../engine/compilation-state.js';

const pureIn = oncePer<Session, Map<string, boolean>>(() => new Map());

/** The names that a staged script takes from a package free of side effects, if that is all it does with it. */
export function namesTakenFrom(request: string, issuer: string, session: Session): string[] | undefined {
  const { job, resolver, inputs } = session;
  // Where modules are found by name at run time, the whole index is one of them.
  if (offersAll(job) || job.format === 'amd' || job.tests?.hasTable || !/^[@\w][^!?]*$/.test(request)) return undefined;
  const isPure = remembered(pureIn(session), npmNameOf(request), () => {
    const manifests = resolver.nodeModules.map((folder) => path.join(folder, npmNameOf(request), 'package.json'));
    inputs.catalog.reads.add(...manifests);
    const manifest = manifests.map(peekJson).find(Boolean);
    return (
      dig(manifest, 'sideEffects') === false && (dig(manifest, 'type') === 'module' || Boolean(dig(manifest, 'module')))
    );
  });
  const staged = resolver.view.at(issuer);
  const [before = '', ...after] =
    (isPure && staged && !staged.compile && staged.contents.toString().split(`"${request}"`)) || [];
  // As esbuild writes it.
  const list = after.length === 1 ? /^import \{([\w$,\s]+)\} from $(?![^])/m.exec(before)?.[1] : undefined;
  const names = list?.split(',').map((item) => item.trim().split(' ')[0] ?? '');
  return names?.includes('default') ? undefined : names?.toSorted();
}
