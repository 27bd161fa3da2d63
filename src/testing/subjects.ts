// The finished artifacts that tests can run on.
import path from 'node:path';
import vm from 'node:vm';
import { offersModules, type Artifact, type OutputFile } from '../bundle/artifact.js';
import type { Format } from '../run/options.js';
import { filesBelow, namesIn, readBytes } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';

export interface Subject {
  readonly main: string;
  /** An IIFE loads as a UMD artifact does. */
  readonly format: Exclude<Format, 'iife'>;
  readonly files: readonly OutputFile[];
  /** Where it is, for one that was given with `--artifact`. */
  readonly path?: string;
  readonly externals: readonly string[];
  readonly minified: boolean;
}

/** An artifact, with the map, chunks and assets that lie beside it. */
export function readSubject(file: string): Subject {
  const contents = readBytes(file);
  if (!contents) {
    throw new WheelpackError('test', {
      file,
      message: 'There is no such --artifact file.',
      hint: 'Build it first, with "wheelpack artifact".',
    });
  }
  const [folder, main] = [path.dirname(file), path.basename(file)];
  const stem = `${main.split('.')[0]}.`.replace(/[^\w.-]/g, '_');
  const names = [
    ...namesIn(folder).filter((name) => name.startsWith(stem) || name.startsWith(main)),
    ...filesBelow(path.join(folder, 'assets')).map((name) => `assets/${name}`),
  ];
  const files = names
    .map((name) => ({ name, contents: readBytes(path.join(folder, name)) }))
    .filter((found): found is OutputFile => found.contents !== undefined);
  return { main, files, path: file, format: formatOf(contents.toString()), externals: [], minified: false };
}

function formatOf(code: string): Subject['format'] {
  try {
    vm.compileFunction(code);
  } catch {
    if (/\bexport\s*[{*]|\bexport\s+(default|const|var)\b/.test(code)) return 'esm';
  }
  if (/typeof exports[^]{0,200}typeof define|typeof define[^]{0,200}typeof exports/.test(code.slice(0, 4000))) {
    return 'umd';
  }
  if (
    /\bmodule\.exports\s*=\s*[\w$]+[\s;/*})(]*(\.call\(this\);?)?\s*(\/\*![^]*\*\/\s*)?(\/\/#.*\s*)?$/.test(
      code.slice(-20000),
    )
  ) {
    return 'cjs';
  }
  if (/\)(\.__calmjs__|\["__calmjs__"\])\s*=/.test(code)) return 'umd';
  return /\bdefine\(/.test(code) ? 'amd' : 'umd';
}

/** Whether tests can see into it. */
export function isSubject(artifact: Artifact): boolean {
  // The host of an ESM or CommonJS artifact resolves its externals, and ours has none to give.
  const loads = artifact.externals.length === 0 || ['umd', 'iife', 'amd'].includes(artifact.format);
  return artifact.tested && offersModules(artifact) && loads;
}

/** The groups of artifacts to test, each loaded together. */
export function subjectsOf(artifacts: readonly Artifact[]): Subject[][] {
  const groups = new Map<string, Subject[]>();
  for (const { name, owner, main, format, files, externals, minify, after } of artifacts.filter(isSubject)) {
    const key = after ? format : `${owner}/${name}`;
    if (format !== 'css' && format !== 'html' && format !== 'files') {
      groups.set(key, [
        ...(groups.get(key) ?? []),
        { main, format: format === 'iife' ? 'umd' : format, files, externals, minified: minify },
      ]);
    }
  }
  return [...groups.values()];
}
