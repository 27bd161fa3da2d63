// The files that publishing must leave alone: other packages', and those that people wrote.
import path from 'node:path';
import type { OutputFile } from '../bundle/artifact.js';
import { foldersUpTo, isFile, namesIn } from '../support/disk/files.js';
import { looksBuilt } from '../support/disk/looks-built.js';
import { filesListedIn, MANIFEST_ENDING } from '../support/disk/own-output.js';
import { holds } from '../support/disk/write.js';
import { Problems } from '../support/messages/errors.js';
import { peekJson, textAt } from '../support/values/json.js';

function replaced(folder: string, files: readonly OutputFile[]): string[] {
  return files
    .map(({ name, contents }) => ({ file: path.join(folder, name), contents }))
    .filter(({ file, contents }) => isFile(file) && !holds(file, contents))
    .map(({ file }) => file);
}

/** `own` is the manifest that is about to be written. Another's may lie in any folder above the file. */
export function refuseOthersFiles(folder: string, files: readonly OutputFile[], own: string): void {
  const changed = replaced(folder, files);
  const problems = new Problems();
  for (const around of new Set(changed.flatMap((file) => foldersUpTo(path.dirname(file))))) {
    for (const list of manifestsIn(around).filter((one) => one !== own)) {
      const taken = filesListedIn(list).filter((name) => changed.includes(path.join(around, name)));
      if (taken[0] === undefined) continue;
      problems.add({
        file: path.join(around, taken[0]),
        message: `This is a file of ${textAt(peekJson(list), 'package')}, so nothing was published.`,
        hint: `Rename one of the two artifacts, or give them different folders. If that package is gone, delete ${path.basename(list)}.`,
      });
    }
  }
  problems.throwIfAny('publish');
}

function manifestsIn(folder: string): string[] {
  try {
    return namesIn(folder).flatMap((name) => (name.endsWith(MANIFEST_ENDING) ? path.join(folder, name) : []));
  } catch {
    // A folder above ours need not be ours to read.
    return [];
  }
}

/** What another bundler left is replaced, since that is what switching means. `ours` are named from `folder`. */
export function refuseHandWritten(folder: string, files: readonly OutputFile[], ours: readonly string[]): void {
  const problems = new Problems();
  const unknown = files.filter(
    ({ name }) => !ours.includes(name) && !/\.(map|LICENSE\.txt|manifest\.json)$/.test(name),
  );
  for (const file of replaced(folder, unknown)) {
    if (looksBuilt(file)) continue;
    problems.add({
      file,
      message: 'The build has a file of this name, but this one may be written by hand, so nothing was changed.',
      hint: 'If an earlier build left it, delete it. Otherwise give the artifact or the copy another name.',
    });
  }
  problems.throwIfAny('publish');
}
