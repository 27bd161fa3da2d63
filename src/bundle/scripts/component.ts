// What Vue's and Svelte's components have in common once their own compiler has run.
import { WheelpackError } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { privateNamesIn } from '../../transpile/free-names.js';
import { withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import { rewriteScript } from './rewrite.js';

/** Treats the script like any other of its package: types go, and `define` holds. */
export async function finishComponent(
  script: { readonly code: string; readonly map?: SourceMap; readonly lang?: string },
  loader: Loader,
  session: Session,
): Promise<[code: string, map: SourceMap]> {
  const { lang } = script;
  const file = loader.resourcePath;
  const source = session.resolver.view.at(file)?.source;
  const owner = session.inputs.catalog.packages.find(({ name }) => name === source?.package);
  const { transform } = esbuild();
  const { code, map } = await transform(script.map ? withInlineMap(script.code, script.map) : script.code, {
    loader: lang === 'ts' || lang === 'tsx' || lang === 'jsx' ? lang : 'js',
    sourcefile: file,
    sourcemap: 'external',
    define: privateNamesIn(script.code, owner),
    logLevel: 'silent',
  }).catch((error: unknown) => {
    throw new WheelpackError(
      'compile',
      esbuildProblems(error).map(({ message, hint }) => ({ message, hint })),
    );
  });
  const parsed = JSON.parse(map) as SourceMap;
  return [await rewriteScript(code, parsed, loader, session), { ...parsed, sources: parsed.sources.map(() => file) }];
}
