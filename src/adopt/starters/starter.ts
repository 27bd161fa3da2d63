// Reads a folder of starters/. There, `my-project` stands for the distribution, `my_package` for its import package,
// and `my-folder` for where that lies.
import path from 'node:path';
import type { PackageFolder } from '../../python/distribution.js';
import { parsePyproject } from '../../python/source-trees/pyproject.js';
import type { Template } from '../../run/options.js';
import { filesBelow, relativePosix } from '../../support/disk/files.js';
import { ownFile } from '../../support/tools.js';
import { dig, textAt, textsAt } from '../../support/values/json.js';
import { readText } from '../../support/values/text.js';

const DESCRIPTION = 'starter.toml';
const PACKAGE = 'my_package';

export interface Project {
  readonly root: string;
  readonly name: string;
  readonly folder: PackageFolder;
}

/** The keys of starter.toml, and the other files. */
export interface Starter {
  /** `requires-python`, for a new project. */
  readonly python: string;
  readonly dependencies: readonly string[];
  /** What `show` needs beside them. */
  readonly tools: readonly string[];
  /** From the import package. */
  readonly outDir: string;
  /** Tables for pyproject.toml. */
  readonly artifacts: string;
  /** The command that shows the result. */
  readonly show: string;
  readonly note?: string;
  /** Its package.json declares a JupyterLab extension. */
  readonly isExtension: boolean;
  /** Their texts, by their paths in the project. */
  readonly files: ReadonlyMap<string, string>;
}

export function readStarter(template: Template, { root, name, folder }: Project): Starter {
  const home = ownFile(`starters/${template}`);
  const module = folder.importPath.replaceAll('/', '.');
  const words: Record<string, string> = {
    [PACKAGE]: module,
    'my-project': name,
    'my-folder': relativePosix(root, folder.path),
  };
  const read = (file: string): string =>
    (readText(path.join(home, file)) ?? '').replace(/my_package|my-project|my-folder/g, (word) => words[word] ?? word);
  const placeOf = (file: string): string =>
    file.startsWith(`${PACKAGE}/`) ? path.join(folder.path, file.slice(PACKAGE.length)) : path.join(root, file);

  const { value } = parsePyproject(read(DESCRIPTION), path.join(home, DESCRIPTION));
  const required = (key: string): string => {
    const text = textAt(value, key);
    if (text === undefined) throw new Error(`${path.join(home, DESCRIPTION)} lacks ${key}.`);
    return text;
  };
  // pip compiles every Python file that it installs, these too.
  const files = filesBelow(home, /^__pycache__$/).filter((file) => file !== DESCRIPTION);
  return {
    python: required('python'),
    dependencies: textsAt(value, 'dependencies'),
    tools: textsAt(value, 'tools'),
    outDir: required('out-dir'),
    artifacts: required('artifacts'),
    show: required('show'),
    note: textAt(value, 'note'),
    isExtension: dig(value, 'is-extension') === true,
    files: new Map(files.sort().map((file) => [placeOf(file), read(file)])),
  };
}
