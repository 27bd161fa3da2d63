// The two builds, once they have run, and what every comparison of them needs.
import path from 'node:path';
import { readBytes } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import type { OldOutput } from '../old-build/old-build.js';
import type { Mount } from './page/protocol.js';

/** What no page loads. */
export const BY_PRODUCT = /\.map$|\.(LICENSE|LEGAL)\.txt$|\.manifest\.json$/;
export const SCRIPT = /\.[cm]?js$/;

const LONGEST_LINE = 160;
const MOST_SHOWN = 3;

export interface Sides {
  readonly old: Mount;
  readonly ours: Mount;
  /** With their paths from the root. */
  readonly outputs: readonly OldOutput[];
  readonly stats?: string;
  readonly isViteManifest?: boolean;
  /** The old build's programs. */
  readonly tools?: ReadonlySet<string>;
  readonly emptied: ReadonlySet<string>;
  /** The project's Python files and templates, by name. */
  readonly hosts: ReadonlyMap<string, string>;
  /** The same, and its scripts. */
  readonly sources: string;
  /** Gives CSS with each value in one spelling. */
  respell(css: string): string;
}

export function textOf({ root }: Mount, name: string): string {
  return readBytes(path.join(root, name))?.toString() ?? '';
}

export function scriptsOf(mount: Mount): string[] {
  return mount.written.filter((name) => SCRIPT.test(name)).map((name) => textOf(mount, name));
}

/** What a build made of a name that may get a hash. */
export function fileFor({ written }: Mount, name: string, hashed = true): string | undefined {
  const ending = path.posix.extname(name);
  const stem = name.slice(0, -ending.length);
  const isIt = (one: string): boolean =>
    one.startsWith(stem) &&
    one.endsWith(ending) &&
    /^[._-]([\da-f]{4,}|[\w-]{8})$/.test(one.slice(stem.length, -ending.length));
  return written.includes(name) ? name : hashed ? written.find(isIt) : undefined;
}

/** Undefined if the lines are the same. */
export function differenceOf(
  what: string,
  old: readonly string[],
  ours: readonly string[],
  hint?: string,
): Problem | undefined {
  const first = [...old, ''].findIndex((line, index) => line !== (ours[index] ?? ''));
  if (first < 0) return undefined;
  const only = (lines: readonly string[], others: ReadonlySet<string>): string[] =>
    lines.filter((line) => !others.has(line));
  const [lost, gained] = [only(old, new Set(ours)), only(ours, new Set(old))];
  const shown = (side: string, lines: readonly string[]): string[] => [
    ...lines
      .slice(0, MOST_SHOWN)
      .map(
        (line) =>
          `  ${side} ${line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE / 2)}…${line.slice(-LONGEST_LINE / 2)}` : line}`,
      ),
    ...(lines.length > MOST_SHOWN ? [`  ${side} … and ${lines.length - MOST_SHOWN} more`] : []),
  ];
  const lines =
    lost.length + gained.length > 0
      ? [...shown('only old: ', lost), ...shown('only ours:', gained)]
      : [...shown('next in old: ', [old[first] ?? 'nothing']), ...shown('next in ours:', [ours[first] ?? 'nothing'])];
  return { message: [`${what}:`, ...lines].join('\n'), hint };
}
