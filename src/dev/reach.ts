import path from 'node:path';
import type { Compiled } from '../bundle/engine/compile.js';
import type { BuiltModule } from '../bundle/engine/module-graph.js';
import { reachedFrom } from '../bundle/plan/needed-files.js';
import { isScript, withoutExtension } from '../catalog/file-types.js';
import type { Catalog, SourceFile } from '../catalog/model.js';
import { ownFile } from '../support/tools.js';
import { reachable } from '../support/values/collections.js';
import type { Change } from './loop.js';

interface Reach {
  readonly files: ReadonlySet<string>;
  /** It computes an id or a path, so a new file may concern it. */
  readonly computed: boolean;
  /** It has a stylesheet, whose own imports the module graph does not show. */
  readonly styled: boolean;
}

/** For a runner that gives no module graph: by the text of imports. An edit that no test is known to reach counts for all. */
export function mayReach(test: SourceFile, change: Change, catalog: Catalog): boolean {
  const reaches = (starts: readonly SourceFile[], file: string): boolean =>
    [...reachedFrom(starts, catalog)].some((one) => one.path === file);
  const tests = catalog.files.filter(({ kind }) => kind === 'test');
  return change.everything || [...change.files].some((file) => reaches([test], file) || !reaches(tests, file));
}

/** Which files each test file depends on, directly or not, as of the last time that it was bundled. */
export class Reaches {
  private readonly known = new Map<string, Reach>();

  learn({ modules, session }: Compiled, tests: readonly SourceFile[]): void {
    const { view } = session.resolver;
    const madeUp = (name: string): BuiltModule[] =>
      modules.filter(({ file }) => file === path.join(session.folder, name));
    const sourceOf = ({ file }: BuiltModule): SourceFile | undefined => view.at(file ?? '')?.source;
    const table = madeUp('table.js');
    const roots = madeUp('entry.js')
      .flatMap(({ imports }) => imports)
      .filter(({ module }) => !table.includes(module));
    const setup = roots.filter(({ request }) => !tests.some(({ id }) => id === request)).map(({ module }) => module);
    // The mocking module loads by id, as a computed require does.
    const next = (module: BuiltModule): BuiltModule[] =>
      module.file === ownFile('runtime/testing/index.js') ? table : module.imports.map((edge) => edge.module);

    for (const { id } of tests) {
      const reached = [
        ...reachable([...setup, ...roots.filter(({ request }) => request === id).map(({ module }) => module)], next),
      ];
      const files = reached.flatMap((module) => sourceOf(module)?.path ?? []);
      const computed = reached.some(
        (module) => table.includes(module) || (module.file === undefined && module.imports.length > 0),
      );
      this.known.set(id, {
        files: new Set(files),
        computed,
        styled: files.some((file) => /\.(\w*css|sass|less|vue|svelte)$/.test(file)),
      });
    }
  }

  affected(tests: readonly SourceFile[], change: Change): SourceFile[] {
    const changed = [...change.files];
    const resourceChanged = changed.some((file) => !isScript(file));
    // A new x.js takes the place of x/index.js.
    const shadows = (files: ReadonlySet<string>): boolean =>
      [...files].some((file) => changed.some((one) => withoutExtension(one) === path.dirname(file)));
    return tests.filter(({ id }) => {
      const reach = this.known.get(id);
      if (!reach || change.everything || changed.some((file) => reach.files.has(file))) return true;
      return (reach.styled && resourceChanged) || (change.reshaped && (reach.computed || shadows(reach.files)));
    });
  }
}
