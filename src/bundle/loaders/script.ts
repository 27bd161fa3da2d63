// For a staged script: compiles it if that was put off, hands its source map to the bundler,
// and rewrites what the bundler would get wrong.
import { splitInlineMap } from '../../transpile/source-maps.js';
import { defineLoader } from '../engine/compilation-state.js';
import { withRefresh } from '../live/react-refresh.js';
import { rewriteScript } from '../scripts/rewrite.js';
import { isFunctionBody } from '../scripts/syntax.js';

export default defineLoader<string>(async (written, loader, session) => {
  const { resourcePath } = loader;
  const { compile } = session.resolver.view.at(resourcePath) ?? {};
  let { code, map } = splitInlineMap(compile ? (await compile()).toString() : written);
  code = await rewriteScript(code, map, loader, session);

  // rspack takes a file with no import or export for a script, in which a top-level await is an error.
  if (/\bawait\b/.test(code) && !/^(import|export)\b/m.test(code) && !isFunctionBody(code)) code += '\nexport {};';

  if (session.job.hot) ({ code, map } = await withRefresh({ code, map }, session));

  const { instrumenter } = session.job.tests ?? {};
  const original = session.originalOf(resourcePath);
  if (instrumenter?.covers(original)) ({ code, map } = instrumenter.apply(code, map, original));
  return [code, map && { ...map, sourceRoot: undefined, sources: map.sources.map(() => resourcePath) }];
});
