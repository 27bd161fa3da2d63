// One pass over each whole script, so that npm code and the bundler's own are lowered and minified too.
import { WheelpackError } from '../../support/errors.js';
import { lazyLibrary } from '../../support/lazy.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import type { Job } from '../engine/bundler-job.js';
import type { Session } from '../engine/compilation-state.js';

const remapping = lazyLibrary<typeof import('@jridgewell/remapping').default>('@jridgewell/remapping');

export interface Script {
  readonly code: string;
  readonly map?: SourceMap;
}

/** rspack's own minifier takes five times as long as oxc, for 3% fewer bytes and less memory. At a site's size, that pays. */
export function isMinifiedByEngine({ job, inputs }: Session): boolean {
  const isPlain = job.minify === true && !job.tests && !job.target?.length;
  return isPlain && inputs.catalog.site !== undefined && inputs.context.settings.bundler === 'rspack';
}

export async function lowerAndMinify(script: Script, session: Session): Promise<Script> {
  const { job } = session;
  if (job.tests) return script;
  if (job.target?.length) return withEsbuild(script, job);
  if (!job.minify) return script;
  const minified = isMinifiedByEngine(session) ? script : await withOxc(script, job);
  if (!minified) return withEsbuild(script, job);
  // Escapes would cost a third more for translations. With the mark, it is read as UTF-8 on any page.
  const mark = job.format !== 'esm' && /[^\0-\x7f]/.test(minified.code) ? '\ufeff' : '';
  return { ...minified, code: mark + minified.code };
}

/** Unlike esbuild, oxc drops what is unused inside a function, which is where a bundler puts each module. */
async function withOxc({ code, map }: Script, { format }: Job): Promise<Script | undefined> {
  const { minify } = await import('oxc-minify');
  const result = await minify(format === 'esm' ? 'script.mjs' : 'script.js', code, {
    module: format === 'esm',
    sourcemap: map !== undefined,
    codegen: { removeWhitespace: true, legalComments: 'eof' },
  });
  if (result.errors.length > 0) return undefined;
  const last = result.map && { ...result.map, version: 3 as const, sourcesContent: undefined };
  return { code: result.code, map: map && last && (remapping()([last, map], () => null) as SourceMap) };
}

async function withEsbuild(script: Script, job: Job): Promise<Script> {
  const { target = [] } = job;
  const { transform } = await import('esbuild');
  try {
    const { code, map } = await transform(script.map ? withInlineMap(script.code, script.map) : script.code, {
      minify: job.minify,
      target: target.length > 0 ? [...target] : 'esnext',
      sourcemap: script.map ? 'external' : false,
      logLevel: 'silent',
      legalComments: 'eof',
      // The helpers that lowering adds must not become globals.
      ...(job.format === 'esm'
        ? { format: 'esm', treeShaking: true, supported: { 'dynamic-import': true, 'import-meta': true } }
        : target.length > 0 && {
            banner: '(function(){',
            footer: '}).call(this);',
            supported: { 'dynamic-import': true },
          }),
    });
    return { code, map: script.map && (JSON.parse(map) as SourceMap) };
  } catch (error) {
    const [problem] = esbuildProblems(error);
    throw new WheelpackError('compile', {
      ...problem,
      file: undefined,
      message: `${job.name} holds npm code that cannot be lowered. ${problem?.message}`,
    });
  }
}
