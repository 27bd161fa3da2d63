// What is left to do for `chunks = false` once the scripts are finished: workers go inside.
import type { Problem } from '../../support/messages/errors.js';
import { literal } from '../../support/values/js-literal.js';
import type { OutputFile } from '../artifact.js';
import type { Job } from '../engine/bundler-job.js';
import { chunkIdOf } from '../engine/entry-points.js';
import { WORKER_TABLE } from '../engine/workers.js';
import { formatSize } from './download-sizes.js';
import { MESSAGES_ENDING } from './messages.js';
import type { Script } from './minify.js';

/** A notebook sends a widget's script with each instance, and may save it as often. */
const LARGE_BYTES = 2_000_000;
const TAKEN_FROM_TABLE = new RegExp(`\\b${WORKER_TABLE}\\[([\\de]+)\\]`, 'g');

/** The scripts that remain, by the bundler's names, each with the workers that it may start. */
export function withWorkersInside(scripts: ReadonlyMap<string, Script>, { format }: Job): Map<string, Script> {
  const startedBy = ({ code }: Script): number[] => [...code.matchAll(TAKEN_FROM_TABLE)].map(([, id]) => Number(id));
  const started = new Set([...scripts.values()].flatMap(startedBy));
  const isWorker = ([name]: [string, Script]): boolean => started.has(chunkIdOf(name));
  const rows = [...scripts].filter(isWorker).map(([name, { code }]) => [chunkIdOf(name), code]);
  const table = literal(Object.fromEntries(rows));
  const withTable = (script: Script): Script => ({
    // On a line of its own, so that the map only moves down.
    code:
      format === 'esm'
        ? `const ${WORKER_TABLE} = ${table};\n${script.code}`
        : `(function (${WORKER_TABLE}) {\n${script.code}\n}).call(this, ${table});`,
    map: script.map && { ...script.map, mappings: `;${script.map.mappings}` },
  });
  return new Map(
    [...scripts]
      .filter((entry) => !isWorker(entry))
      .map(([name, script]) => [name, startedBy(script).length > 0 ? withTable(script) : script]),
  );
}

/** `named` are the script and its stylesheet. */
export function oneFileWarnings(
  files: readonly OutputFile[],
  named: readonly (string | undefined)[],
  job: Job,
): Problem[] {
  const large = files
    .filter(({ name, contents }) => named.includes(name) && contents.length > LARGE_BYTES)
    .map(({ name, contents }) => ({
      message: `${name} is ${formatSize(contents.length)}, since chunks = false puts all that it needs inside.`,
      hint: `${job.minify ? 'Import less' : 'Set minify = true, import less'}, or load large files from a URL. If it is served with its folder, leave out chunks = false.`,
    }));
  const left = files
    .filter(({ name }) => !named.includes(name) && !name.endsWith('.map') && !name.endsWith(MESSAGES_ENDING))
    .map(({ name }) => ({
      message: `${named[0]} still needs ${name} beside it, in spite of chunks = false.`,
      hint: Number.isNaN(chunkIdOf(name))
        ? 'A loader wrote that file. With "asset" as its loader, it goes inside.'
        : 'A browser takes a service worker only from a file of its own.',
    }));
  return [...large, ...left];
}
