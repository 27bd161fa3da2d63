// The part of a configuration that differs between one main script and several that share.
import path from 'node:path';
import type { Configuration } from 'webpack';
import { escapeRegExp } from '../../support/values/escape.js';
import { fingerprint } from '../../support/values/hash.js';
import { literal } from '../../support/values/js-literal.js';
import { isOneFile, type Job } from './bundler-job.js';
import { FORMAT_RULES, GLOBAL_OBJECT } from './formats.js';

const FEW_ENTRIES = 8;
/** Such a part is better repeated than fetched by itself. */
const SMALL_PART_BYTES = 30_000;
/** Code that loads chunks works out the script's folder as it starts, which throws under a blob: URL. */
const NOTHING_BESIDE = { asyncChunks: false, chunkLoading: false, workerChunkLoading: false, publicPath: '' } as const;

/** The bundler's name for a main script. It gets its real one afterwards, since a real one may read as a template. */
export function entryName(index: number): string {
  return index === 0 ? 'main' : `main${index}`;
}

/** What the names of a job's chunks start with. */
export function chunkStemOf({ name }: Job): string {
  return path.posix
    .basename(name)
    .replace(/\.\w+$/, '')
    .replace(/[^\w.-]/g, '_');
}

/** The number in the name of a chunk. NaN for a main script. */
export function chunkIdOf(name: string): number {
  return Number(/\.(\d+)\.\w+(\.min)?\.c?js$/.exec(name)?.[1]);
}

/** Two packages' app.js may share a page, and must not take each other's chunks. */
export function uniqueNameOf({ name, sharing }: Job): string {
  return fingerprint([name, sharing.held]).slice(0, 8);
}

export function markOf(job: Job): string {
  return `${GLOBAL_OBJECT}[${literal(`wheelpack${uniqueNameOf(job)}`)}]`;
}

/** A second runtime would run each entry again, on modules of its own. An ES module runs only once by itself. */
export function runOnce(runtime: string, job: Job): string {
  const mark = markOf(job);
  const record = "{ script: typeof document === 'object' ? document.currentScript : null }";
  return job.format === 'esm' ? runtime : `if (!${mark}) { ${mark} = ${record}; ${runtime}\n}`;
}

/**
 * rspack has an ES module that shares its runtime import itself, to hand over its modules. Served under another name,
 * as Django does, it would get those of whichever release a cache holds under the plain one.
 */
export function withoutSelfImport(script: string, name: string): string {
  const own = escapeRegExp(path.posix.basename(name));
  return script.replace(
    new RegExp(`^import \\* as (__\\w+) from ['"]\\./${own}['"];$`, 'm'),
    (_line, local: string) => {
      const parts = script.match(/(?<=^export const )__(rspack|webpack)_\w+(?= =)/gm) ?? [];
      return `const ${local} = { ${parts.join(', ')} };`;
    },
  );
}

export function entryPoints(
  job: Job,
  requests: readonly string[][],
): Pick<Configuration, 'entry' | 'output' | 'optimization'> {
  const chunkFilename = `${chunkStemOf(job)}.[id].[contenthash:8]${job.minify ? '.min' : ''}.${job.format === 'cjs' ? 'cjs' : 'js'}`;
  const [first = { name: job.name }] = job.mains;
  const output = {
    chunkFilename,
    uniqueName: uniqueNameOf(job),
    ...FORMAT_RULES[job.format].output(first),
    ...(isOneFile(job) && NOTHING_BESIDE),
  };
  if (job.mains.length === 1) {
    return {
      entry: requests[0],
      output: { ...output, filename: `${entryName(0)}.js` },
      optimization: {
        splitChunks: isOneFile(job) || job.hot || job.tests ? false : splitting('async', SMALL_PART_BYTES),
      },
    };
  }

  // Many entries share in many combinations.
  const minSize = job.mains.length > FEW_ENTRIES ? SMALL_PART_BYTES : 0;
  const entries = job.mains.map((main, index) => {
    // An ES module imports its chunks by relative paths, so it must lie as deep as it will.
    const depth = path.posix.relative(path.posix.dirname(job.name), main.name).split('/').length - 1;
    const { library } = FORMAT_RULES[main.format ?? job.format].output(main);
    return [
      entryName(index),
      { import: requests[index], filename: `${'_/'.repeat(depth)}${entryName(index)}.js`, ...(library && { library }) },
    ];
  });
  return {
    entry: Object.fromEntries(entries) as Configuration['entry'],
    output: { ...output, filename: chunkFilename, library: undefined },
    optimization: {
      runtimeChunk: 'single',
      splitChunks: splitting('all', minSize),
    },
  };
}

/** What several chunks have goes into one of its own. */
function splitting(
  chunks: 'all' | 'async',
  minSize: number,
): NonNullable<Configuration['optimization']>['splitChunks'] {
  return {
    chunks,
    cacheGroups: { defaultVendors: false, default: { minChunks: 2, minSize, reuseExistingChunk: true } },
  };
}
