import path from 'node:path';
import { isScript } from '../catalog/file-types.js';
import type { Context } from '../run/step-context.js';
import { WheelpackError } from '../support/errors.js';
import { backendOf } from '../python/backends.js';
import type { PackageFolder } from '../python/distribution.js';
import { locateInTree } from '../python/layout.js';
import { importPathOf } from '../python/names.js';
import { readPyproject } from '../python/pyproject.js';
import { nameInPyproject } from '../python/source-tree.js';
import { filesBelow, isFile, namesIn } from '../support/files.js';
import { dig, entriesAt, formatJson, parseJson, textAt, textsAt } from '../support/json.js';
import { addIgnoreLines, declareFolder, entryPointTable } from './declare.js';
import { Edits } from './edits.js';
import { PyprojectText } from '../python/pyproject-edits.js';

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

const GULPFILE = `import gulp from 'gulp';
import { Wheelpack } from 'gulp-wheelpack';

gulp.registry(new Wheelpack());
`;

/** Sets a Python project up for wheelpack. It only adds, and gives the paths that it touched. */
export function init(context: Context): string[] {
  const { settings, log } = context;
  const root = settings.project[0] ?? settings.workingDir;
  const source = readPyproject(root);
  const name = nameInPyproject(source);
  if (!source || name === undefined || textsAt(source.value, 'project', 'dynamic').includes('entry-points')) {
    throw new WheelpackError('declaration', {
      file: root,
      message: "init needs a pyproject.toml that states the project's name, and whose entry points are not dynamic.",
      hint: isFile(path.join(root, 'setup.py'))
        ? 'In setup.py, add "wheelpack": ["my.package = my.package"] to entry_points, and run pip install -e . For a calmjs package, use "wheelpack migrate".'
        : 'Create one with a [project] table, for example with "uv init --lib".',
    });
  }

  const edits = new Edits();
  const pyproject = new PyprojectText(source.text, source.file);
  const [declared] = entriesAt(source.value, ...entryPointTable(source.value).split('.')).map(([, module]) =>
    String(module),
  );
  const folder = findPackageFolder(root, declared ?? name);
  const existing = filesBelow(folder.path);
  if (existing.length === 0) edits.create(path.join(folder.path, '__init__.py'), '');

  // A project's own static files must be neither git-ignored with our output nor bundled: they are served as they are.
  const own = declared === undefined ? existing.filter((file) => file.startsWith('static/')) : [];
  const wheelpack = {
    ...(own.some((file) => file.startsWith(`static/${name}/`)) && { outDir: `static/${name}/built` }),
    ...(own.some(isScript) && { exclude: ['static/**'] }),
  };
  const manifest = path.join(folder.path, 'package.json');
  if (Object.keys(wheelpack).length > 0) edits.create(manifest, formatJson({ wheelpack }));
  const outDir = textAt(parseJson(edits.read(manifest) ?? '{}', manifest), 'wheelpack', 'outDir') ?? `static/${name}`;
  declareFolder(pyproject, root, folder, outDir);
  addIgnoreLines(edits, root, path.join(folder.path, outDir));

  // In a flat layout, setuptools would take node_modules and coverage for packages, and refuse to guess.
  const top = folder.importPath.split('/')[0] ?? '';
  const told =
    ['packages', 'py-modules', 'package-dir'].some((key) => dig(source.value, 'tool', 'setuptools', key)) ||
    ['setup.py', 'setup.cfg'].some((file) => isFile(path.join(root, file)));
  if (backendOf(source.value).name === 'setuptools' && !told && folder.path === path.join(root, folder.importPath)) {
    pyproject.addToList({ table: 'tool.setuptools.packages.find', key: 'include', items: [`"${top}"`, `"${top}.*"`] });
  }
  edits.change(source.file, pyproject.text);

  if (!existing.some((file) => /^hello\.|\.(test|spec)\.[cm]?[jt]sx?$/.test(file))) {
    edits.create(path.join(folder.path, 'hello.js'), FIRST_MODULE);
    edits.create(path.join(folder.path, 'hello.test.js'), FIRST_TEST);
  } else if (!existing.some((file) => /\.(test|spec)\./.test(file))) {
    edits.create(
      path.join(folder.path, 'first.test.js'),
      "it('runs with a DOM', () => expect(document.body.tagName).to.equal('BODY'));\n",
    );
  }
  if (settings.withGulpfile && !namesIn(root).some((file) => /^gulpfile\./i.test(file))) {
    edits.create(path.join(root, 'gulpfile.mjs'), GULPFILE);
  }
  const touched = edits.apply(context);
  if (!settings.dryRun) log.print('Next: wheelpack test');
  return touched;
}

/** The package that is named like the project, else the only one there is, else a new one. */
function findPackageFolder(root: string, name: string): PackageFolder {
  const spellings = [name, name.replace(/[-.]/g, '_'), name.replaceAll('-', '.')].flatMap((one) => [
    one.replaceAll('-', '_'),
    one.replaceAll('-', '_').toLowerCase(),
  ]);
  const importPaths = spellings.flatMap((one) => importPathOf(one) ?? []);
  const packages = ['src', '.'].flatMap((parent) =>
    namesIn(path.join(root, parent))
      .filter((entry) => !/^(tests?|docs?)$/.test(entry) && isFile(path.join(root, parent, entry, '__init__.py')))
      .map((entry) => ({ path: path.join(root, parent, entry), importPath: entry })),
  );
  const found =
    importPaths.flatMap((importPath) => locateInTree(root, importPath))[0] ??
    (packages.length === 1 ? packages[0] : undefined);
  if (found) return found;
  const importPath = importPaths[1] ?? name;
  if (
    packages.length === 0 &&
    ![root, path.join(root, 'src')].some((parent) => isFile(path.join(parent, `${importPath}.py`)))
  ) {
    return { path: path.join(root, 'src', importPath), importPath };
  }
  throw new WheelpackError('declaration', {
    file: root,
    message: `Cannot tell which package folder of ${name} is to hold the JavaScript.`,
    hint: 'Name it in pyproject.toml, and run again:\n[project.entry-points.wheelpack]\n"my.package" = "my.package"',
  });
}
