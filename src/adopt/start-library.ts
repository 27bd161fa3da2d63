// For a project with no build of its own: the entry point and, if it has no script at all, a first page.
import path from 'node:path';
import { isScript } from '../catalog/file-types.js';
import { nativeKind } from '../catalog/native/listing.js';
import { projectFilesIn } from '../own-build/tree.js';
import type { PackageFolder } from '../python/distribution.js';
import { findImportPackage, topPackagesIn } from '../python/source-trees/layout.js';
import { tomlString } from '../python/source-trees/pyproject.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { normalizeName } from '../python/standards/names.js';
import { isFile, ownFilesBelow, relativePosix } from '../support/disk/files.js';
import { WheelpackError } from '../support/messages/errors.js';
import { dig, entriesAt, parseJson, peekJson, textAt } from '../support/values/json.js';
import { listedIn } from '../testing/suites.js';
import { addIgnoreLines, declareFolder, entryPointTable, NEW_BUNDLER, type Adoption } from './declare.js';
import type { Edits } from './edits.js';
import { signOfBuild } from './own-build/unnamed.js';

const NO_FRONT_END =
  /(^|\/)(\.|(docs?|site|htmlcov|coverage|scripts|tools|build|dist)\/|(gulp|grunt)file\.)|\.config\./i;

const NAME_THE_PACKAGE =
  'Name it in pyproject.toml, and run again:\n[project.entry-points.wheelpack]\n"my.package" = "my.package"';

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

export function startLibrary(root: string, name: string, pyproject: PyprojectText, edits: Edits): Adoption {
  const [declared] = entriesAt(pyproject.value, ...entryPointTable(pyproject.value).split('.'))
    .map(([, module]) => module)
    .filter((module) => typeof module === 'string');
  const folder = packageFolder(root, declared ?? name, NAME_THE_PACKAGE);
  const existing = ownFilesBelow(folder.path);
  const isServed = (file: string): boolean => /^(static|templates)\//.test(file);
  const anywhere = frontEndScripts(root);
  const hasFrontEnd = anywhere.length > 0 || existing.some(isScript);
  const runner = anywhere.some((file) => nativeKind(file) === 'test')
    ? listedIn(root, peekJson(path.join(root, 'package.json')))
    : undefined;
  const hasTests = runner !== undefined || existing.some((file) => isScript(file) && nativeKind(file) === 'test');
  if (declared === undefined && hasFrontEnd && !existing.some((file) => isScript(file) && !isServed(file))) {
    const found = [
      signOfBuild(root) ??
        "This project's scripts are served as they are, so there is nothing to bundle, and its wheel needs no help.",
    ];
    if (runner !== undefined && dig(pyproject.value, 'tool', 'wheelpack', 'framework') === undefined) {
      pyproject.addKey('tool.wheelpack', 'framework', tomlString(runner));
    }
    return { found, next: hasTests ? 'test' : undefined };
  }
  if (existing.length === 0) edits.create(path.join(folder.path, '__init__.py'), '');

  // A project's own static files and templates must be neither git-ignored with our output nor bundled.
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
    pyproject.addKey('tool.wheelpack', 'publish', 'false');
    // Working code often has dormant faults, and they must not stop the first wheel.
    if (hasFrontEnd) pyproject.addKey('tool.wheelpack', 'lint', 'false');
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

  const isEmpty =
    !hasFrontEnd && !dig(said, 'wheelpack', 'artifacts') && !dig(pyproject.value, 'tool', 'wheelpack', 'artifacts');
  if (isEmpty) {
    const files = { 'main.js': FIRST_ENTRY, 'hello.js': FIRST_MODULE, 'hello.test.js': FIRST_TEST };
    for (const [file, text] of Object.entries(files)) edits.create(path.join(folder.path, file), text);
    const entry = tomlString(relativePosix(root, path.join(folder.path, 'main.js')));
    pyproject.append(`[tool.wheelpack.artifacts.${tomlString(`${name}.js`)}]\nentry = ${entry}\nformat = "iife"`);
  }
  return { next: isEmpty || hasTests ? 'test and package' : 'package' };
}

/** Those that are not for the project's documentation or tools, by their paths from `root`. */
export function frontEndScripts(root: string): string[] {
  return projectFilesIn(root).filter((file) => isScript(file) && !NO_FRONT_END.test(file));
}

/** The project's import package, or a new one. `hint` is for a project where neither will do. */
export function packageFolder(root: string, name: string, hint: string): PackageFolder {
  const found = findImportPackage(root, name);
  if (found) return found;
  const importPath = normalizeName(name).replaceAll('-', '_');
  const isOneFile = [root, path.join(root, 'src')].some((parent) => isFile(path.join(parent, `${importPath}.py`)));
  if (topPackagesIn(root).length === 0 && !isOneFile) return { path: path.join(root, 'src', importPath), importPath };
  throw new WheelpackError('declaration', {
    file: root,
    message: `Cannot tell which package folder of ${name} is to hold the JavaScript.`,
    hint,
  });
}
