// Compares the files that Python and templates can name.
import path from 'node:path';
import { isHashed, withoutHash } from '../../own-build/file-kinds.js';
import { readBytes } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import { listed, unique } from '../../support/values/collections.js';
import { escapeRegExp } from '../../support/values/escape.js';
import type { Mount, Subject } from './page/protocol.js';
import { compareStyles, readSheets } from './rules.js';
import { BY_PRODUCT, fileFor, SCRIPT, scriptsOf, textOf, type Sides } from './sides.js';
import { bundlesOf, compareStats, type Bundles } from './stats-files.js';
import { checkSharedSheets } from './two-entries.js';

/** Only a stylesheet or the bundler's own code loads these. */
const NAME_IS_NO_MATTER = /\.(css|woff2?|[ot]tf|eot)$/;
const KEEP_HINT = 'Have the old build copy it, or keep it among your static files.';

export interface FileComparison {
  readonly differences: Problem[];
  /** The scripts and pages that are still to be loaded. */
  readonly subjects: Subject[];
}

export function compareFiles(sides: Sides): FileComparison {
  const { old, ours, outputs, stats } = sides;
  const found: FileComparison = { differences: [], subjects: [] };
  const add = (problem: Problem | undefined): void => void (problem && found.differences.push(problem));
  const [oldBundles, ourBundles] = [bundlesOf(old, sides), bundlesOf(ours, sides)];
  const named = new Set<string | undefined>([stats]);

  for (const { file, stylesheet, format, external, hash, statsName, root, chunks, hidesExports } of outputs) {
    const isPage = root !== undefined;
    const [before, after] = [fileFor(old, file, hash), fileFor(ours, file, hash)];
    const bundle = (all: Bundles, ending: RegExp): string[] | undefined =>
      all.get(statsName ?? '')?.filter((name) => ending.test(name));
    if (before === undefined || after === undefined) {
      add({
        message: `${before === undefined ? 'The old build' : 'Ours'} did not write ${file}, which the configuration names.`,
      });
      continue;
    }
    const sheetsOf = (mount: Mount, all: Bundles): string[] =>
      bundle(all, /\.css$/) ?? [fileFor(mount, file.endsWith('.css') ? file : (stylesheet ?? '.css')) ?? []].flat();
    // A stylesheet of that name may be an output of its own, and is then compared once.
    const hasNoSheets = isPage || (stylesheet !== file && outputs.some((other) => other.file === stylesheet));
    const [oldSheets, ourSheets] = hasNoSheets ? [[], []] : [sheetsOf(old, oldBundles), sheetsOf(ours, ourBundles)];
    for (const name of [before, ...oldSheets]) named.add(name);
    const renamed = [before, ...oldSheets].filter((name) => !ours.written.includes(name));
    if (renamed.length > 0 && statsName === undefined) {
      add({
        message: `Ours has no ${listed(renamed)}, and no page or stats file gives its new name.`,
        hint: 'Take any hash out of the names in the old build.',
      });
    }
    if (file.endsWith('.css')) add(compareSheets(file, oldSheets, ourSheets, sides));
    else {
      found.subjects.push({
        name: file,
        format,
        hidesExports,
        externals: unique(external.flatMap((one) => /=([\w$]+)/.exec(one)?.[1] ?? [])),
        inline: !isPage && format !== 'esm' && old.served !== undefined && chunks !== false && statsName === undefined,
        old: { mount: old, files: [...oldSheets, ...(bundle(oldBundles, SCRIPT) ?? [before])] },
        ours: { mount: ours, files: [...ourSheets, ...(bundle(ourBundles, SCRIPT) ?? [after])] },
      });
    }
  }

  found.differences.push(...compareStats(oldBundles, ourBundles, sides));
  add(checkSharedSheets(oldBundles, sides));
  const loading = old.written.filter((name) => /\.([cm]?js|css|html)$/.test(name)).map((name) => textOf(old, name));
  for (const name of old.written.filter((one) => !BY_PRODUCT.test(one))) {
    if (!ours.written.includes(name)) add(checkMissing(name, named.has(name), loading, sides));
    else if (
      named.has(name) ||
      readBytes(path.join(old.root, name))?.equals(readBytes(path.join(ours.root, name)) ?? Buffer.alloc(0))
    ) {
      continue;
    } else if (name.endsWith('.css')) add(compareSheets(name, [name], [name], sides));
    else if (!SCRIPT.test(name)) add({ message: `${name} has other contents.` });
    else {
      // webpack minifies what it copies.
      const [before, after] = [
        { mount: old, files: [name] },
        { mount: ours, files: [name] },
      ];
      found.subjects.push({ name, format: 'iife', externals: [], inline: false, old: before, ours: after });
    }
  }
  return found;
}

function compareSheets(
  name: string,
  old: readonly string[],
  ours: readonly string[],
  sides: Sides,
): Problem | undefined {
  const [before, after] = [readSheets(sides.old, old), readSheets(sides.ours, ours)];
  return compareStyles(`The rules of ${name} differ`, before, after, sides).difference;
}

/** A chunk or an asset may get another name, if only the bundles name it. */
function checkMissing(
  name: string,
  isOutput: boolean,
  loading: readonly string[],
  { hosts, sources, old, ours }: Sides,
): Problem | undefined {
  const base = path.posix.basename(name);
  const host = [...hosts].find(([, text]) => text.includes(base))?.[0];
  if (host !== undefined) {
    return {
      message: `Ours has no ${name}, which ${host} names.`,
      hint: KEEP_HINT,
    };
  }
  const isPlainAsset = !isOutput && !isHashed(name) && !SCRIPT.test(name);
  if (isPlainAsset && mayComputeName(name, sources)) {
    return { message: `Ours has no ${name}, and the project puts together names in that folder.`, hint: KEEP_HINT };
  }
  // As Leaflet does with its markers. What starts with a dot is the id of a module.
  const quoted = new RegExp(String.raw`["'\`](?!\.)([\w/-]*/)?${escapeRegExp(base)}["'\`]`);
  if (isPlainAsset && scriptsOf(ours).some((code) => quoted.test(code))) {
    return {
      message: `Ours has no ${name}, which a script looks for by that name.`,
    };
  }
  if (isPlainAsset && !NAME_IS_NO_MATTER.test(name) && scriptsOf(old).some((code) => code.includes(base))) {
    return {
      message: `A script gets the URL of ${name}, and may rely on that plain name. Ours gives a hashed name or a data: URL.`,
      hint: "Put a hash in the names of the old build's assets. If the pages still work, run again.",
    };
  }
  // webpack makes a chunk's name of its parts.
  const id =
    SCRIPT.test(name) || name.endsWith('.css') ? (path.posix.basename(withoutHash(name)).split('.')[0] ?? base) : base;
  if (isOutput || isHashed(name) || loading.some((text) => text.includes(id))) return undefined;
  return {
    message: `Ours has no ${name}, and no bundle names it.`,
    hint: 'If a page needs it, keep it among your static files. Then have the old build leave it out.',
  };
}

/** As in `/static/img/${name}.png` or `'img/' + name`. A relative path is an import, which the bundler follows. */
function mayComputeName(name: string, sources: string): boolean {
  const [folder, ending] = [path.posix.basename(path.posix.dirname(name)), path.posix.extname(name)].map(escapeRegExp);
  const computed = String.raw`(?<!\./[\w/-]*)\b${folder}/[\w-]*(\$?\{|%|["'\`]\s*[+~|]).{0,80}${ending}`;
  return new RegExp(computed).test(sources);
}
