import path from 'node:path';
import type { Distribution, PackageFolder } from '../python/distribution.js';
import type { EntryPoint } from '../python/standards/entry-points.js';
import { importPathOf } from '../python/standards/names.js';
import { entriesOf, realPath, statOf } from '../support/disk/files.js';
import { BUILD_MARK, bundlesIn, filesPublishedIn } from '../support/disk/own-output.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import { LIMITS } from '../support/messages/limits.js';
import { sortedBy } from '../support/values/collections.js';
import type { SourceFile } from './model.js';

export interface FoundFile {
  readonly path: string;
  readonly place: string;
  /** Its path from the folder that was walked. */
  readonly relative: string;
}

interface WalkOptions {
  readonly recursive: boolean;
  /** Decides by name, before any costlier test. */
  readonly accept: (name: string) => boolean;
  readonly skip?: readonly string[];
}

const NEVER_SCANNED = ['node_modules', '__pycache__'];
export const PACKAGE_DATA_HINT =
  'If the package was installed from a wheel, check that its build includes these files as package data.';

/** Lists the files of Python packages, leaving out hidden ones, other distributions' and our own output. */
export class Walker {
  private filesSeen = 0;

  constructor(
    private readonly outputFolders: readonly string[],
    private readonly warn: (problem: Problem) => void,
  ) {}

  /** The folders that an entry point names. */
  foldersOf(distribution: Distribution, entry: EntryPoint): PackageFolder[] {
    const where = { package: distribution.name, file: entry.file, line: entry.line };
    const importPath = importPathOf(entry.module);
    if (importPath === undefined) {
      const message = `The entry point "${entry.name}" must name a Python package, but "${entry.module}" is not such a name.`;
      throw new WheelpackError('declaration', {
        ...where,
        message,
        hint: 'Write it as you would import it, such as example.package.',
      });
    }
    const folders = distribution.locate(importPath);
    if (folders.length === 0) {
      this.warn({
        ...where,
        message: `It declares JavaScript in ${entry.module}, but has no such folder.`,
        hint: PACKAGE_DATA_HINT,
      });
    }
    return folders;
  }

  walk(distribution: Distribution, top: PackageFolder, { recursive, accept, skip = [] }: WalkOptions): FoundFile[] {
    const found: FoundFile[] = [];
    const owns = distribution.ownership(top);
    const skipped = new Set([...this.outputFolders, ...skip].map(realPath));
    const visit = (folder: string, prefix: string, ancestors: readonly string[]): void => {
      const entries = sortedBy(entriesOf(folder), (entry) => entry.name);
      const names = entries.map((entry) => entry.name);
      if (prefix && (names.includes(BUILD_MARK) || names.includes('pyvenv.cfg'))) return;
      if (ancestors.length > LIMITS.folderDepth) {
        this.refuse(distribution, folder, `${LIMITS.folderDepth} levels of folders`);
      }
      for (const file of [...filesPublishedIn(folder, names), ...bundlesIn(folder, names)]) {
        skipped.add(path.join(folder, file));
      }
      for (const entry of entries) {
        if (entry.name.startsWith('.') || NEVER_SCANNED.includes(entry.name)) continue;
        const file = folder + path.sep + entry.name;
        const type = entry.isSymbolicLink() ? statOf(file) : entry;
        if (type?.isDirectory() && recursive) {
          const real = realPath(file);
          if (!skipped.has(real) && !ancestors.includes(real)) {
            visit(file, `${prefix}${entry.name}/`, [...ancestors, real]);
          }
        } else if (type?.isFile() && accept(entry.name) && !skipped.has(file) && owns(file)) {
          if (++this.filesSeen > LIMITS.files) this.refuse(distribution, top.path, `${LIMITS.files} files`);
          found.push({ path: file, relative: prefix + entry.name, place: `${top.importPath}/${prefix}${entry.name}` });
        }
      }
    };
    visit(top.path, '', [realPath(top.path)]);
    return found;
  }

  private refuse({ name }: Distribution, file: string, limit: string): never {
    const hint = 'Point the entry point at the folder that holds the JavaScript, and nothing else.';
    throw new WheelpackError('declaration', {
      package: name,
      file,
      message: `The scan passes the limit of ${limit}.`,
      hint,
    });
  }
}

/** A file that goes into a bundle only where something imports it. */
export function importable(
  { path: file, place }: FoundFile,
  { name }: Distribution,
  convention: string,
  testOnly = false,
): SourceFile {
  return { id: place, path: file, place, package: name, kind: 'resource', reach: 'imported', testOnly, convention };
}
