// What only a page with two entries would show. The comparison loads each entry alone.
import path from 'node:path';
import type { Problem } from '../../support/messages/errors.js';
import { groupBy, listed } from '../../support/values/collections.js';
import type { Mount } from './page/protocol.js';
import { readSheets, rivalsIn } from './rules.js';
import { fileFor, SCRIPT, scriptsOf, textOf, type Sides } from './sides.js';
import type { Bundles } from './stats-files.js';

/** The files of a build that a script of it may import. */
function importsOf(code: string, { written }: Mount): string[] {
  const quoted = new Set(code.match(/(?<=\/)[^/"'`\s]+\.[cm]?js(?=["'`])/g));
  return written.filter((name) => quoted.has(path.posix.basename(name)));
}

export function importsOwnFiles(mount: Mount): boolean {
  return scriptsOf(mount).some((code) => importsOf(code, mount).length > 0);
}

/** Separate builds may write the same chunk, and a browser has one instance of an ES module for each URL. */
export function sharedByChance({ old, outputs }: Sides): Problem[] {
  const entries = outputs
    .filter(({ format, file }) => format === 'esm' && SCRIPT.test(file))
    .flatMap(({ file, hash }) => fileFor(old, file, hash) ?? []);
  const loaders = groupBy(
    entries.flatMap((entry) => importsOf(textOf(old, entry), old).map((chunk) => ({ entry, chunk }))),
    ({ chunk }) => chunk,
  );
  const [chunk, found] = [...loaders].find(([name, all]) => all.length > 1 && !entries.includes(name)) ?? [];
  if (!found) return [];
  const names = listed(found.map(({ entry }) => entry));
  return [
    {
      message: `${names} are built apart, but load the same ${chunk}. A page has one instance of it, and would have one for each in ours.`,
      hint: 'Have one configuration build them together.',
    },
  ];
}

/** A page can link a shared stylesheet once. Ours puts its rules in each entry's, so they come again. */
export function checkSharedSheets(bundles: Bundles, sides: Sides): Problem | undefined {
  const entries = [...bundles].map(([name, files]) => ({ name, sheets: files.filter((one) => one.endsWith('.css')) }));
  for (const first of entries) {
    for (const second of entries) {
      const shared = first.sheets.filter((one) => second.sheets.includes(one));
      const own = first.sheets.filter((one) => !shared.includes(one));
      if (shared.length === 0 || own.length === 0) continue;
      const rivals = rivalsIn(readSheets(sides.old, shared), readSheets(sides.old, own), sides);
      if (!rivals) continue;
      return {
        message:
          `${first.name} and ${second.name} share CSS, which ours puts in the stylesheet of each. On a page with both, ` +
          `it would apply again, and may then win:\n  shared: ${rivals[0]}\n  own:    ${rivals[1]}`,
        hint: 'Make the shared CSS an entry of its own, take out its imports, and have the pages link it first.',
      };
    }
  }
  return undefined;
}
