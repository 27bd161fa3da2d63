import fs from 'node:fs';
import { decodeText } from '../../support/values/text.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Session } from '../engine/compilation-state.js';

export interface Reference {
  readonly url: string;
  /** The files that it may be relative to, the likeliest first. */
  readonly writers: readonly string[];
  /** Where it stands in the first of them. */
  readonly line?: number;
}

/** CSS on its way through the tools. The sources of its map are absolute paths. */
export interface Sheet {
  readonly css: string;
  readonly map?: SourceMap;
  /** By URL, the files that wrote it, where a compiler knows more than its map tells. */
  readonly writers?: ReadonlyMap<string, readonly string[]>;
  /** A tool has rewritten each url() to start at the file that it was given. */
  readonly rebased?: boolean;
  /** What the stand-ins in it are for, if its URLs were marked before a component's compiler ran. */
  readonly references?: readonly Reference[];
  /** The imports that must be on the page before it. */
  readonly needs?: readonly string[];
}

/** A stylesheet may name its own encoding. */
export function decodeStylesheet(bytes: Buffer, file: string): string {
  const declared = /^@charset "([\w-]+)";/.exec(bytes.toString('latin1', 0, 60))?.[1]?.toLowerCase();
  return decodeText(bytes, file, declared?.startsWith('utf-16') ? undefined : declared).replace(
    /^@charset "[\w-]+";/,
    '',
  );
}

export function readStylesheet(file: string, session: Session): string {
  return decodeStylesheet(fs.readFileSync(file), session.originalOf(file));
}

/** The same path as a bundler's prefix or a way through node_modules would have it, as a plain request. */
export function withoutNpmPrefix(request: string): string {
  return request.replace(/^~(?!\/)|^pkg:|^(\.\.?\/)*node_modules\//, '');
}
