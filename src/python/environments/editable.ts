// Editable installs (PEP 660) leave each backend its own way to reach the working tree. We read them; none is run.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { filesBelow, isFolder, realPath } from '../../support/disk/files.js';
import { dig, peekJson, textAt } from '../../support/values/json.js';
import type { PackageFolder } from '../distribution.js';
import { locateInTree } from '../source-trees/layout.js';
import { PYTHON_STRING, pythonStringsIn, readLoosely, readPathFile } from './site.js';

const PAIR = `(?:${PYTHON_STRING.source})\\s*[:,]\\s*(?:${PYTHON_STRING.source})`;

/** The working tree of an editable install, from its direct_url.json. */
export function editableRoot(metadataFolder: string): string | undefined {
  const origin = peekJson(path.join(metadataFolder, 'direct_url.json'));
  return dig(origin, 'dir_info', 'editable') === true ? pathOf(origin) : undefined;
}

/** The folder or archive on this machine that a distribution was installed from. It may have changed or gone since. */
export function localOrigin(metadataFolder: string): string | undefined {
  return pathOf(peekJson(path.join(metadataFolder, 'direct_url.json')));
}

function pathOf(origin: unknown): string | undefined {
  const url = textAt(origin, 'url');
  if (!url?.startsWith('file:')) return undefined;
  try {
    return path.resolve(fileURLToPath(url), textAt(origin, 'subdirectory') ?? '.');
  } catch {
    return undefined;
  }
}

/** `installed` lists the files that the install put into the site folder. */
export function locateEditable(
  importPath: string,
  installed: readonly string[],
  root: string | undefined,
): PackageFolder[] {
  const onPath = installed
    .filter((file) => file.endsWith('.pth'))
    .flatMap((file) => readPathFile(file).folders)
    .map((folder) => path.join(folder, importPath))
    .filter(isFolder)
    .map((folder) => (folder.includes(`${path.sep}__editable__.`) ? behindLinks(folder) : folder))
    .filter((folder) => folder !== undefined);
  if (onPath[0] !== undefined) return [{ path: onPath[0], importPath }];

  const mapped = installed.filter((file) => /editable.*\.py$/.test(path.basename(file))).flatMap(mappingsIn);
  const above = mapped
    .filter((folder) => `${importPath}/`.startsWith(`${folder.importPath}/`))
    .sort((a, b) => b.importPath.length - a.importPath.length)
    .map((folder) => ({ path: path.join(folder.path, importPath.slice(folder.importPath.length)), importPath }));
  const below = mapped.filter((folder) => folder.importPath.startsWith(`${importPath}/`));
  const found = [...above.slice(0, 1), ...below].filter((folder) => isFolder(folder.path));
  return found.length > 0 || root === undefined ? found : locateInTree(root, importPath);
}

/** The module-to-path table of an import hook: setuptools' MAPPING, or the `editables` library's calls. */
function mappingsIn(hook: string): PackageFolder[] {
  const tables = readLoosely(hook)?.match(/^MAPPING\b.*|\bmap_module\(.*/gm) ?? [];
  return (tables.join('\n').match(new RegExp(PAIR, 'g')) ?? []).map((pair) => {
    const [module = '', target = ''] = pythonStringsIn(pair);
    return { importPath: module.replaceAll('.', '/'), path: target.replace(/[\\/]__init__\.py$/, '') };
  });
}

/** setuptools' strict mode mirrors files with links. The folder they lead to also has the files added since. */
function behindLinks(mirror: string): string | undefined {
  const [file] = filesBelow(mirror).filter((name) => !name.includes('__pycache__'));
  if (file === undefined) return undefined;
  const folder = path.resolve(realPath(path.join(mirror, file)), ...file.split('/').map(() => '..'));
  return folder === realPath(mirror) ? undefined : folder;
}
