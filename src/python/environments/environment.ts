import path from 'node:path';
import { isFile, isWithin, realPath, statOf } from '../../support/disk/files.js';
import { once } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { groupBy, sortedBy } from '../../support/values/collections.js';
import type { Distribution } from '../distribution.js';
import type { EntryPoint } from '../standards/entry-points.js';
import { parseHeaders } from '../standards/metadata.js';
import { normalizeName } from '../standards/names.js';
import { editableRoot, localOrigin } from './editable.js';
import { headersFileOf, readInstalled, recordedFiles } from './installed.js';
import type { Interpreter } from './interpreter.js';
import { readLoosely, searchPath, type PathEntry } from './site.js';

interface Candidate {
  readonly name: string;
  readonly metadata: string;
  readonly zipped?: boolean;
  readonly siblings: () => ReadonlySet<string>;
}

/** The installed distributions. They are indexed by folder name and read on request, so only those needed can fail. */
export class Environment {
  private readonly candidates: Map<string, Candidate[]>;
  readonly folders: readonly string[];

  constructor(
    readonly interpreter: Interpreter | undefined,
    workingDir: string,
  ) {
    const pythonPath = (process.env.PYTHONPATH ?? '').split(path.delimiter).filter(Boolean);
    const entries = searchPath(
      pythonPath.map((entry) => path.resolve(workingDir, entry)),
      interpreter?.sites ?? [],
    );
    this.folders = entries.map((entry) => entry.path);
    this.candidates = groupBy(entries.flatMap(candidatesIn), (candidate) => normalizeName(candidate.name));
  }

  get names(): string[] {
    return [...this.candidates.values()].flatMap(([first]) => first?.name ?? []);
  }

  /** The first on the path, as Python would choose. An empty folder left by an uninstall is passed over. */
  find(name: string): Distribution | undefined {
    const candidates = this.candidates.get(normalizeName(name)) ?? [];
    for (const { metadata, zipped, siblings } of candidates) {
      if (zipped) {
        const hint = `Install it again unpacked: pip install --force-reinstall ${name}`;
        throw new WheelpackError('environment', {
          package: name,
          file: metadata,
          message: 'This is a zipped egg, which wheelpack does not read.',
          hint,
        });
      }
      const headersFile = headersFileOf(metadata);
      if (headersFile) return readInstalled(metadata, headersFile, (file) => siblings().has(file));
    }
    if (!candidates[0]) return undefined;
    const hint = 'Install the package again, or delete this folder.';
    throw new WheelpackError('environment', {
      package: name,
      file: candidates[0].metadata,
      message: 'Its METADATA file is missing.',
      hint,
    });
  }

  /** Those of a group in all distributions, in order of name. Only the distributions that mention it are read. */
  entryPoints(group: string): { distribution: Distribution; entry: EntryPoint }[] {
    const mentions = ({ metadata }: Candidate): boolean =>
      readLoosely(path.join(metadata, 'entry_points.txt'))?.includes(group) ?? false;
    return sortedBy(this.candidates, ([name]) => name)
      .flatMap(([name, candidates]) => (candidates.some(mentions) && this.find(name)) || [])
      .flatMap((distribution) =>
        distribution.entryPoints.filter((entry) => entry.group === group).map((entry) => ({ distribution, entry })),
      );
  }

  /** For a metadata folder that is not named after its distribution. Reads them all, so it is a last resort. */
  findByMetadata(name: string): Distribution | undefined {
    return this.findWhere(({ metadata }) => {
      const headersFile = headersFileOf(metadata);
      const stated =
        headersFile &&
        parseHeaders(((statOf(headersFile)?.size ?? 0) <= LIMITS.metadataBytes && readLoosely(headersFile)) || '').get(
          'name',
        )?.[0]?.text;
      return normalizeName(stated ?? '') === normalizeName(name);
    });
  }

  /** The editable install of a source tree. */
  findEditable(root: string): Distribution | undefined {
    const real = realPath(root);
    return this.findWhere(({ metadata }) => {
      const editable = editableRoot(metadata);
      if (editable !== undefined) return realPath(editable) === real;
      const folder = realPath(path.dirname(metadata));
      return metadata.endsWith('.egg-info') && isWithin(folder, real) && [folder, path.dirname(folder)].includes(real);
    });
  }

  /** The ordinary install that was made from a source tree. */
  findInstalledFrom(root: string): Distribution | undefined {
    return this.findWhere(({ metadata }) => realPath(localOrigin(metadata) ?? metadata) === realPath(root));
  }

  private findWhere(matches: (candidate: Candidate) => boolean): Distribution | undefined {
    const found = [...this.candidates.values()].flat().find((candidate) => !candidate.zipped && matches(candidate));
    return found && this.find(found.name);
  }
}

function candidatesIn({ path: place, names }: PathEntry): Candidate[] {
  // pip renames a folder to ~name while it removes it. A dist-info is newer than an egg-info beside it.
  const folders = ['.dist-info', '.egg-info'].flatMap((ending) =>
    names.filter((name) => name.endsWith(ending) && !/^[~.]/.test(name)),
  );
  const siblings = once(() => new Set(folders.flatMap((name) => recordedFiles(path.join(place, name)))));
  const nameOf = (file: string): string => file.replace(/\.(dist-info|egg-info|egg)$/, '').replace(/-\d.*/, '');
  if (!place.endsWith('.egg')) {
    return folders.map((name) => ({ name: nameOf(name), metadata: place + path.sep + name, siblings }));
  }
  const zipped = isFile(place);
  return [
    { name: nameOf(path.basename(place)), metadata: zipped ? place : path.join(place, 'EGG-INFO'), zipped, siblings },
  ];
}
