// For a project with no build of its own: the entry point and, if it has no script at all, a first page.
import path from 'node:path';
import { isScript } from '../catalog/file-types.js';
import { nativeKind } from '../catalog/native/listing.js';
import type { PackageFolder } from '../python/distribution.js';
import { findImportPackage, topPackagesIn } from '../python/layout.js';
import { normalizeName } from '../python/names.js';
import { tomlString } from '../python/pyproject.js';
import type { PyprojectText } from '../python/pyproject-edits.js';
import { WheelpackError } from '../support/errors.js';
import { isFile, ownFilesBelow, relativePosix } from '../support/files.js';
import { dig, entriesAt, parseJson, textAt } from '../support/json.js';
import { addIgnoreLines, declareFolder, entryPointTable, NEW_BUNDLER } from './declare.js';
import type { Edits } from './edits.js';

const FIRST_ENTRY = `import { greet } from './hello.js';

// This runs when a page loads the script.
function start() {
  greet(document.body.appendChild(document.createElement('p')), 'Python');
}

if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
else start();
`;

const FIRST_MODULE = `/**
 * Puts a greeting into an element.
 *
 * @param {Element} element
 * @param {string} name
 */
export function greet(element, name) {
  element.textContent = \`Hello, \${name}!\`;
}
`;

const FIRST_TEST = `import { greet } from './hello.js';

describe('greet', () => {
  it('shows the name', () => {
    const element = document.createElement('p');
    greet(element, 'Python');
    expect(element.textContent).to.equal('Hello, Python!');
  });
});
`;

/** Gives what the user must see to. */
export function startLibrary(root: string, name: string, pyproject: PyprojectText, edits: Edits): string[] {
  const [declared] = entriesAt(pyproject.value, ...entryPointTable(pyproject.value).split('.'))
    .map(([, module]) => module)
    .filter((module) => typeof module === 'string');
  const folder = packageFolder(root, declared ?? name);
  const existing = ownFilesBelow(folder.path);
  if (existing.length === 0) edits.create(path.join(folder.path, '__init__.py'), '');

  // A project's own static files and templates must be neither git-ignored with our output nor bundled.
  const isServed = (file: string): boolean => /^(static|templates)\//.test(file);
  const served = declared === undefined ? existing.filter(isServed) : [];
  const exclude = ['static', 'templates'].filter((top) =>
    served.some((file) => file.startsWith(top) && isScript(file)),
  );
  const wheelpack = {
    ...(served.some((file) => file.startsWith(`static/${name}/`)) && { outDir: `static/${name}/built` }),
    ...(exclude.length > 0 && { exclude: exclude.map((top) => `${top}/**`) }),
  };
  const manifest = path.join(folder.path, 'package.json');
  const said = parseJson(edits.read(manifest) ?? '{}', manifest);
  if (declared === undefined && !dig(said, 'wheelpack') && !dig(pyproject.value, 'tool', 'wheelpack')) {
    pyproject.addKey('tool.wheelpack', 'bundler', tomlString(NEW_BUNDLER));
  }
  if (Object.keys(wheelpack).length > 0 && !dig(said, 'wheelpack')) {
    const fromRoot = (inner: string): string => tomlString(relativePosix(root, path.join(folder.path, inner)));
    if (wheelpack.outDir) pyproject.addKey('tool.wheelpack', 'out-dir', fromRoot(wheelpack.outDir));
    if (wheelpack.exclude) {
      pyproject.addKey('tool.wheelpack', 'exclude', `[${wheelpack.exclude.map(fromRoot).join(', ')}]`);
    }
  }
  const stated = textAt(pyproject.value, 'tool', 'wheelpack', 'out-dir');
  const outDir =
    stated === undefined
      ? (textAt(said, 'wheelpack', 'outDir') ?? `static/${name}`)
      : relativePosix(folder.path, path.join(root, stated));
  declareFolder(pyproject, root, folder, outDir);
  addIgnoreLines(edits, root, path.join(folder.path, outDir));

  const scripts = existing.filter(isScript);
  const modules = scripts.filter((file) => !isServed(file));
  if (
    scripts.length === 0 &&
    !dig(said, 'wheelpack', 'artifacts') &&
    !dig(pyproject.value, 'tool', 'wheelpack', 'artifacts')
  ) {
    const files = { 'main.js': FIRST_ENTRY, 'hello.js': FIRST_MODULE, 'hello.test.js': FIRST_TEST };
    for (const [file, text] of Object.entries(files)) edits.create(path.join(folder.path, file), text);
    const entry = tomlString(relativePosix(root, path.join(folder.path, 'main.js')));
    pyproject.append(`[tool.wheelpack.artifacts.${tomlString(`${name}.js`)}]\nentry = ${entry}\nformat = "iife"`);
  } else if (modules.length > 0 && !modules.some((file) => nativeKind(file) === 'test') && declared === undefined) {
    edits.create(
      path.join(folder.path, 'first.test.js'),
      "it('runs with a DOM', () => expect(document.body.tagName).to.equal('BODY'));\n",
    );
  }
  return scripts.length > 0 && modules.length === 0
    ? [
        `the scripts in ${exclude.join(' and ') || 'static'} are served as they are, so there is nothing to bundle until ${relativePosix(root, folder.path)} has a module`,
      ]
    : [];
}

/** The project's import package, or a new one. */
function packageFolder(root: string, name: string): PackageFolder {
  const found = findImportPackage(root, name);
  if (found) return found;
  const importPath = normalizeName(name).replaceAll('-', '_');
  const isOneFile = [root, path.join(root, 'src')].some((parent) => isFile(path.join(parent, `${importPath}.py`)));
  if (topPackagesIn(root).length === 0 && !isOneFile) return { path: path.join(root, 'src', importPath), importPath };
  throw new WheelpackError('declaration', {
    file: root,
    message: `Cannot tell which package folder of ${name} is to hold the JavaScript.`,
    hint: 'Name it in pyproject.toml, and run again:\n[project.entry-points.wheelpack]\n"my.package" = "my.package"',
  });
}
