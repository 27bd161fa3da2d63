// One pass over each whole script, so that npm code and the bundler's own are lowered and minified too.
import { unique } from '../../support/collections.js';
import { WheelpackError } from '../../support/errors.js';
import { esbuild } from '../../support/esbuild.js';
import { lazyLibrary } from '../../support/lazy.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import type { Job } from '../engine/bundler-job.js';
import type { Session } from '../engine/compilation-state.js';
import { composeAfter } from './compose-maps.js';

const oxc = lazyLibrary<typeof import('oxc-minify')>('oxc-minify');

/** Its map is asked for only once the minifier is at work. */
export interface Bundled {
  readonly code: string;
  map(): SourceMap | undefined;
}

export interface Script {
  readonly code: string;
  readonly map?: SourceMap;
  /** The licence comments that were taken out of it. */
  readonly notices?: readonly string[];
}

/** rspack's own minifier takes five times as long as oxc, for 3% fewer bytes and less memory. At a site's size, that pays. */
export function isMinifiedByEngine({ job, inputs }: Session): boolean {
  const isPlain = job.minify === true && !job.tests && !job.target?.length;
  return isPlain && inputs.catalog.site !== undefined && inputs.context.settings.bundler === 'rspack';
}

export async function lowerAndMinify(bundled: Bundled, session: Session): Promise<Script> {
  const { job } = session;
  const script = (): Script => ({ code: bundled.code, map: bundled.map() });
  if (job.tests) return script();
  if (job.target?.length) return withEsbuild(script(), job);
  if (!job.minify) return script();
  const minified = isMinifiedByEngine(session) ? script() : await withOxc(bundled, job);
  if (!minified) return withEsbuild(script(), job);
  // Escapes would cost a third more for translations. With the mark, it is read as UTF-8 on any page.
  const mark = job.format !== 'esm' && /[^\0-\x7f]/.test(minified.code) ? '\ufeff' : '';
  return { ...minified, code: mark + minified.code };
}

/** Unlike esbuild, oxc drops what is unused inside a function, which is where a bundler puts each module. */
async function withOxc(bundled: Bundled, { format }: Job): Promise<Script | undefined> {
  const minifying = oxc().minify(format === 'esm' ? 'script.mjs' : 'script.js', bundled.code, {
    module: format === 'esm',
    sourcemap: true,
    codegen: { removeWhitespace: true, legalComments: 'external' },
  });
  const map = bundled.map();
  const compose = map && composeAfter(map);
  const result = await minifying;
  if (result.errors.length > 0) return undefined;
  // Those of npm code go into the licence file, which no page downloads.
  const own = map?.sourcesContent?.filter((_text, index) => !map.sources[index]?.includes('node_modules/'));
  const isOwn = (comment: string): boolean =>
    own?.some((text) => text?.includes(comment.match(/\w.*\w/)?.[0] ?? '')) ?? true;
  const comments = unique(result.legalComments);
  return {
    code: [result.code, ...comments.filter(isOwn)].join('\n'),
    map: result.map && compose?.(result.map),
    notices: comments.filter((comment) => !isOwn(comment)),
  };
}

async function withEsbuild(script: Script, job: Job): Promise<Script> {
  const { target = [] } = job;
  const { transform } = esbuild();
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
