import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import type { Catalog } from '../../catalog/model.js';
import { SCRIPTS, type TestError } from '../../runtime/testing/protocol.js';
import { SOURCE_PREFIX } from '../../support/disk/own-output.js';
import { displayPath } from '../../support/messages/errors.js';
import { ownFile } from '../../support/tools.js';
import type { Scripts } from '../runners/runner.js';

/** A frame as V8 writes it, or as Firefox does. A path may have brackets, as "Program Files (x86)" does. */
const FRAME = /^\s*(?:at (?:async )?(?:(.*?) \((?=.*\)$))?|(.*?)@)(.*):(\d+):(\d+)\)?$/;
const MOST_FRAMES = 10;

function withFrames(error: TestError, frames: readonly string[]): TestError {
  const heading = error.name ? `${error.name}: ${error.message}` : error.message;
  return { ...error, stack: [heading, ...frames.slice(0, MOST_FRAMES)].join('\n') };
}

/** For a stack that a runner has mapped already: keeps the frames in the packages' own files. */
export function withOwnFrames(error: TestError, buildDir: string): TestError {
  const frames = (error.stack ?? '').split('\n').flatMap((text) => {
    const [, name, , url = '', line, column] = (/^\s*at /.test(text) && FRAME.exec(text)) || [];
    const file = url.startsWith('file:') ? fileURLToPath(url) : url;
    const isOwn =
      path.isAbsolute(file) &&
      !/[\\/]node_modules[\\/]/.test(file) &&
      ![buildDir, ownFile('')].some((ours) => file.startsWith(ours));
    const place = `${displayPath(file)}:${line}:${column}`;
    return isOwn ? `    at ${name && !name.includes('<anonymous>') ? `${name} (${place})` : place}` : [];
  });
  return withFrames(error, frames);
}

/** Rewrites stack traces to the files in the Python packages, and drops the frames of our own machinery. */
export class StackMapper {
  private readonly maps = new Map<string, TraceMap | undefined>();
  private readonly paths: ReadonlyMap<string, string>;

  constructor(
    private readonly scripts: Scripts,
    catalog: Catalog,
  ) {
    this.paths = new Map([...catalog.neighbours, ...catalog.files].map(({ place, path: file }) => [place, file]));
  }

  map(error: TestError): TestError {
    const frames = (error.stack ?? '').split('\n').flatMap((line) => this.mapFrame(line) ?? []);
    return withFrames(error, frames);
  }

  private mapFrame(text: string): string | undefined {
    const [, v8Name, firefoxName, url = '', line, column] = FRAME.exec(text) ?? [];
    const file = decodeURI(url.replace(/%(?![\da-f]{2})/gi, '%25')).replaceAll(path.sep, '/');
    const script = [...this.scripts.keys()]
      .filter((name) => file.endsWith(`/${name}`))
      .sort((a, b) => b.length - a.length)[0];
    const isBundle = script === SCRIPTS.bundle || script === SCRIPTS.shipped;
    if (script === undefined || (!isBundle && !script.includes('/'))) return undefined;

    let place = `${path.posix.basename(script)}:${line}:${column}`;
    const map = this.mapOf(script);
    if (map) {
      const found = originalPositionFor(map, { line: Number(line), column: Number(column) - 1 });
      const source = found.source?.slice(SOURCE_PREFIX.length);
      if (source === undefined || source.startsWith('(wheelpack)')) return undefined;
      const original = this.paths.get(source);
      place = `${original ? displayPath(original) : source}:${found.line}:${(found.column ?? 0) + 1}`;
    }
    const name = (v8Name ?? firefoxName)?.replace(
      /^(Context|Object|Module)\.|^\d+$|.*(<anonymous>|__webpack_|\/<).*/,
      '',
    );
    return `    at ${name && name !== '<anonymous>' ? `${name} (${place})` : place}`;
  }

  private mapOf(script: string): TraceMap | undefined {
    if (!this.maps.has(script)) {
      const text = this.scripts.get(`${script}.map`)?.toString();
      this.maps.set(script, text?.includes(SOURCE_PREFIX) ? new TraceMap(text) : undefined);
    }
    return this.maps.get(script);
  }
}
