// One pass over each whole script, so that npm code and the bundler's own are lowered and minified too.
import { lazyLibrary } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { unique } from '../../support/values/collections.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { withInlineMap, type SourceMap } from '../../transpile/source-maps.js';
import type { Finishing, Job } from '../engine/bundler-job.js';
import type { Session } from '../engine/compilation-state.js';
import { entryName } from '../engine/entry-points.js';
import { isAscii, sourcesAreAscii, withEscapes } from './ascii.js';
import { composeAfter } from './compose-maps.js';
import { tokensOf, type Token } from './tokens.js';

const oxc = lazyLibrary<typeof import('oxc-minify')>('oxc-minify');

/** Its map is slow to read, and so it is asked for as late as can be. */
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

/** `name` is for errors. */
export type Steps = Finishing & Pick<Job, 'name' | 'format'>;

/** oxc takes a call of these for one that cannot throw, and drops it if its result is not used. */
// prettier-ignore
const MAY_THROW = [
  'decodeURI', 'decodeURIComponent', 'encodeURI', 'encodeURIComponent', 'String', 'BigInt', 'Array', 'ArrayBuffer',
];
/** It has no switch for that. So they are declared after the last line, and the declaration is cut off again. */
const DISGUISE = {
  script: {
    text: `\n;function __wheelpack_end__(){}var ${MAY_THROW.join()};`,
    pattern: /function __wheelpack_end__\(\)\{\}var [\w,]+;\s*$/,
  },
  module: {
    text: `\n;import{${MAY_THROW.join()}}from"__wheelpack_end__";`,
    pattern: /import(\{[\w,]*\}from)?"__wheelpack_end__";\s*$/,
  },
};
const END_TAG = /<\/script/i;
const LIKE_MAP_COMMENT = /^[ \t]*\/[/*][#@][ \t]*sourceMappingURL=/m;

/** A script as a page will get it. */
export async function finishScript(bundled: Bundled, name: string, session: Session): Promise<Script> {
  const { job } = session;
  if (job.tests) {
    // The main script has the tests. Any other is of what ships, or a worker.
    const steps = name === `${entryName(0)}.js` ? undefined : job.tests.shipped;
    return lowerAndMinify(bundled, { ...steps, name, format: job.format });
  }
  let script = session.isMinifiedByEngine ? asItIs(bundled) : await lowerAndMinify(bundled, job);
  // Minifiers write a string's line breaks out, in a template. Tools that look for the comment go by lines.
  if (script.code.includes('sourceMappingURL') && LIKE_MAP_COMMENT.test(script.code)) {
    script = { ...script, ...(await withEsbuild(script, job, { 'template-literal': false })) };
  }
  const isRespelt = !job.minify && !isAscii(script.code) && sourcesAreAscii(script.map, { withNpm: true });
  return isRespelt ? { ...script, code: withEscapes(script.code) } : script;
}

/** Escapes would cost a third more for translations. With the mark, it is read as UTF-8 on any page. */
export function withByteOrderMark(code: string, { format, tests }: Pick<Job, 'format' | 'tests'>): string {
  return format !== 'esm' && !tests && !isAscii(code) ? `\ufeff${code}` : code;
}

function asItIs(bundled: Bundled): Script {
  return { code: bundled.code, map: bundled.map() };
}

export async function lowerAndMinify(bundled: Bundled, steps: Steps): Promise<Script> {
  if (steps.target?.length) return withEsbuild(asItIs(bundled), steps);
  if (!steps.minify) return asItIs(bundled);
  return (await withOxc(bundled, steps)) ?? withEsbuild(asItIs(bundled), steps);
}

/** Unlike esbuild, oxc drops what is unused inside a function, which is where a bundler puts each module. */
async function withOxc(bundled: Bundled, { format, keepNames = false }: Steps): Promise<Script | undefined> {
  if (hasEndTagInTemplate(bundled.code)) return undefined;
  const asciiOnly = isAscii(bundled.code) || sourcesAreAscii(bundled.map(), { withNpm: false });
  const disguise = DISGUISE[format === 'esm' ? 'module' : 'script'];
  const minifying = oxc().minify(format === 'esm' ? 'script.mjs' : 'script.js', bundled.code + disguise.text, {
    module: format === 'esm',
    sourcemap: true,
    compress: { keepNames: { function: keepNames, class: keepNames } },
    mangle: { keepNames, reserved: MAY_THROW },
    codegen: { removeWhitespace: true, asciiOnly, legalComments: 'external' },
  });
  const map = bundled.map();
  const compose = map && composeAfter(map);
  const result = await minifying;
  const end = result.code.search(disguise.pattern);
  if (result.errors.length > 0 || end < 0) return undefined;
  // Those of npm code go into the licence file, which no page downloads.
  const own = map?.sourcesContent?.filter((_text, index) => !map.sources[index]?.includes('node_modules/'));
  const isOwn = (comment: string): boolean =>
    own?.some((text) => text?.includes(comment.match(/\w.*\w/)?.[0] ?? '')) ?? true;
  const comments = unique(result.legalComments);
  return {
    code: [result.code.slice(0, end), ...comments.filter(isOwn)].join('\n'),
    map: result.map && compose?.(result.map),
    notices: comments.filter((comment) => !isOwn(comment)),
  };
}

/** oxc puts a backslash into it, which a tag such as String.raw then sees. */
function hasEndTagInTemplate(code: string): boolean {
  const isRaw = ({ type, start, end }: Token): boolean =>
    /template/i.test(type.label) && END_TAG.test(code.slice(start, end));
  return END_TAG.test(code) && tokensOf(code).some(isRaw);
}

async function withEsbuild(script: Script, steps: Steps, syntax?: Record<string, boolean>): Promise<Script> {
  const { target = [], minify, keepNames, format, name } = steps;
  const addsHelpers = target.length > 0 || keepNames || syntax;
  const { transform } = esbuild();
  try {
    const { code, map } = await transform(script.map ? withInlineMap(script.code, script.map) : script.code, {
      minify,
      keepNames,
      target: target.length > 0 ? [...target] : 'esnext',
      sourcemap: script.map ? 'external' : false,
      logLevel: 'silent',
      legalComments: 'eof',
      supported: {
        'dynamic-import': true,
        'function-name-configurable': true,
        ...(format === 'esm' && { 'import-meta': true }),
        ...syntax,
      },
      // Its helpers must not become globals. By the name, a module with no import or export is still no CommonJS.
      ...(format === 'esm'
        ? { format, treeShaking: true, sourcefile: 'script.mjs' }
        : addsHelpers && { banner: '(function(){', footer: '}).call(this);' }),
    });
    return { code, map: script.map && (JSON.parse(map) as SourceMap) };
  } catch (error) {
    const [problem] = esbuildProblems(error);
    throw new WheelpackError('compile', {
      ...problem,
      file: undefined,
      message: `${name} holds npm code that cannot be lowered. ${problem?.message}`,
    });
  }
}
