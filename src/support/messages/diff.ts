import { lazyLibrary } from '../lazy.js';

const diff = lazyLibrary<typeof import('diff')>('diff');

/** The change to a file, as a unified diff. */
export function describeChange(name: string, before: string, after: string, context = 2): string {
  const { hunks } = diff().structuredPatch(name, name, before, after, undefined, undefined, { context });
  const lines = hunks.flatMap((hunk) => [
    `@@ line ${hunk.newStart}`,
    ...hunk.lines.filter((line) => !line.startsWith('\\')),
  ]);
  return [`--- ${name}`, `+++ ${name}`, ...lines].join('\n');
}
