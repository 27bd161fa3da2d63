import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../run/options.js';
import { replaceFile } from '../support/disk/write.js';
import { describeChange } from '../support/messages/diff.js';
import { WheelpackError } from '../support/messages/errors.js';
import { entriesAt, readJsonFile, type JsonObject } from '../support/values/json.js';
import { formatManifest } from './merging/manifest.js';
import { SECTIONS } from './merging/merge.js';

/** `npm-manifest --init`: writes ./package.json, and says what it did. */
export function writeProjectManifest(generated: JsonObject, { workingDir, merge, overwrite }: Settings): string {
  const file = path.join(workingDir, 'package.json');
  const existing = overwrite ? undefined : readJsonFile(file)?.value;
  const wanted = existing && merge ? mergeInto(existing, generated) : generated;
  if (isDeepStrictEqual(existing, wanted)) return 'package.json is up to date';
  if (existing && !merge) {
    throw new WheelpackError('npm', {
      file,
      message: `It differs from the merged dependencies, and was left as it is.\n${describeChange('package.json', formatManifest(existing), formatManifest(wanted))}`,
      hint: 'Pass --merge to keep your own entries beside the merged ones, or --overwrite to replace the file.',
    });
  }
  replaceFile(file, formatManifest(wanted));
  return 'wrote package.json';
}

function mergeInto(existing: JsonObject, generated: JsonObject): JsonObject {
  const sections = SECTIONS.filter((section) => section in generated).map(
    (section) =>
      [section, Object.fromEntries([...entriesAt(existing, section), ...entriesAt(generated, section)])] as const,
  );
  return { ...existing, ...generated, ...Object.fromEntries(sections) };
}
