// One file, minified and lowered as its artifact is, once a runner's own transforms are done with it.
import type { Finishing } from '../../bundle/engine/bundler-job.js';
import { lowerAndMinify, type Script } from '../../bundle/output/minify.js';
import { isFunctionBody } from '../../bundle/scripts/syntax.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { splitInlineMap, withInlineMap, type SourceMap } from '../../transpile/source-maps.js';

function lineByLine(code: string, file: string): SourceMap {
  return { version: 3, sources: [file], names: [], mappings: `AAAA${';AACA'.repeat(code.split('\n').length - 1)}` };
}

/** A minifier keeps the name in `export class Widget`, which a bundle does not. */
async function withExportsApart(code: string, map: SourceMap): Promise<Script> {
  const options = { format: 'esm', sourcemap: 'external', logLevel: 'silent' } as const;
  const result = await esbuild().transform(withInlineMap(code, map), options);
  return { code: result.code, map: JSON.parse(result.map) as SourceMap };
}

/** The result has its source map inline. */
export async function finishFile(
  file: string,
  text: string,
  given: SourceMap | undefined,
  steps: Finishing,
): Promise<string> {
  const { code: plain, map = given ?? lineByLine(text, file) } = splitInlineMap(
    text.replace(';charset=utf-8;base64,', ';base64,'),
  );
  const code = plain.replace(/^#!/, '//');
  const isModule = !isFunctionBody(code);
  // As in a bundle, where the names at the top of a module are a function's and can be shortened.
  const free = isModule ? await withExportsApart(code, map) : { code: `(function(){${code}\n}).call(this);`, map };
  const bundled = { code: free.code, map: () => free.map };
  const finish = (target: Finishing['target']): Promise<Script> =>
    lowerAndMinify(bundled, { ...steps, target, name: '', format: isModule ? 'esm' : 'cjs' });
  // The artifact was lowered, so what cannot be is a top-level await, or a runner's own addition.
  const script = await finish(steps.target).catch(() => finish([]));
  // Loaders tell a module by its text, and Node the exports of CommonJS, even by text that never runs.
  const whole = `${script.code}\n${isModule ? 'export {};' : `;0 && function () {\n${code}\n};`}`;
  return script.map ? withInlineMap(whole, script.map) : whole;
}
