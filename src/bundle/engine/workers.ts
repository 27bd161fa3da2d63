// A browser starts a worker only from the page's own origin. Ours may lie on a CDN, or inside the script.
import type { Compilation, Compiler } from 'webpack';
import { isOneFile, type Job } from './bundler-job.js';
import { chunkIdOf } from './entry-points.js';

/** In an artifact that is one file: each worker's code, by the number of its chunk. */
export const WORKER_TABLE = '__wheelpack_workers__';
/** In a classic worker that was started by way of a blob: the folder that its script came from. */
const WORKER_FOLDER = 'self.__wheelpack_folder__';

/** A comment must end at its first end, or a search that fails tries each way to group all later comments. */
const BLANK = String.raw`(?:\s|/\*(?:[^*]|\*(?!/))*\*/|//.*\n)`;
/** What both bundlers make of `new Worker(new URL(…, import.meta.url)`, up to the last argument of the URL. */
const START = new RegExp(
  String.raw`(\bnew (?:Shared)?Worker\s*\(${BLANK}*)(new URL\s*\()(${BLANK}*?/\* worker import \*/ ?(?:"([^"]*\.\d+\.\w+(?:\.min)?\.c?js)"|[^,]*?\.u\((\d+)\)), [\w.]+)`,
  'g',
);
const NO_PUBLIC_PATH = /(?<=^(?:\/\*+\/)?\s*__webpack_require__\.p = )""(?=;$)/m;

/** Statements that return a URL for the script in the variable `code`. A shared worker needs the same each time. */
function urlOfCode({ format }: Job): string {
  const data = "'data:text/javascript;charset=utf-8,' + encodeURIComponent(code)";
  return [
    // Chromium starts no module from a blob of a page that has no origin, as under file://.
    ...(format === 'esm' ? [`if (self.origin === 'null' || location.protocol === 'file:') return ${data};`] : []),
    'var made = self.__wheelpack_blobs__ = self.__wheelpack_blobs__ || {};',
    "return made[code] = made[code] || URL.createObjectURL(new Blob([code], { type: 'text/javascript;charset=utf-8' }));",
  ].join(' ');
}

/** A function to stand for `new URL`. It leaves a URL of the page's own origin as it is. */
function fromAnyOrigin(job: Job): string {
  const loads =
    job.format === 'esm'
      ? "'import ' + JSON.stringify(url.href)"
      : `'${WORKER_FOLDER} = ' + JSON.stringify(new URL('.', url).href) + '; importScripts(' + JSON.stringify(url.href) + ')'`;
  const isNear = "url.origin === location.origin || url.protocol === 'file:'";
  return `(function (name, base) { var url = new URL(name, base); if (${isNear}) return url; var code = ${loads}; ${urlOfCode(job)} })`;
}

/** The same for a worker that is inside. One that starts others, or itself, is handed the table. */
function fromTable(job: Job): string {
  const handed = `'var ${WORKER_TABLE} = ' + JSON.stringify(all) + ';'`;
  return `(function (code, all) { if (code.indexOf('${WORKER_TABLE}') >= 0) code = ${handed} + code; ${urlOfCode(job)} })`;
}

/** A plugin, since an engine's minifier removes the comments that mark these places. */
export function workersPlugin(job: Job): { apply(compiler: Compiler): void } {
  const rewrite = (compilation: Compilation, { webpack }: Compiler): void => {
    const chunks = [...compilation.chunks];
    // Each worker has a runtime of its own. Without one, no script needs to be looked at.
    const withRuntime = chunks.filter((chunk) => chunk.hasRuntime());
    if (withRuntime.length < 2) return;
    const ofPage = new Set([...compilation.entrypoints.values()].flatMap((entry) => entry.getFiles()));
    for (const name of chunks.flatMap(({ files }) => [...files])) {
      const source = compilation.getAsset(name)?.source;
      if (!source) continue;
      const text = source.source().toString();
      const edited = new webpack.sources.ReplaceSource(source);
      for (const { index, 1: before = '', 2: call = '', 3: given = '', 4: named, 5: id } of text.matchAll(START)) {
        const start = index + before.length;
        if (isOneFile(job)) {
          const made = `${fromTable(job)}(${WORKER_TABLE}[${named ? chunkIdOf(named) : id}], ${WORKER_TABLE}`;
          edited.replace(start, start + call.length + given.length - 1, made);
        } else edited.replace(start, start + call.length - 1, `${fromAnyOrigin(job)}(`);
      }
      const path = ofPage.has(name) || isOneFile(job) ? null : NO_PUBLIC_PATH.exec(text);
      if (path) edited.replace(path.index, path.index + 1, `${WORKER_FOLDER} || ""`);
      if (edited.getReplacements().length > 0) compilation.updateAsset(name, edited);
    }
  };
  return {
    apply(compiler) {
      const stage = compiler.webpack.Compilation.PROCESS_ASSETS_STAGE_ADDITIONS;
      compiler.hooks.thisCompilation.tap('wheelpack', (compilation) =>
        compilation.hooks.processAssets.tap({ name: 'wheelpack', stage }, () => rewrite(compilation, compiler)),
      );
    },
  };
}
